format: 1
title: A cancel that names a pending replacement waits for it, and the replacement never trades
cites: [Chapter VI Sec. 11(a)(1)(D), OTTO's Pending]
reading: Every Pending has a final reply of its own, so a second cancel is rejected in the end.
steps:
  - away_settings: CBOE delay_ms 500
  - away: CBOE CALL none x 10@1.10
  - order: B1 = BRK1 buy 25 CALL at 1.10 seek
  - advance: 200 ms
  - replace: B2 = B1 for 20 at 1.15
    expect: B2 pending
  - cancel: B2
    expect: B2 pending
  - cancel: B2
    expect: B2 pending
  - order: S = BRK2 sell 5 CALL at 1.15
  - advance: 500 ms
    expect:
      - B1 bought 10 at 1.10 routed_out
      - B2 replaces B1 leaving 10
      - B2 cancelled user
      - B2 rejected order_not_found
