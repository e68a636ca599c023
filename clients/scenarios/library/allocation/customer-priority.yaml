format: 1
title: Public Customers trade first, and a Professional is not one
cites: Chapter VI Sec. 10(1)(C)(1)(a)
steps:
  - order: F = BRK2 sell 10 CALL at 1.10 firm
  - order: P = BRK2 sell 10 CALL at 1.10 professional
  - order: C = BRK2 sell 4 CALL at 1.10 customer
  - order: B = BRK1 buy 12 CALL at 1.10
    expect:
      - C sold 4 at 1.10
      - F sold 8 at 1.10
      - B bought 4 at 1.10
      - B bought 8 at 1.10
