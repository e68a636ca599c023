format: 1
title: Among prices that trade as much, the opening takes the least imbalance, and then the middle
cites: Chapter VI Sec. 10(1)(C)
reading: The method is ours. Of two prices equally near the middle it takes the higher.
venue:
  start: 09:00:00
steps:
  - order: B1 = BRK1 buy 10 CALL at 1.20
  - order: B2 = BRK1 buy 5 CALL at 1.10
  - order: S1 = BRK2 sell 10 CALL at 1.00
  # 10 trade from 1.00 to 1.20, with no imbalance from 1.11. The middle of 1.11 and 1.20 is 1.155.
  - advance: to 09:30:00
    expect:
      - B1 bought 10 at 1.16
      - S1 sold 10 at 1.16
