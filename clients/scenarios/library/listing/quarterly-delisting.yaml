format: 1
title: The monthly review delists idle quarterlies beyond five strikes from the price, unless a customer asks to keep them
cites: Options 4 Sec. 5, Supplementary Material .04(f)
venue:
  classes: [{symbol: FUND, price: 50, kind: etf, programs: quarterly}]
steps:
  - call: PUT /api/series/FUND270331C00056000
  - call: PUT /api/series/FUND270331C00057000
  - call: PUT /api/series/FUND270331C00057000/keep
  - call: POST /api/classes/FUND/review
    reply: {delisted: [FUND270331C00056000, FUND270331P00056000]}
