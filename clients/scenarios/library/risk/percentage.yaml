format: 1
title: Quotes are purged when the rounded Issue Percentage reaches the Specified Percentage
cites: [Chapter VI Sec. 18(c)(2)(A), Chapter VI Sec. 18(c)(2)(D)]
reading: A new quote resets nothing, and the sum is exact until it is rounded.
steps:
  - risk: MM1 interval_ms 1000 percentage 100
  - quote: MM1 CALL 100@1.00 x 100@1.10
  - order: B1 = BRK1 buy 75 CALL at 1.10
    expect:
      - MM1 sold 75 CALL at 1.10
      - B1 bought 75 at 1.10
  - quote: MM1 CALL 100@1.00 x 100@1.10
  # 75% + 42/175 is 99%.
  - order: B2 = BRK1 buy 42 CALL at 1.10
    expect:
      - MM1 sold 42 CALL at 1.10
      - B2 bought 42 at 1.10
  # 1/175 more is 99.57%.
  - order: B3 = BRK1 buy 1 CALL at 1.10
    expect:
      - MM1 sold 1 CALL at 1.10
      - MM1 purged XYZ system
      - B3 bought 1 at 1.10
