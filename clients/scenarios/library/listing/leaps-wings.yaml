format: 1
title: LEAPS in the $1 program have $2 wings between their $5 strikes
cites: Options 4 Sec. 5, Supplementary Material .01(b)(5) and (c)
venue:
  classes:
    - {symbol: WING, price: 24.50, programs: [one_dollar, leaps]}
    - {symbol: LOW, price: 3, programs: [one_dollar_leaps, leaps], series: LOW280121C00002500}
steps:
  # The rule's own example. Each strike has a call and a put.
  - call: GET /api/classes/WING/series?expiration=2028-01-21
    reply:
      series:
        [{strike: 15}, {}, {strike: 18}, {}, {strike: 20}, {}, {strike: 22}, {}, {strike: 25}, {},
         {strike: 27}, {}, {strike: 30}, {}, {strike: 32}, {}, {strike: 35}, {}]
  - call: PUT /api/series/LOW280121C00004000
    reply: {paragraph: ... .01(c)}
  - call: PUT /api/series/LOW280121C00003000
    status: 409
    reply: {error: ... .01(c)...}
