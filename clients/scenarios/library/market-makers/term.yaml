format: 1
title: An LMM is appointed for a term
cites: Chapter VII Sec. 13.D
reading: The appointment lapses after its last day.
venue:
  classes: [{symbol: XYZ, lmm_until: 2026-12-22}]
steps:
  - advance: 1 day
  - call: GET /api/venue
    reply: {date: 2026-12-22, classes: [{lmm: LMM1}]}
  - advance: 1 day
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - quote: LMM1 CALL 10@1.00 x 10@1.10
  - order: B = BRK1 buy 5 CALL at 1.10
    expect:
      - MM1 sold 5 CALL at 1.10
      - B bought 5 at 1.10
