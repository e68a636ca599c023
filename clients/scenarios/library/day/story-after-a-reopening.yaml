format: 1
title: An order that an away market no longer holds reopens at its limit, and its story says so
cites: Chapter VI Sec. 11(a)(1)(C)
steps:
  - away: ISE CALL 5@2.00 x none
  - order: S = BRK1 sell 2 CALL at 1.90
  - halt: XYZ
  - away: ISE CALL 5@1.50 x none
  - resume: XYZ
  - call: GET /api/books/{CALL}
    reply: {asks: [{book_price: 1.90, display_price: 1.90}]}
  - call: GET /api/orders/S/explain
    reply: {steps: [..., {text: rests at its limit of 1.90}]}
