format: 1
title: A related class follows each change of its parent's LMM, and goes to nobody else
cites: Chapter VII Sec. 13.B(g)
reading: The LMM is registered in the related class, if it was not. A transfer and a withdrawal cover both classes.
venue:
  classes:
    - {symbol: MAIN, price: 40, series: MAIN270115C00040000}
    - {symbol: SPIN, price: 10, series: SPIN270115C00010000, related_to: MAIN}
  participants:
    - {id: MM1, market_maker: [MAIN], approved_lmm: true}
    - {id: MM2, approved_lmm: true}
series:
  SPIN_CALL: SPIN270115C00010000
steps:
  - call: PUT /api/classes/MAIN/lmm
    body: {participant: MM1, until: 2027-03-31}
    reply: {appointments: {MAIN: {lmm: MM1}, SPIN: {lmm: MM1, until: 2027-03-31}}}
  - quote: MM2 SPIN_CALL 10@1.00 x 10@1.10
  - quote: MM1 SPIN_CALL 10@1.00 x 10@1.10
  - order: B = BRK1 buy 5 SPIN_CALL at 1.10
    expect:
      - MM1 sold 5 SPIN_CALL at 1.10
      - B bought 5 at 1.10
  - call: POST /api/classes/SPIN/lmm/transfer
    body: {participant: MM2}
    status: 409
    reply: {error: ... 13.B(g)...}
  - call: PUT /api/classes/SPIN/lmm
    body: {participant: MM2, until: 2027-03-31}
    status: 409
  - call: POST /api/classes/MAIN/lmm/transfer
    body: {participant: MM2}
    reply: {appointments: {MAIN: {lmm: MM2}, SPIN: {lmm: MM2}}}
  - call: POST /api/classes/MAIN/lmm/withdraw
    reply: {appointments: {MAIN: {withdraws: 2026-12-22}, SPIN: {withdraws: 2026-12-22}}}
