format: 1
title: A SEEK order that is posted at its limit does not route again until the next opening
cites: Chapter VI Sec. 11(a)(1)(A)
steps:
  - order: B = BRK1 buy 5 CALL at 1.10 seek
  - watch: alerts
  - away: CBOE CALL none x 20@1.08
  - advance: 1 second
  - halt: XYZ
  - resume: XYZ
    expect: CALL exposed buy 5 at 1.08
  - advance: 200 ms
    expect: B bought 5 at 1.08 routed_out
