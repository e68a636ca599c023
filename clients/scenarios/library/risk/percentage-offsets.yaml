format: 1
title: Long calls offset short calls, but calls do not offset puts
cites: Chapter VI Sec. 18(c)(2)(A)
venue:
  classes: [{symbol: XYZ, series: [XYZ270115C00100000, XYZ270115C00105000, XYZ270115P00100000]}]
series:
  HIGH: XYZ270115C00105000
steps:
  - risk: MM1 interval_ms 1000 percentage 100
  - quote: MM1 CALL 100@1.00 x 100@1.10
  - quote: MM1 HIGH 100@1.00 x 100@1.10
  - quote: MM1 PUT 100@1.00 x 100@1.10
  - order: B1 = BRK1 buy 60 CALL at 1.10
    expect:
      - MM1 sold 60 CALL at 1.10
      - B1 bought 60 at 1.10
  - order: S1 = BRK1 sell 60 HIGH at 1.00
    expect:
      - MM1 bought 60 HIGH at 1.00
      - S1 sold 60 at 1.00
  - call: GET /api/participants/MM1
    reply: {classes: [{percentage: 0, volume: 120}]}
  - order: B2 = BRK1 buy 60 HIGH at 1.10
    expect:
      - MM1 sold 60 HIGH at 1.10
      - B2 bought 60 at 1.10
  # 60% short in calls and 60% long in puts are 120%.
  - order: S2 = BRK1 sell 60 PUT at 1.00
    expect:
      - MM1 bought 60 PUT at 1.00
      - MM1 purged XYZ system
      - S2 sold 60 at 1.00
