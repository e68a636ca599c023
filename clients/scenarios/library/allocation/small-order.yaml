format: 1
title: An order for 5 contracts or fewer goes to the LMM
cites: Chapter VI Sec. 10(1)(C)(1)(b)(2)
reading: The size is the order's as entered, and Public Customers still go first.
steps:
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - order: CS = BRK2 sell 2 CALL at 1.10 customer
  - order: CB = BRK2 buy 2 CALL at 1.00 customer
  - quote: LMM1 CALL 10@1.00 x 10@1.10
  - order: B = BRK1 buy 5 CALL at 1.10
    expect:
      - CS sold 2 at 1.10
      - LMM1 sold 3 CALL at 1.10
      - B bought 2 at 1.10
      - B bought 3 at 1.10
  # An order for 6 is not small, though only 4 are left of it: the LMM gets 50%.
  - order: S = BRK1 sell 6 CALL at 1.00
    expect:
      - CB bought 2 at 1.00
      - LMM1 bought 2 CALL at 1.00
      - MM1 bought 2 CALL at 1.00
      - S sold 2 at 1.00
      - S sold 2 at 1.00
      - S sold 2 at 1.00
