format: 1
title: Shares go by size and round down, and the residual goes in time priority
cites: Chapter VI Sec. 10(1)(B)
reading: Each order counts by itself, even beside others of its firm.
venue:
  classes: [{symbol: XYZ, algorithm: pro_rata}]
steps:
  - order: F1 = BRK2 sell 10 CALL at 1.10 firm
  - order: F2 = BRK2 sell 20 CALL at 1.10 firm
  - order: F3 = BRK2 sell 30 CALL at 1.10 firm
  # 1.67, 3.33 and 5 round down to 9 in all. The oldest gets the tenth.
  - order: B = BRK1 buy 10 CALL at 1.10
    expect:
      - F1 sold 2 at 1.10
      - F2 sold 3 at 1.10
      - F3 sold 5 at 1.10
      - B bought 2 at 1.10
      - B bought 3 at 1.10
      - B bought 5 at 1.10
