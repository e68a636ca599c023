format: 1
title: A stock's strikes are $2.50 apart up to $25, $5 apart up to $200, and $10 apart above
cites: [Options 4 Sec. 5(d), Options 4 Sec. 5(j)]
venue:
  classes: [{symbol: LOW, price: 25}, {symbol: HIGH, price: 200}]
steps:
  - call: GET /api/classes/LOW/series?expiration=2027-01-15
    reply:
      series: [..., {strike: 22.50}, {strike: 25}, {strike: 25}, {strike: 30}, ...]
  - call: GET /api/classes/HIGH/series?expiration=2027-01-15
    reply:
      series: [..., {strike: 195}, {strike: 200}, {strike: 200}, {strike: 210}, ...]
  - call: PUT /api/series/LOW270115C00027500
    status: 409
    reply: {error: ...Sec. 5(d)(2)...}
  - call: PUT /api/series/LOW270115C00027500
    body: {grounds: [another_exchange]}
    reply: {paragraph: ...Sec. 5(j)}
