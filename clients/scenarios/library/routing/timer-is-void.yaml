format: 1
title: An order does not route if it no longer locks or crosses when its Route Timer ends
cites: Chapter VI Sec. 11(a)(1)(D)
steps:
  - away: CBOE CALL none x 10@1.10
  - order: B = BRK1 buy 5 CALL at 1.15 seek
  - watch: bbo alerts
  - away: CBOE CALL none x 10@1.16
    expect: CALL bbo 5@1.15 x none
  - advance: 1 second
