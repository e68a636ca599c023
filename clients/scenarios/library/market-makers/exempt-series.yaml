format: 1
title: An LMM need not quote quarterly, adjusted or nine-month series, but is entitled where it does
cites: Chapter VII Sec. 14(f)(4)
venue:
  classes:
    - symbol: XYZ
      kind: etf
      programs: quarterly
      series: [XYZ270115C00100000, XYZ270331C00100000, XYZ280121C00100000]
      adjusted: [{series: XYZ1270115C00100000, contract_size: 150}]
series:
  LEAPS: XYZ280121C00100000
steps:
  - quote: LMM1 CALL 10@1.00 x 10@1.10
  - advance: 1 minute
  - call: GET /api/reports/obligations?participant=LMM1
    reply: [{percent: 100, open_seconds: 60}, ...]
  - quote: MM1 LEAPS 10@9.00 x 10@9.10
  - quote: LMM1 LEAPS 10@9.00 x 10@9.10
  - order: B = BRK1 buy 5 LEAPS at 9.10
    expect:
      - LMM1 sold 5 LEAPS at 9.10
      - B bought 5 at 9.10
