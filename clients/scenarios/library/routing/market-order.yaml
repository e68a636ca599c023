format: 1
title: A market order routes, and is cancelled when nothing is left anywhere
cites: Chapter VI Sec. 11(a)(1)(D)
reading: A market order is an order with no limit.
steps:
  - order: S = BRK2 sell 4 CALL at 1.15
  - away: CBOE CALL 10@1.00 x 10@1.10
  - order: B = BRK1 buy 20 CALL at market seek
  - advance: 200 ms
    expect:
      - B bought 10 at 1.10 routed_out
      - B bought 4 at 1.15 taker
      - B cancelled immediate_or_cancel
      - S sold 4 at 1.15
