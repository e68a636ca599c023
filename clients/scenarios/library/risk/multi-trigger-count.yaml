format: 1
title: A trigger counts for its period, and a requested purge neither adds to the count nor resets it
cites: [Chapter VI Sec. 18(c)(2)(C), Chapter VI Sec. 18(c)(2)(E)]
reading: Both thresholds at once are one trigger, and staff re-entry clears the count.
venue:
  multi_triggers: [{members: MM1, triggers: 2, interval_ms: 1000}]
steps:
  - risk: MM1 interval_ms 1000 volume 10 percentage 100
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - order: B1 = BRK1 buy 10 CALL at 1.10
    expect:
      - B1 bought 10 at 1.10
      - MM1 sold 10 CALL at 1.10
      - MM1 purged XYZ system
  - advance: 1000 ms
  - quote: MM1 CALL 10@1.00 x 10@1.10 reentry
    expect: MM1 reentered XYZ
  - order: B2 = BRK1 buy 10 CALL at 1.10
    expect:
      - B2 bought 10 at 1.10
      - MM1 sold 10 CALL at 1.10
      - MM1 purged XYZ system
  - purge: MM1
    expect: MM1 purged XYZ user
  - advance: 999 ms
  - quote: MM1 CALL 10@1.00 x 10@1.10 reentry
    expect: MM1 reentered XYZ
  - order: B3 = BRK1 buy 10 CALL at 1.10
    expect:
      - B3 bought 10 at 1.10
      - MM1 sold 10 CALL at 1.10
      - MM1 purged XYZ system
      - MM1 purged XYZ multi_trigger
  - staff: reentry MM1
    expect: MM1 reentered XYZ staff
  - call: GET /api/participants/MM1
    reply: {multi_trigger: {triggers: 0, reached: no}}
