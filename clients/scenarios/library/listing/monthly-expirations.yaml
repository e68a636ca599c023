format: 1
title: Monthly series expire on the third Friday, or the day before a holiday, and other months need another exchange
cites: [Options 4 Sec. 5(g), Options 4 Sec. 5(a)(1)]
reading: A class has the two nearest months and the next two of its cycle.
venue:
  classes: [{symbol: XYZ, series: []}]
steps:
  # The exchange is closed on Friday, June 18, 2027.
  - call: GET /api/classes/XYZ
    reply:
      expirations: [{date: 2027-01-15}, {date: 2027-02-19}, {date: 2027-03-19}, {date: 2027-06-17}]
  - call: PUT /api/series/XYZ270416C00100000
    status: 409
    reply: {error: ...Sec. 5(a)(1)...}
  - call: PUT /api/series/XYZ270416C00100000
    body: {grounds: [another_exchange]}
    reply: {listed: [XYZ270416C00100000, XYZ270416P00100000]}
