format: 1
title: The LMM is entitled against an incoming quote, and its own interest fills in time order
cites: Chapter VI Sec. 10(1)(C)(1)(b)
reading: An incoming quote counts as an order, and the LMM's orders count with its quote.
steps:
  - order: F = BRK2 sell 30 CALL at 1.10 firm
  - order: L = LMM1 sell 4 CALL at 1.10 market_maker
  - quote: LMM1 CALL 30@1.00 x 30@1.10
  - quote: MM1 CALL 20@1.10 x 20@1.20
    expect:
      - L sold 4 at 1.10
      - LMM1 sold 6 CALL at 1.10
      - F sold 10 at 1.10
      - MM1 bought 4 CALL at 1.10 taker
      - MM1 bought 6 CALL at 1.10 taker
      - MM1 bought 10 CALL at 1.10 taker
