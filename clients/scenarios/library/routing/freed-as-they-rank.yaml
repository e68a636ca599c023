format: 1
title: Orders that an away market held are worked again as they rank, so a Public Customer first
cites: [Chapter VI Sec. 11(a)(1)(C), Chapter VI Sec. 10(1)(C)(1)(a)]
steps:
  - order: B = BRK2 buy 3 CALL at 1.95 firm
  - away: ISE CALL 5@2.00 x none
  - order: FIRM = BRK2 sell 3 CALL at 1.90 firm
  - order: CUSTOMER = BRK1 sell 3 CALL at 1.95
  - away: ISE CALL 5@1.80 x none
    expect: [B bought 3 at 1.95, CUSTOMER sold 3 at 1.95]
