format: 1
title: A post-only order that would lock or cross is re-priced once, or cancelled, as its firm chooses
cites: OTTO 3.3.1
steps:
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - order: B1 = BRK1 buy 5 CALL at 1.12 post_only reprice
    expect: B1 accepted at 1.09
  - order: B2 = BRK2 buy 5 CALL at 1.10 post_only cancel
    expect: B2 cancelled post_only
  - away: CBOE CALL 5@1.00 x 5@1.10
  - quote: MM1 CALL 10@1.00 x 10@1.20
  - replace: B3 = B1 for 5 at 1.15
    expect: B3 replaces B1 at 1.09
  - order: S = BRK2 sell 2 CALL at 1.09
    expect: [B3 bought 2 at 1.09 maker, S sold 2 at 1.09 taker]
