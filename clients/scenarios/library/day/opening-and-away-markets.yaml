format: 1
title: The opening trades within the away markets, and what is left is then exposed and routed
cites: Chapter VI Sec. 11(a)(1)(A)
reading: The method is ours. What is left is worked again as if it had just arrived.
venue:
  start: 09:00:00
steps:
  - away: CBOE CALL 10@1.00 x 10@1.04
  - order: B = BRK1 buy 15 CALL at 1.20 seek
  - order: S = BRK2 sell 10 CALL at 1.00
  - advance: 1 minute
  - watch: alerts
  - advance: to 09:30:00
    expect:
      - B bought 10 at 1.02 opening
      - S sold 10 at 1.02 opening
      - CALL crosses 10 at 1.02 imbalance buy 5
      - CALL exposed buy 5 at 1.04
  - advance: 200 ms
    expect: B bought 5 at 1.04 routed_out
