format: 1
title: Markets at one price are taken in the routing table's order, each up to its size
cites: [Chapter VI Sec. 11(a)(1), Chapter VI Sec. 11(a)(1)(D)]
reading: The table is the venue's list of away markets. A size that was routed to is gone, filled or not.
venue:
  away_markets: [{name: CBOE, fill_percent: 0}, {name: ISE, fill_percent: 50}, {name: BOX}]
steps:
  - away: BOX CALL none x 5@1.10
  - away: ISE CALL none x 5@1.10
  - away: CBOE CALL none x 5@1.10
  - order: B = BRK1 buy 12 CALL at 1.10 seek
  # CBOE fills none of 5, ISE 2 of 5, and BOX the 2 that it is sent.
  - advance: 200 ms
    expect:
      - B bought 2 at 1.10 routed_out
      - B bought 2 at 1.10 routed_out
  # Only BOX still has an offer, of 3.
  - advance: 200 ms
    expect: B bought 3 at 1.10 routed_out
  - advance: 1 second
