format: 1
title: A replace whose total has already traded is rejected, and the order is cancelled
cites: OTTO's Replace Order
reading: The total is one of the replace's terms, and invalid terms cancel the original.
steps:
  - order: B1 = BRK1 buy 10 CALL at 1.00
  - order: S = BRK2 sell 4 CALL at 1.00
    expect: [B1 bought 4 at 1.00, S sold 4 at 1.00]
  - replace: B2 = B1 for 4 at 1.00
    expect: [B2 rejected invalid_quantity, B1 cancelled failed_replace]
