format: 1
title: A SEEK order is exposed, routes after each Route Timer, trades here and posts
cites: [Chapter VI Sec. 11(a)(1)(A), Chapter VI Sec. 11(a)(1)(D)]
reading: Each further away price takes a new Route Timer.
venue:
  route_timer_ms: 200
steps:
  - order: S1 = BRK2 sell 10 CALL at 1.15
  - away: CBOE CALL none x 10@1.10
  - away: ISE CALL none x 10@1.12
  - watch: bbo alerts
  - order: B = BRK1 buy 40 CALL at 1.15 seek
    expect:
      - CALL exposed buy 40 at 1.10
      - CALL bbo 40@1.09 x 10@1.15
  - advance: 50 ms
  - order: S2 = BRK2 sell 5 CALL at 1.05
    expect:
      - B bought 5 at 1.10 exposed_order
      - S2 sold 5 at 1.10 exposure_response
      - CALL bbo 35@1.09 x 10@1.15
  - advance: 149 ms
  - advance: 1 ms
    expect:
      - B bought 10 at 1.10 routed_out
      - CALL exposed buy 25 at 1.12
      - CALL bbo 25@1.11 x 10@1.15
  - advance: 200 ms
    expect:
      - B bought 10 at 1.12 routed_out
      - B bought 10 at 1.15 taker
      - S1 sold 10 at 1.15
      - CALL bbo 5@1.15 x none
