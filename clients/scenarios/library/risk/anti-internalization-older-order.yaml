format: 1
title: A market maker's older order is cancelled before its own quote can trade with it
cites: Chapter VI Sec. 18(c)(1)
reading: Its own interest that would get no contracts stays.
steps:
  - order: M1 = MM1 sell 4 CALL at 1.00 market_maker
  - order: F = BRK2 sell 3 CALL at 1.00 firm
  - order: M2 = MM1 sell 4 CALL at 1.00 market_maker
  - quote: MM1 CALL 3@1.00 x 10@1.10
    expect:
      - M1 cancelled anti_internalization
      - MM1 bought 3 CALL at 1.00
      - F sold 3 at 1.00
