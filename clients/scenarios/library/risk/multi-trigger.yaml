format: 1
title: A Group's triggers purge every member in every class, until staff allow re-entry
cites: [Chapter VI Sec. 18(c)(2)(C), Chapter VI Sec. 18(c)(2)(D), Chapter VI Sec. 18(c)(2)(F)]
reading: The clearing firm is notified by copies to a login that the market maker names.
venue:
  classes: [{symbol: ABC, price: 50, series: ABC270115C00050000}]
  participants: [{id: MM1, clearing_login: CLEAR}]
  logins: [{username: CLEAR}]
  multi_triggers: [{members: [MM1, MM2], triggers: 2, interval_ms: 1000}]
series:
  ABC_CALL: ABC270115C00050000
steps:
  - risk: MM1 interval_ms 1000 volume 10
  - risk: MM2 interval_ms 1000 volume 10
  - quote: MM1 CALL 100@1.00 x 100@1.10
  - quote: MM2 ABC_CALL 100@1.00 x 100@1.10
  - quote: MM2 PUT 100@1.00 x 100@1.10
  - order: B1 = BRK1 buy 10 CALL at 1.10
    expect:
      - B1 bought 10 at 1.10
      - MM1 sold 10 CALL at 1.10
      - MM1 purged XYZ system
  - order: B2 = BRK1 buy 10 ABC_CALL at 1.10
    expect:
      - B2 bought 10 at 1.10
      - MM2 sold 10 ABC_CALL at 1.10
      - MM2 purged ABC system
      - MM1 purged XYZ multi_trigger
      - MM1 purged ABC multi_trigger
      - MM2 purged XYZ multi_trigger
      - MM2 purged ABC multi_trigger
      - MM1 purged XYZ multi_trigger to CLEAR
      - MM1 purged ABC multi_trigger to CLEAR
  - order: B3 = BRK1 buy 10 PUT at 1.10 ioc
    expect: B3 cancelled
  - advance: 1 minute
  - reentry: MM1
    expect: MM1 rejected staff_reentry_required
  - quote: MM2 PUT 100@1.00 x 100@1.10 reentry
    expect: MM2 rejected staff_reentry_required
  - staff: reentry MM2
    expect:
      - MM1 reentered XYZ staff
      - MM1 reentered ABC staff
      - MM2 reentered XYZ staff
      - MM2 reentered ABC staff
      - MM1 reentered XYZ staff to CLEAR
      - MM1 reentered ABC staff to CLEAR
  - quote: MM1 CALL 100@1.00 x 100@1.10
