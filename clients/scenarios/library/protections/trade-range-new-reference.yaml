format: 1
title: A national best bid above the Threshold Price becomes the next reference price
cites: Chapter VI Sec. 18(b)(1)(A)
venue:
  atr: [{at_least: 0, range: 0.05}]
steps:
  - order: S1 = BRK2 sell 10 CALL at 1.00
  - order: S2 = BRK2 sell 10 CALL at 1.14
  - order: B = BRK1 buy 20 CALL at 1.30
    expect:
      - B bought 10 at 1.00
      - S1 sold 10 at 1.00
  - away: CBOE CALL 10@1.09 x none
  # From the Threshold Price, 1.05, the range would reach only 1.10.
  - advance: 250 ms
    expect:
      - B bought 10 at 1.14
      - S2 sold 10 at 1.14
