format: 1
title: In the next opening an ISO is a DNR order
cites: Chapter VI Sec. 11(a)
reading: Its sender swept the away markets of the time, and not today's.
steps:
  - order: S = BRK1 sell 4 CALL at 1.80 gtc iso
  - advance: to 08:00:00 on 2026-12-22
  - away: ISE CALL 5@2.00 x 5@2.10
  - order: B = BRK2 buy 4 CALL at 1.90 firm
  - advance: to 09:30:00
  - call: GET /api/books/{CALL}
    reply:
      bids: [{size: 4, book_price: 1.90}]
      asks: [{size: 4, book_price: 2.00, display_price: 2.01}]
