format: 1
title: An order off the increment is displayed at the next worse one and trades at its own price
cites: Chapter VI Sec. 10(1)
reading: An order may be in whole cents in any class. A quote must be on the increment, with its bid below its offer.
venue:
  classes: [{symbol: XYZ, mpv: nickel}]
steps:
  - watch: bbo
  - order: B1 = BRK2 buy 5 CALL at 1.035
    expect: B1 rejected invalid_price
  - quote: MM1 CALL 10@1.03 x 10@1.20
    expect: MM1 rejected price
  - quote: MM1 CALL 10@1.20 x 10@1.20
    expect: MM1 rejected spread
  - quote: MM1 CALL 10@1.00 x 10@1.20
    expect: CALL bbo 10@1.00 x 10@1.20
  - order: B2 = BRK2 buy 5 CALL at 1.03 firm
    expect: CALL bbo 15@1.00 x 10@1.20
  - order: S = BRK1 sell 5 CALL at 1.00
    expect:
      - B2 bought 5 at 1.03
      - S sold 5 at 1.03
      - CALL bbo 10@1.00 x 10@1.20
