format: 1
title: Under size pro-rata, market makers come before everyone but Public Customers
cites: Chapter VI Sec. 10(1)(C)(2)(iii)
venue:
  classes: [{symbol: XYZ, algorithm: pro_rata}]
steps:
  - order: F = BRK2 sell 100 CALL at 1.10 firm
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - order: C = BRK2 sell 3 CALL at 1.10 customer
  - quote: MM2 CALL 30@1.00 x 30@1.10
  # Of the 22 left, 5.5 and 16.5 round down, and MM1 is the older.
  - order: B = BRK1 buy 25 CALL at 1.10
    expect:
      - C sold 3 at 1.10
      - MM1 sold 6 CALL at 1.10
      - MM2 sold 16 CALL at 1.10
      - B bought 3 at 1.10
      - B bought 6 at 1.10
      - B bought 16 at 1.10
