format: 1
title: A class is transferred only to an approved LMM, and the entitlement goes with it
cites: Chapter VII Sec. 13.D
reading: A transfer takes effect at once.
steps:
  - quote: LMM1 CALL 10@1.00 x 10@1.10
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - call: POST /api/classes/XYZ/lmm/transfer
    body: {participant: MM1}
    status: 409
    reply: {error: ...Sec. 13.D...}
  - call: POST /api/participants/MM1/approve-lmm
  - call: POST /api/classes/XYZ/lmm/transfer
    body: {participant: MM1}
  - order: B = BRK1 buy 5 CALL at 1.10
    expect:
      - MM1 sold 5 CALL at 1.10
      - B bought 5 at 1.10
