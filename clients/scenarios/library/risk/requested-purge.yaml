format: 1
title: A purge that the market maker asks for resets its thresholds
cites: Chapter VI Sec. 18(c)(2)(E)
reading: It needs a re-entry like any other, and so does a purge by staff.
steps:
  - risk: MM1 interval_ms 1000 volume 10
  - quote: MM1 CALL 100@1.00 x 100@1.10
  - order: B1 = BRK1 buy 9 CALL at 1.10
    expect:
      - MM1 sold 9 CALL at 1.10
      - B1 bought 9 at 1.10
  - purge: MM1 XYZ
    expect: MM1 purged XYZ user
  - quote: MM1 CALL 100@1.00 x 100@1.10
    expect: MM1 rejected reentry_required
  - quote: MM1 CALL 100@1.00 x 100@1.10 reentry
    expect: MM1 reentered XYZ
  - order: B2 = BRK1 buy 9 CALL at 1.10
    expect:
      - MM1 sold 9 CALL at 1.10
      - B2 bought 9 at 1.10
  - staff: purge MM1 XYZ
    expect: MM1 purged XYZ staff
  - quote: MM1 CALL 100@1.00 x 100@1.10
    expect: MM1 rejected reentry_required
