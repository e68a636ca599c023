format: 1
title: An exposed order is displayed at the established best bid when that is better than one increment away
cites: Chapter VI Sec. 11(a)(1)(A) to (C)
reading: It joins that bid only up to its own limit, and never ranks below where it is displayed.
steps:
  - order: B1 = BRK2 buy 5 CALL at 1.12
  - away: CBOE CALL none x 10@1.10
  - watch: depth
  - order: B2 = BRK1 buy 7 CALL at 1.15
    expect: CALL depth buy 12 at 1.12
  - order: B3 = BRK1 buy 3 CALL at 1.11
    expect: CALL depth buy 3 at 1.11
  - call: GET /api/books/{CALL}
    reply:
      bids:
        - {size: 5, book_price: 1.12, display_price: 1.12}
        - {size: 7, book_price: 1.12, display_price: 1.12}
        - {size: 3, book_price: 1.11, display_price: 1.11}
