format: 1
title: A Public Customer that waited out a Posting Period stays ahead of a later one
cites: [Chapter VI Sec. 10(1)(C)(2)(i), Chapter VI Sec. 18(b)(1)(A)]
venue:
  classes: [{symbol: XYZ, algorithm: pro_rata}]
steps:
  - order: B1 = BRK2 buy 2 CALL at 2.00 firm
  # EARLY posts at 1.75. LATE meets no bid, so it has no range and reaches 1.60 first.
  - order: EARLY = BRK1 sell 8 CALL at 1.60
    expect: [B1 bought 2 at 2.00, EARLY sold 2 at 2.00]
  - order: LATE = BRK2 sell 6 CALL at 1.60
  - advance: 250 ms
  - order: B2 = BRK2 buy 6 CALL at 1.60 firm
    expect: [EARLY sold 6 at 1.60, B2 bought 6 at 1.60]
