format: 1
title: The LMM gets 30% beside more than two other market makers
cites: Chapter VI Sec. 10(1)(C)(1)(b)(1)(d)
reading: A market maker's order counts like its quote.
steps:
  - quote: MM1 CALL 50@1.00 x 50@1.10
  - quote: MM2 CALL 50@1.00 x 50@1.10
  - order: M = MM3 buy 50 CALL at 1.00 market_maker
  - quote: LMM1 CALL 50@1.00 x 50@1.10
  - order: S = BRK1 sell 30 CALL at 1.00
    expect:
      - LMM1 bought 9 CALL at 1.00
      - MM1 bought 21 CALL at 1.00
      - S sold 9 at 1.00
      - S sold 21 at 1.00
