format: 1
title: A replace waits for the away market, and its total counts the away fills
cites: [Chapter VI Sec. 11(a)(1)(D), OTTO's Pending]
reading: A second replace meanwhile is rejected.
steps:
  - away_settings: CBOE delay_ms 500 fill_percent 60
  - away: CBOE CALL none x 10@1.10
  - order: B1 = BRK1 buy 25 CALL at 1.10 seek
  - advance: 200 ms
  - replace: B2 = B1 for 20 at 1.05
    expect: B2 pending
  - replace: B3 = B1 for 25 at 1.06
    expect: B3 rejected not_allowed
  - advance: 500 ms
    expect:
      - B1 bought 6 at 1.10 routed_out
      - B2 replaces B1 leaving 14
