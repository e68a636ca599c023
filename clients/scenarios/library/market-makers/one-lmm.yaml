format: 1
title: A class has one LMM, which must be an approved market maker
cites: Chapter VII Sec. 13.A(a)
venue:
  classes: [{symbol: ABC, price: 50, series: ABC270115C00050000}]
steps:
  - call: POST /api/participants/BRK1/approve-lmm
    status: 409
    reply: {error: ...Sec. 13.A(a)...}
  - call: PUT /api/classes/ABC/lmm
    body: {participant: MM1, until: 2027-06-30}
    status: 409
    reply: {error: ...not an approved LMM...}
  - call: POST /api/participants/MM1/approve-lmm
  - call: PUT /api/classes/XYZ/lmm
    body: {participant: MM1, until: 2027-06-30}
    status: 409
    reply: {error: ...Sec. 13.A(a)...}
  - call: PUT /api/classes/ABC/lmm
    body: {participant: MM1, until: 2027-06-30}
    reply: {appointments: {XYZ: {lmm: LMM1}, ABC: {lmm: MM1, until: 2027-06-30}}}
