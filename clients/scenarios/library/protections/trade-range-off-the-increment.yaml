format: 1
title: A Threshold Price is not rounded, and moves on even where the range is below the increment
cites: [Chapter VI Sec. 18(b)(1), Chapter VI Sec. 18(b)(1)(A)]
reading: Like any price off the increment, it is displayed at the next worse one.
venue:
  atr: [{at_least: 0, range: 0.07}]
  classes: [{symbol: XYZ, mpv: nickel}]
steps:
  - order: B1 = BRK2 buy 1 CALL at 4.00
  - order: B2 = BRK2 buy 1 CALL at 3.93
  - order: B3 = BRK2 buy 1 CALL at 3.90
  # The increment is 0.10, and the first Threshold Price is 4.00 - 0.07.
  - order: S = BRK1 sell 3 CALL at 3.50
    expect: [B1 bought 1 at 4.00, B2 bought 1 at 3.93, S sold 1 at 4.00, S sold 1 at 3.93]
  - call: GET /api/books/{CALL}
    reply: {asks: [{book_price: 3.93, display_price: 4.00}]}
  - advance: 250 ms
    expect: [B3 bought 1 at 3.90, S sold 1 at 3.90]
