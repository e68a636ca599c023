format: 1
title: An order routes only within its Acceptable Trade Range
cites: [Chapter VI Sec. 18(b)(1)(A), Chapter VI Sec. 11(a)(1)(D)]
reading: The Threshold Price stays with an order until the order reaches it.
venue:
  atr: [{at_least: 0, range: 0.05}]
steps:
  - away: CBOE CALL none x 10@1.00
  - away: ISE CALL none x 10@1.08
  - order: B = BRK1 buy 20 CALL at 1.30 seek
  - watch: bbo
  - advance: 200 ms
    expect:
      - B bought 10 at 1.00 routed_out
      - CALL bbo 10@1.05 x none ask_not_firm
  - advance: 250 ms
    expect: CALL bbo 10@1.07 x none firm
  - advance: 200 ms
    expect:
      - B bought 10 at 1.08 routed_out
      - CALL bbo none x none
