format: 1
title: A sell collects liquidity at its Threshold Price, and ends at its limit
cites: [Chapter VI Sec. 18(b)(1)(A), Chapter VI Sec. 18(b)(1)(B)]
reading: A Threshold Price that is off the increment is displayed at the next worse one.
venue:
  classes: [{symbol: XYZ, mpv: nickel, atr: [{at_least: 0, range: 0.12}]}]
steps:
  - order: B1 = BRK2 buy 10 CALL at 2.00
  - order: B2 = BRK2 buy 10 CALL at 1.50
  - watch: bbo
  # 2.00 less 0.12 is 1.88.
  - order: S = BRK1 sell 30 CALL at 1.80
    expect:
      - B1 bought 10 at 2.00
      - S sold 10 at 2.00
      - CALL bbo 10@1.50 x 20@1.90 bid_not_firm
  - order: B3 = BRK2 buy 5 CALL at 1.95
    expect:
      - B3 bought 5 at 1.88
      - S sold 5 at 1.88
      - CALL bbo 10@1.50 x 15@1.90 bid_not_firm
  - advance: 250 ms
    expect: CALL bbo 10@1.50 x 15@1.80 firm
  - advance: 5 seconds
