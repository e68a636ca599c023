format: 1
title: A new away price or a smaller size brings a new alert, and no new Route Timer
cites: [Chapter VI Sec. 11(a)(1)(A), Chapter VI Sec. 11(a)(1)(D)]
reading: The alert that the rule allows for a new size is always sent, and the timer runs on.
steps:
  - away: CBOE CALL none x 10@1.10
  - order: B1 = BRK1 buy 8 CALL at 1.15 seek
  - watch: alerts
  - advance: 100 ms
  - away: CBOE CALL none x 10@1.12
    expect: CALL exposed buy 8 at 1.12
  - replace: B2 = B1 for 6 at 1.15
    expect:
      - B2 replaces B1 leaving 6
      - CALL exposed buy 6 at 1.12
  - advance: 100 ms
    expect: B2 bought 6 at 1.12 routed_out
