format: 1
title: After a purge, quotes are refused until the market maker sends a re-entry indicator
cites: Chapter VI Sec. 18(c)(2)(F)
steps:
  - risk: MM1 interval_ms 1000 volume 10
  - quote: MM1 CALL 100@1.00 x 100@1.10
  - order: B1 = BRK1 buy 10 CALL at 1.10
    expect:
      - MM1 sold 10 CALL at 1.10
      - MM1 purged XYZ system
      - B1 bought 10 at 1.10
  - quote: MM1 PUT 100@1.00 x 100@1.10
    expect: MM1 rejected reentry_required
  - reentry: MM1 XYZ
    expect: MM1 reentered XYZ user
  - quote: MM1 CALL 100@1.00 x 100@1.10
  - order: B2 = BRK1 buy 10 CALL at 1.10
    expect:
      - MM1 sold 10 CALL at 1.10
      - MM1 purged XYZ system
      - B2 bought 10 at 1.10
  # The indicator may also come on a quote.
  - quote: MM1 CALL 100@1.00 x 100@1.10 reentry
    expect: MM1 reentered XYZ user
