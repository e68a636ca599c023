format: 1
title: An LMM's quote counts only within $5, or the width that staff set
cites: [Chapter VII Sec. 14(b)(iv) and (v), Chapter VII Sec. 14(f)(1)]
reading: A wider quote is accepted all the same.
steps:
  - quote: LMM1 CALL 10@1.00 x 10@6.00
  - quote: LMM1 PUT 10@1.00 x 10@6.01
  - advance: 100 seconds
  - call: GET /api/reports/obligations?participant=LMM1
    reply: [{quoted_seconds: 100, too_wide_seconds: 100}, ...]
  - call: PATCH /api/classes/XYZ/width
    body: {legal_width: 6.00}
  - advance: 100 seconds
  - call: GET /api/reports/obligations?participant=LMM1
    reply: [{quoted_seconds: 300, too_wide_seconds: 100}, ...]
