format: 1
title: Order Price Protection counts away prices, and checks a replace too
cites: Chapter VI Sec. 18(a)(1)(B)
reading: An order whose replace is rejected is lost.
steps:
  - away: CBOE CALL 10@0.70 x 10@0.80
  - order: B1 = BRK1 buy 5 CALL at 2.00
    expect: B1 rejected invalid_price
  - order: B2 = BRK1 buy 5 CALL at 0.70
  - replace: B3 = B2 for 5 at 2.00
    expect:
      - B3 rejected invalid_price
      - B2 cancelled failed_replace
