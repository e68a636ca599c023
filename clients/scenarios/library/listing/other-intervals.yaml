format: 1
title: Five named ETFs, volatility index options, index-linked securities and trust receipts have finer strikes
cites: [Options 4 Sec. 5(e), Options 4 Sec. 5(f), Options 4 Sec. 5(h), Options 4 Sec. 5(i)]
venue:
  classes:
    - {symbol: QQQ, price: 400, series: QQQ270115C00400000}
    - {symbol: VOL, price: 75, volatility_index: yes, series: VOL270115C00075000}
    - {symbol: LINK, price: 200, kind: index_linked, series: LINK270115C00200000}
    - {symbol: TRST, price: 200, kind: trust_receipt, series: TRST270115C00200000}
steps:
  - call: PUT /api/series/QQQ270115C00401000
    reply: {paragraph: ...Sec. 5(e)}
  - call: PUT /api/series/VOL270115C00074500
    reply: {paragraph: ...Sec. 5(f)}
  - call: PUT /api/series/VOL270115C00075500
    status: 409
  - call: PUT /api/series/VOL270115C00076000
    reply: {paragraph: ...Sec. 5(f)}
  - call: PUT /api/series/LINK270115C00199000
    reply: {paragraph: ...Sec. 5(h)}
  - call: PUT /api/series/LINK270115C00201000
    status: 409
  - call: PUT /api/series/TRST270115C00201000
    status: 409
  - call: PUT /api/series/TRST270115C00205000
    reply: {paragraph: ...Sec. 5(i)}
