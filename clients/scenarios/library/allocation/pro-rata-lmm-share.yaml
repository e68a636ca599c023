format: 1
title: The LMM gets its pro-rata share when that is more than its percentage
cites: Chapter VI Sec. 10(1)(C)(2)(ii)(1)(a)
reading: That share is what it would get among the market makers alone.
venue:
  classes: [{symbol: XYZ, algorithm: pro_rata}]
steps:
  - order: F = BRK2 sell 400 CALL at 1.10 firm
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - quote: LMM1 CALL 90@1.00 x 90@1.10
  - order: B = BRK1 buy 50 CALL at 1.10
    expect:
      - LMM1 sold 45 CALL at 1.10
      - MM1 sold 5 CALL at 1.10
      - B bought 45 at 1.10
      - B bought 5 at 1.10
