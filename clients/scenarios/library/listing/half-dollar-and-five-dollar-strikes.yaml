format: 1
title: A cheap and busy stock may have $0.50 strikes up to $5.50, and a dear one $5 strikes above $200
cites: Options 4 Sec. 5, Supplementary Material .05 and .06
venue:
  classes:
    - {symbol: BUSY, price: 5, average_daily_volume: 1000, programs: half_dollar, series: BUSY270115C00005000}
    - {symbol: SLOW, price: 5, average_daily_volume: 999, programs: half_dollar, series: SLOW270115C00005000}
    - {symbol: DEAR, price: 300, programs: five_dollar, series: DEAR270115C00300000}
steps:
  - call: PUT /api/series/BUSY270115C00005500
    reply: {paragraph: ... .05}
  - call: PUT /api/series/BUSY270115C00006000
    status: 409
  - call: PUT /api/series/SLOW270115C00005500
    status: 409
    reply: {error: ... .05...}
  - call: PUT /api/series/DEAR270115C00305000
    reply: {paragraph: ... .06}
