format: 1
title: The LMM gets no more than its displayed size
cites: Chapter VI Sec. 10(1)(C)(1)(b)
steps:
  - quote: MM1 CALL 50@1.00 x 50@1.10
  - quote: MM2 CALL 50@1.00 x 50@1.10
  - quote: MM3 CALL 50@1.00 x 50@1.10
  - quote: LMM1 CALL 4@1.00 x 4@1.10
  # 30% would be 9.
  - order: B = BRK1 buy 30 CALL at 1.10
    expect:
      - LMM1 sold 4 CALL at 1.10
      - MM1 sold 26 CALL at 1.10
      - B bought 4 at 1.10
      - B bought 26 at 1.10
