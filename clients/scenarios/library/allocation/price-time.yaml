format: 1
title: The best price trades first, and within a price the oldest order
cites: Chapter VI Sec. 10(1)(A)
reading: A trade is at the resting order's price.
steps:
  - order: S1 = BRK2 sell 10 CALL at 1.11 firm
  - order: S2 = BRK2 sell 10 CALL at 1.10 firm
  - order: S3 = BRK2 sell 10 CALL at 1.10 firm
  - order: B1 = BRK1 buy 12 CALL at 1.15
    expect:
      - S2 sold 10 at 1.10 maker
      - S3 sold 2 at 1.10 maker
      - B1 bought 10 at 1.10 taker
      - B1 bought 2 at 1.10 taker
  - order: B2 = BRK1 buy 10 CALL at 1.15
    expect:
      - S3 sold 8 at 1.10
      - S1 sold 2 at 1.11
      - B2 bought 8 at 1.10
      - B2 bought 2 at 1.11
