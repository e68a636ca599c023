format: 1
title: Under size pro-rata, Public Customers trade first and in time order
cites: Chapter VI Sec. 10(1)(C)(2)(i)
venue:
  classes: [{symbol: XYZ, algorithm: pro_rata}]
steps:
  - order: P = BRK2 buy 100 CALL at 1.00 professional
  - quote: LMM1 CALL 100@1.00 x 100@1.10
  - order: C1 = BRK2 buy 6 CALL at 1.00 customer
  - order: C2 = BRK2 buy 60 CALL at 1.00 customer
  - order: S = BRK1 sell 10 CALL at 1.00
    expect:
      - C1 bought 6 at 1.00
      - C2 bought 4 at 1.00
      - S sold 6 at 1.00
      - S sold 4 at 1.00
