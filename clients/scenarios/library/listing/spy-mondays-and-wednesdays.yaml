format: 1
title: SPY has weeklies on Mondays and Wednesdays too, even in the week of a monthly
cites: Options 4 Sec. 5, Supplementary Material .03 and .03(b)
venue:
  classes:
    - {symbol: SPY, price: 500, programs: weekly, series: SPY270115C00500000}
    - {symbol: XYZ, programs: weekly}
steps:
  - call: PUT /api/series/SPY270111C00500000
  - call: PUT /api/series/SPY270113C00500000
  - call: PUT /api/series/SPY270112C00500000
    status: 409
  - call: PUT /api/series/XYZ270113C00100000
    status: 409
    reply: {error: ... .03(b)...}
