format: 1
title: Staff may double the legal width for an opening
cites: Chapter VII Sec. 14(c)
reading: The relief covers a quote that was entered before the opening, until it is replaced.
venue:
  start: 09:00:00
steps:
  - call: PATCH /api/classes/XYZ/width
    body: {opening_multiplier: 2}
  - quote: LMM1 CALL 10@1.00 x 10@11.00
  - quote: LMM1 PUT 10@1.00 x 10@11.01
  - advance: to 09:31:00
  - quote: LMM1 CALL 10@1.01 x 10@11.00
  - advance: 1 minute
  - call: GET /api/reports/obligations?participant=LMM1
    reply: [{quoted_seconds: 60, too_wide_seconds: 180}, ...]
