format: 1
title: A better price comes before Public Customers and the LMM
cites: Chapter VI Sec. 10(1)(C)(1)(a)
steps:
  - order: C = BRK2 buy 10 CALL at 1.00 customer
  - quote: LMM1 CALL 10@1.00 x 10@1.20
  - order: F = BRK2 buy 5 CALL at 1.01 firm
  - order: S = BRK1 sell 5 CALL at 1.00
    expect:
      - F bought 5 at 1.01
      - S sold 5 at 1.01
