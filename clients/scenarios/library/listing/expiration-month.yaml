format: 1
title: In its month of expiration, a stock's series is added only in unusual conditions, and not on the last day
cites: Options 4 Sec. 5(c)
venue:
  date: 2027-01-14
steps:
  - call: PUT /api/series/XYZ270115C00105000
    status: 409
    reply: {error: ...Sec. 5(c)...}
  - call: PUT /api/series/XYZ270115C00105000
    body: {grounds: [unusual_conditions]}
  - advance: to 16:00:00
  - call: PUT /api/series/XYZ270115C00110000
    body: {grounds: [unusual_conditions]}
    status: 409
    reply: {error: ...Sec. 5(c)...}
