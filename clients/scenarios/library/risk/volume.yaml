format: 1
title: Contracts in all series and on both sides count toward the Volume-Based Threshold
cites: [Chapter VI Sec. 18(c)(2)(B), Chapter VI Sec. 18(c)(2)(D)(i)]
reading: Only executions of quotes count, and a purge leaves orders.
steps:
  - risk: MM1 interval_ms 1000 volume 10 percentage 500
  - quote: MM1 CALL 100@1.00 x 100@1.10
  - quote: MM1 PUT 100@2.00 x 100@2.10
  - order: M = MM1 buy 30 CALL at 1.01 market_maker
  - order: S1 = BRK1 sell 20 CALL at 1.01
    expect:
      - M bought 20 at 1.01
      - S1 sold 20 at 1.01
  - order: B = BRK1 buy 6 CALL at 1.10
    expect:
      - MM1 sold 6 CALL at 1.10
      - B bought 6 at 1.10
  - watch: bbo
  - order: S2 = BRK1 sell 4 PUT at 2.00
    expect:
      - MM1 bought 4 PUT at 2.00
      - MM1 purged XYZ system
      - S2 sold 4 at 2.00
      - CALL bbo 10@1.01 x none
      - PUT bbo none x none
