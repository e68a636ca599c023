format: 1
title: A limit more than 50% through a price above $1.00 is rejected
cites: Chapter VI Sec. 18(a)(1)(B)(i)
steps:
  - order: S1 = BRK2 sell 10 CALL at 1.10
  - order: B1 = BRK1 buy 1 CALL at 1.66
    expect: B1 rejected invalid_price
  - order: B2 = BRK1 buy 1 CALL at 1.65
    expect:
      - B2 bought 1 at 1.10
      - S1 sold 1 at 1.10
  - order: B3 = BRK2 buy 10 PUT at 1.10
  - order: S2 = BRK1 sell 1 PUT at 0.54
    expect: S2 rejected invalid_price
  - order: S3 = BRK1 sell 1 PUT at 0.55
    expect:
      - S3 sold 1 at 1.10
      - B3 bought 1 at 1.10
