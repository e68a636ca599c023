format: 1
title: A DNR order never routes, and follows the away offer up to its limit
cites: Chapter VI Sec. 11(a)(1)(C)
steps:
  - order: S1 = BRK2 sell 10 CALL at 1.15
  - away: CBOE CALL none x 10@1.10
  - away: ISE CALL none x 10@1.12
  - watch: bbo alerts
  - order: B = BRK1 buy 40 CALL at 1.15 dnr
    expect:
      - CALL exposed buy 40 at 1.10
      - CALL bbo 40@1.09 x 10@1.15
  - advance: 5 seconds
  - order: S2 = BRK2 sell 5 CALL at 1.09
    expect:
      - B bought 5 at 1.10
      - S2 sold 5 at 1.10
      - CALL bbo 35@1.09 x 10@1.15
  - away: CBOE CALL none x none
    expect:
      - CALL exposed buy 35 at 1.12
      - CALL bbo 35@1.11 x 10@1.15
  - away: ISE CALL none x none
    expect:
      - B bought 10 at 1.15
      - S1 sold 10 at 1.15
      - CALL bbo 25@1.15 x none
