format: 1
title: Order Price Protection spares ISOs and quotes, and is off during a halt
cites: [Chapter VI Sec. 18(a)(1), Chapter VI Sec. 18(a)(1)(A)]
reading: With no price on the other side there is nothing to check.
steps:
  - order: B1 = BRK1 buy 1 PUT at 90.00
  - order: S = BRK2 sell 10 CALL at 1.10
  - order: B2 = BRK1 buy 1 CALL at 5.00 iso
    expect:
      - B2 bought 1 at 1.10
      - S sold 1 at 1.10
  - quote: MM1 CALL 1@5.00 x none
    expect:
      - MM1 bought 1 CALL at 1.10
      - S sold 1 at 1.10
  - halt: XYZ
    expect: MM1 purged XYZ
  - order: B3 = BRK1 buy 1 CALL at 5.00
