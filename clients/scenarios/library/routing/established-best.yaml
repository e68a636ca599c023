format: 1
title: An exposed order joins the established best bid, but never above the away offer
cites: Chapter VI Sec. 11(a)(1)(A) to (C)
reading: It trades "at the ABBO price", and never ranks below where it is displayed.
steps:
  - order: B1 = BRK2 buy 5 CALL at 1.12
  - away: CBOE CALL none x 10@1.10
  - watch: depth alerts
  # B1 was there before the away offer, and stays. The later orders show 1.10, not 1.09 or 1.12.
  - order: B2 = BRK1 buy 7 CALL at 1.15 dnr
    expect: [CALL exposed buy 7 at 1.10, CALL depth buy 7 at 1.10]
  - order: B3 = BRK1 buy 3 CALL at 1.12 seek
    expect: [CALL exposed buy 3 at 1.10, CALL depth buy 10 at 1.10]
  - watch: nothing
  - order: S = BRK2 sell 15 CALL at 1.05
    expect:
      - B1 bought 5 at 1.12
      - B2 bought 7 at 1.10
      - B3 bought 3 at 1.10
      - S sold 5 at 1.12
      - S sold 7 at 1.10
      - S sold 3 at 1.10
