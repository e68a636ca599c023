format: 1
title: After Public Customers, the LMM gets 50% beside one other market maker
cites: Chapter VI Sec. 10(1)(C)(1)(b)(1)(b)
reading: The percentage is of what Public Customers leave, and a half rounds up.
steps:
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - order: C1 = BRK2 sell 5 CALL at 1.10 customer
  - order: F = BRK2 sell 20 CALL at 1.10 firm
  - quote: LMM1 CALL 30@1.00 x 30@1.10
  - order: C2 = BRK2 sell 2 CALL at 1.10 customer
  # 50% of the 33 left is 16.5. In time priority the LMM would get 3.
  - order: B = BRK1 buy 40 CALL at 1.10
    expect:
      - C1 sold 5 at 1.10
      - C2 sold 2 at 1.10
      - LMM1 sold 17 CALL at 1.10
      - MM1 sold 10 CALL at 1.10
      - F sold 6 at 1.10
      - B bought 5 at 1.10
      - B bought 2 at 1.10
      - B bought 17 at 1.10
      - B bought 10 at 1.10
      - B bought 6 at 1.10
