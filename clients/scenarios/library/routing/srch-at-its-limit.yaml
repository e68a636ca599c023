format: 1
title: A SRCH order that is crossed at its limit routes again, with no alert
cites: Chapter VI Sec. 11(a)(1)(B)
reading: It stays displayed for a Route Timer, and routes if it is still locked or crossed then.
steps:
  - order: B = BRK1 buy 5 CALL at 1.10 srch
  - watch: bbo alerts
  - away: CBOE CALL none x 20@1.08
  - advance: 199 ms
  - advance: 1 ms
    expect:
      - B bought 5 at 1.08 routed_out
      - CALL bbo none x none
