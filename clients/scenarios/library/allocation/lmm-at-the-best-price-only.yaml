format: 1
title: The LMM has no entitlement behind the disseminated price
cites: Chapter VI Sec. 10(1)(C)(1)(b)
reading: The price is the best one displayed when the order arrived, and not a later price of its sweep.
steps:
  - order: F = BRK2 sell 2 CALL at 1.09 firm
  - quote: MM1 CALL 30@1.00 x 30@1.10
  - quote: LMM1 CALL 30@1.00 x 30@1.10
  - order: B = BRK1 buy 22 CALL at 1.10
    expect:
      - F sold 2 at 1.09
      - MM1 sold 20 CALL at 1.10
      - B bought 2 at 1.09
      - B bought 20 at 1.10
