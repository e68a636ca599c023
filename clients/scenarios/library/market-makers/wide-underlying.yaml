format: 1
title: In the money an LMM may be as wide as the underlying, and by waiver half as wide elsewhere
cites: Chapter VII Sec. 14(b)(vi)
steps:
  - call: PUT /api/classes/XYZ/underlying
    body: {price: 110, bid: 104, ask: 116}
  - quote: LMM1 CALL 10@4.00 x 10@16.00
  - quote: LMM1 PUT 10@1.00 x 10@7.00
  - advance: 100 seconds
  - call: GET /api/reports/obligations?participant=LMM1
    reply: [{quoted_seconds: 100, too_wide_seconds: 100}, ...]
  - call: PATCH /api/classes/XYZ/width
    body: {waiver: yes}
  - advance: 100 seconds
  - call: GET /api/reports/obligations?participant=LMM1
    reply: [{quoted_seconds: 300, too_wide_seconds: 100}, ...]
