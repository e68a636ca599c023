format: 1
title: A quote trades to its full size, beyond its threshold
cites: Chapter VI Sec. 18(c)(2)(D)(ii)
reading: The purge comes when the incoming order has finished.
steps:
  - risk: MM1 interval_ms 1000 volume 10
  - quote: MM1 CALL 30@1.00 x 30@1.10
  - order: S = BRK2 sell 10 CALL at 1.11
  - order: B = BRK1 buy 40 CALL at 1.11
    expect:
      - MM1 sold 30 CALL at 1.10
      - MM1 purged XYZ system
      - S sold 10 at 1.11
      - B bought 30 at 1.10
      - B bought 10 at 1.11
