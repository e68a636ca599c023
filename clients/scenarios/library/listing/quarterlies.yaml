format: 1
title: Quarterlies expire at the end of four quarters and of the next year, with strikes near the close
cites: Options 4 Sec. 5, Supplementary Material .04(a) to (e)
venue:
  date: 2027-01-04
  classes: [{symbol: FUND, price: 50, kind: etf, programs: quarterly}]
steps:
  - call: GET /api/classes/FUND
    reply:
      expirations:
        - ...
        - {date: 2027-03-31, term: quarterly}
        - ...
        - {date: 2027-06-30, term: quarterly}
        - {date: 2027-09-30, term: quarterly}
        - {date: 2027-12-31, term: quarterly}
        - {date: 2028-12-29, term: quarterly}
  - call: GET /api/classes/FUND/series?expiration=2027-03-31
    reply: {series: [{strike: 45}, {strike: 45}, {strike: 46}, ..., {strike: 55}]}
  - call: PUT /api/series/FUND270331C00065000
  - call: PUT /api/series/FUND270331C00066000
    status: 409
    reply: {error: ... .04(d)...}
  - call: PUT /api/series/FUND270331C00066000
    body: {grounds: [customer_interest]}
