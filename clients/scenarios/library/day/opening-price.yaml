format: 1
title: A crossed book opens at the one price that trades the most contracts
cites: Chapter VI Sec. 10(1)(C)
reading: The rule only refers to the opening, so its method is ours. Better prices fill first.
venue:
  start: 09:00:00
steps:
  - order: B1 = BRK1 buy 10 CALL at 1.10
  - order: B2 = BRK1 buy 10 CALL at 1.20
  - order: S1 = BRK2 sell 5 CALL at 1.00
  - order: S2 = BRK2 sell 10 CALL at 1.10
  - watch: trades alerts
  # 5 would trade below 1.10, 15 at it and 10 above it.
  - advance: to 09:30:00
    expect:
      - CALL crosses 15 at 1.10 imbalance buy 5
      - CALL traded 15 at 1.10
      - B2 bought 10 at 1.10 opening
      - B1 bought 5 at 1.10 opening
      - S1 sold 5 at 1.10 opening
      - S2 sold 10 at 1.10 opening
