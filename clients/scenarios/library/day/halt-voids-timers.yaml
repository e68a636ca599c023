format: 1
title: Nothing routes during a halt, and the reopening starts a new Route Timer
cites: Chapter VI Sec. 11(a)(1)(A)
reading: A halt voids every Route Timer and Posting Period of the class.
steps:
  - away: CBOE CALL none x 10@1.10
  - order: B = BRK1 buy 5 CALL at 1.15 seek
  - advance: 100 ms
  - halt: XYZ
  - advance: 1 second
  - resume: XYZ
  - advance: 199 ms
  - advance: 1 ms
    expect: B bought 5 at 1.10 routed_out
