format: 1
title: What the market makers leave is shared pro-rata among everyone else
cites: Chapter VI Sec. 10(1)(C)(2)(iii)
venue:
  classes: [{symbol: XYZ, algorithm: pro_rata}]
steps:
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - quote: LMM1 CALL 10@1.00 x 10@1.10
  - order: F = BRK2 sell 10 CALL at 1.10 firm
  - order: P = BRK2 sell 30 CALL at 1.10 professional
  # Of the last 11, 2.75 and 8.25 round down, and F is the older.
  - order: B = BRK1 buy 31 CALL at 1.10
    expect:
      - LMM1 sold 10 CALL at 1.10
      - MM1 sold 10 CALL at 1.10
      - F sold 3 at 1.10
      - P sold 8 at 1.10
      - B bought 10 at 1.10
      - B bought 10 at 1.10
      - B bought 3 at 1.10
      - B bought 8 at 1.10
