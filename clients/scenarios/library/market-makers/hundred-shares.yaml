format: 1
title: A series under a new root must still be quoted if it delivers 100 shares
cites: Chapter VII Sec. 14(f)(4)
venue:
  classes:
    - symbol: XYZ
      series: [XYZ270115C00100000]
      adjusted:
        - {series: XYZ1270115C00100000, contract_size: 100}
        - {series: XYZ2270115C00100000, contract_size: 50}
steps:
  - quote: LMM1 CALL 10@1.00 x 10@1.10
  - advance: 1 minute
  - call: GET /api/reports/obligations?participant=LMM1
    reply: [{percent: 50, open_seconds: 120}, ...]
