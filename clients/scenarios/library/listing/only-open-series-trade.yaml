format: 1
title: Only a series that is open for trading can be traded, and not after it expires
cites: [Options 4 Sec. 5(a), Options 4 Sec. 5(b)]
reading: Even a GTC order ends with its series.
venue:
  date: 2027-01-15
series:
  FEB: XYZ270219C00100000
steps:
  - order: B1 = BRK1 buy 5 FEB at 1.00
    expect: B1 rejected invalid_instrument
  - call: PUT /api/series/{FEB}
  - order: B2 = BRK1 buy 5 FEB at 1.00 gtc
  - order: B3 = BRK1 buy 5 CALL at 1.00 gtc
  - advance: 1 day
    expect: B3 cancelled supervisory
  - order: B4 = BRK1 buy 5 CALL at 1.00
    expect: B4 rejected invalid_instrument
