format: 1
title: The LMM gets 40% beside two other market makers
cites: Chapter VI Sec. 10(1)(C)(1)(b)(1)(c)
reading: Market makers are counted by participant, however many orders and quotes each has at the price.
steps:
  - quote: MM1 CALL 50@1.00 x 50@1.10
  - order: M = MM1 sell 50 CALL at 1.10 market_maker
  - quote: MM2 CALL 50@1.00 x 50@1.10
  - quote: LMM1 CALL 50@1.00 x 50@1.10
  # 40% of 21 is 8.4.
  - order: B = BRK1 buy 21 CALL at 1.10
    expect:
      - LMM1 sold 8 CALL at 1.10
      - MM1 sold 13 CALL at 1.10
      - B bought 8 at 1.10
      - B bought 13 at 1.10
