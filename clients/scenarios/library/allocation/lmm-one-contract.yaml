format: 1
title: The LMM gets one contract when its percentage rounds to none
cites: Chapter VI Sec. 10(1)(C)(1)(b)(1)
steps:
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - quote: MM2 CALL 10@1.00 x 10@1.10
  - quote: LMM1 CALL 10@1.00 x 10@1.10
  - order: C = BRK2 sell 9 CALL at 1.10 customer
  # 40% of the 1 left is 0.4.
  - order: B = BRK1 buy 10 CALL at 1.10
    expect:
      - C sold 9 at 1.10
      - LMM1 sold 1 CALL at 1.10
      - B bought 9 at 1.10
      - B bought 1 at 1.10
