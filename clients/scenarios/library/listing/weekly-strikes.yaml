format: 1
title: A weekly has 30 strikes around the price, $0.50 apart below $100 and $1 apart from there
cites: Options 4 Sec. 5, Supplementary Material .03(a), (c) and (e)
reading: The rule's "30 series" are 30 strikes, each with a call and a put, and $100 is in the $1 band.
venue:
  classes: [{symbol: XYZ, programs: weekly, series: []}]
steps:
  - call: GET /api/classes/XYZ
    reply: {expirations: [{date: 2026-12-24, series: 60}, ...]}
  - call: GET /api/classes/XYZ/series?expiration=2026-12-24
    reply: {series: [..., {strike: 99.50}, {strike: 100}, {strike: 100}, {strike: 101}, ...]}
  - call: PUT /api/series/XYZ261224C00130000
    status: 409
    reply: {error: ... .03(a)...}
  # In its last month, the monthly has the weekly's intervals.
  - order: B1 = BRK1 buy 1 XYZ270115C00099500 at 1.00
  - order: B2 = BRK1 buy 1 XYZ270219C00099500 at 1.00
    expect: B2 rejected invalid_instrument
