format: 1
title: An LMM withdraws on a business day's notice
cites: Chapter VII Sec. 13.B(e)
steps:
  - call: POST /api/classes/XYZ/lmm/withdraw
    body: {effective: 2026-12-21}
    status: 409
    reply: {error: ...Sec. 13.B(e)...}
  - call: POST /api/classes/XYZ/lmm/withdraw
    body: {effective: 2026-12-22}
  - call: GET /api/venue
    reply: {classes: [{lmm: LMM1}]}
  - advance: 1 day
  - call: GET /api/venue
    reply: {classes: [{lmm: null}]}
