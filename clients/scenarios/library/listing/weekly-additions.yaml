format: 1
title: A weekly strike more than 50% away needs a customer's interest, and a large move delists the idle strikes
cites: Options 4 Sec. 5, Supplementary Material .03(d)
venue:
  classes:
    - {symbol: XYZ, programs: weekly}
    - {symbol: MOVE, price: 100, programs: weekly, open_interest: {MOVE261224C00100000: 5}}
steps:
  - call: PUT /api/series/XYZ261224C00155000
    status: 409
  - call: PUT /api/series/XYZ261224C00155000
    body: {grounds: [customer_interest], requested_by: MM1}
    status: 409
  - call: PUT /api/series/XYZ261224C00155000
    body: {grounds: [customer_interest], requested_by: BRK1}
  - call: PUT /api/classes/MOVE/underlying
    body: {price: 130}
  - order: B1 = BRK1 buy 1 MOVE261224C00101000 at 1.00
    expect: B1 rejected invalid_instrument
  - order: B2 = BRK1 buy 1 MOVE261224C00100000 at 1.00
  - order: B3 = BRK1 buy 1 MOVE261224C00130000 at 1.00
