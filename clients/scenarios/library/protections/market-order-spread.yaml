format: 1
title: A market order is rejected while the Reference BBO is too wide, except in a halt
cites: Chapter VI Sec. 18(a)(2)
reading: A missing bid counts as zero, and a missing offer is too wide.
venue:
  market_order_spread: 5.00
steps:
  - order: B1 = BRK1 buy 1 CALL at market
    expect: B1 rejected not_allowed
  - order: S = BRK2 sell 5 CALL at 6.00
  - away: CBOE CALL 5@0.99 x none
  - order: B2 = BRK1 buy 1 CALL at market
    expect: B2 rejected not_allowed
  - away: CBOE CALL 5@1.00 x none
  - order: B3 = BRK1 buy 1 CALL at market
    expect:
      - B3 bought 1 at 6.00
      - S sold 1 at 6.00
  - order: P = BRK2 sell 5 PUT at 5.00
  - order: B4 = BRK1 buy 1 PUT at market
    expect:
      - B4 bought 1 at 5.00
      - P sold 1 at 5.00
  - away: CBOE CALL none x none
  - halt: XYZ
  - order: B5 = BRK1 buy 1 CALL at market
