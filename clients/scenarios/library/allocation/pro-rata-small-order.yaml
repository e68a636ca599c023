format: 1
title: Under size pro-rata, an order for 5 contracts or fewer goes to the LMM, up to its size
cites: Chapter VI Sec. 10(1)(C)(2)(ii)(2)
venue:
  classes: [{symbol: XYZ, algorithm: pro_rata}]
steps:
  - quote: MM1 CALL 100@1.00 x 100@1.10
  - quote: LMM1 CALL 8@1.00 x 8@1.10
  - order: B1 = BRK1 buy 5 CALL at 1.10
    expect:
      - LMM1 sold 5 CALL at 1.10
      - B1 bought 5 at 1.10
  - order: B2 = BRK1 buy 5 CALL at 1.10
    expect:
      - LMM1 sold 3 CALL at 1.10
      - MM1 sold 2 CALL at 1.10
      - B2 bought 3 at 1.10
      - B2 bought 2 at 1.10
