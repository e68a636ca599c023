format: 1
title: Each execution counts for a period of its own
cites: [Chapter VI Sec. 18(c)(2)(A), Chapter VI Sec. 18(c)(2)(B)]
reading: At exactly the end of its period an execution has expired.
steps:
  - risk: MM1 interval_ms 1000 volume 10
  - quote: MM1 CALL 100@1.00 x 100@1.10
  - order: B1 = BRK1 buy 5 CALL at 1.10
    expect:
      - MM1 sold 5 CALL at 1.10
      - B1 bought 5 at 1.10
  - advance: 1000 ms
  - order: B2 = BRK1 buy 5 CALL at 1.10
    expect:
      - MM1 sold 5 CALL at 1.10
      - B2 bought 5 at 1.10
  - advance: 999 ms
  - order: S = BRK1 sell 5 CALL at 1.00
    expect:
      - MM1 bought 5 CALL at 1.00
      - MM1 purged XYZ system
      - S sold 5 at 1.00
