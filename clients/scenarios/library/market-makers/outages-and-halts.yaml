format: 1
title: A failure of the exchange's systems does not count against an LMM
cites: Chapter VII Sec. 14(f)(1)(i)
reading: Staff declare the outage. A halt is not open time either.
steps:
  - call: PUT /api/outage
    body: {active: yes}
  - advance: 1 hour
  - call: PUT /api/outage
    body: {active: no}
  - halt: XYZ
  - advance: 1 hour
  - resume: XYZ
  - quote: LMM1 CALL 10@1.00 x 10@1.10
  - quote: LMM1 PUT 10@1.00 x 10@1.10
  - advance: 1 minute
  - call: GET /api/reports/obligations?participant=LMM1
    reply: [{percent: 100, open_seconds: 120}, ...]
