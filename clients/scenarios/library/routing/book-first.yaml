format: 1
title: A routable order first trades here, at the price at which it would route
cites: Chapter VI Sec. 11(a)(1)(A) and (B)
steps:
  - order: B1 = BRK2 buy 4 CALL at 1.00
  - order: B2 = BRK2 buy 4 CALL at 0.99
  - away: CBOE CALL 10@1.00 x 10@1.20
  - watch: alerts
  - order: S = BRK1 sell 10 CALL at 0.99 srch
    expect:
      - B1 bought 4 at 1.00
      - S sold 4 at 1.00 taker
      - CALL exposed sell 6 at 1.00
  - advance: 200 ms
    expect: S sold 6 at 1.00 routed_out
