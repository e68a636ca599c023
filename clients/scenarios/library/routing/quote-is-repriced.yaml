format: 1
title: A quote that would cross the away offer is displayed one increment from it
cites: Chapter VI Sec. 11(a)(1)(C)
reading: A quote is handled as a DNR order, without the alert.
steps:
  - away: CBOE CALL none x 10@1.10
  - watch: bbo alerts
  - quote: MM1 CALL 7@1.15 x 7@1.25
    expect: CALL bbo 7@1.09 x 7@1.25
  - order: S = BRK1 sell 2 CALL at 1.09
    expect:
      - MM1 bought 2 CALL at 1.10
      - S sold 2 at 1.10
      - CALL bbo 5@1.09 x 7@1.25
