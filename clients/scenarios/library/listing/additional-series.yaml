format: 1
title: A move of the underlying opens more series, within the range, and closes none
cites: [Options 4 Sec. 5(c), Options 4 Sec. 5(k)]
reading: The range is that of a weekly, which above $20 is 50% on each side.
venue:
  classes: [{symbol: XYZ, series: []}]
steps:
  - call: GET /api/classes/XYZ/series?expiration=2027-01-15
    reply: {series: [{strike: 50}, ..., {strike: 150}]}
  - call: PUT /api/series/XYZ270115C00155000
    status: 409
    reply: {error: ...Sec. 5(k)...}
  - call: PUT /api/classes/XYZ/underlying
    body: {price: 130}
    reply: {delisted: []}
  - call: GET /api/classes/XYZ/series?expiration=2027-01-15
    reply: {series: [{strike: 50}, ..., {strike: 195}]}
  - order: B = BRK1 buy 5 XYZ270115C00195000 at 0.05
