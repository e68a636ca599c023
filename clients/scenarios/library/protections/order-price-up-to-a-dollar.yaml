format: 1
title: A limit more than 100% through a price of $1.00 or less is rejected, so no sell is
cites: Chapter VI Sec. 18(a)(1)(B)(ii)
steps:
  - order: S1 = BRK2 sell 10 CALL at 1.00
  - order: B1 = BRK1 buy 1 CALL at 2.01
    expect: B1 rejected invalid_price
  - order: B2 = BRK1 buy 1 CALL at 2.00
    expect:
      - B2 bought 1 at 1.00
      - S1 sold 1 at 1.00
  - order: B3 = BRK2 buy 10 PUT at 1.00
  - order: S2 = BRK1 sell 1 PUT at 0.01
    expect:
      - S2 sold 1 at 1.00
      - B3 bought 1 at 1.00
