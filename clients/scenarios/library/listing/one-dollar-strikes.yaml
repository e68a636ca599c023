format: 1
title: The $1 program lists strikes within 100% of a price up to $20, at least five above it, and within 50% of a higher one
cites: Options 4 Sec. 5, Supplementary Material .01(a) and (b)(1) to (4)
venue:
  classes:
    - {symbol: TWO, price: 2, programs: one_dollar}
    - {symbol: MID, price: 30, programs: one_dollar, series: MID270115C00030000}
steps:
  # The rule's own example: at $2, the strikes from $1 to $7, each with a call and a put.
  - call: GET /api/classes/TWO/series?expiration=2027-01-15
    reply:
      series:
        [{strike: 1}, {}, {strike: 2}, {}, {strike: 3}, {}, {strike: 4}, {},
         {strike: 5}, {}, {strike: 6}, {}, {strike: 7}, {}]
  - call: PUT /api/series/MID270115C00044000
  - call: PUT /api/series/MID270115C00046000
    status: 409
    reply: {error: ... .01(b)(2)...}
  - call: PUT /api/series/MID270115C00022500
    status: 409
    reply: {error: ... .01(a)...}
  - call: PUT /api/classes/MID/underlying
    body: {price: 50}
  - advance: 1 day
  - call: PUT /api/series/MID270115C00049000
    status: 409
    reply: {error: ... .01(b)(4)...}
