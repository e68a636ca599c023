format: 1
title: When the away offer falls through a DNR order, its display stands
cites: Chapter VI Sec. 11(a)(1)(C)
reading: A displayed price is firm. A hidden price falls with the away offer, but not below the display.
venue:
  classes: [{symbol: XYZ, mpv: nickel}]
steps:
  - away: CBOE CALL none x 10@1.15
  - order: B = BRK1 buy 10 CALL at 1.20
  - call: GET /api/books/{CALL}
    reply: {bids: [{book_price: 1.15, display_price: 1.10}]}
  - watch: bbo alerts
  - away: CBOE CALL none x 10@1.05
  - call: GET /api/books/{CALL}
    reply: {bids: [{book_price: 1.10, display_price: 1.10}]}
