format: 1
title: A stock's weekly that is more than 21 days away takes its interval from the table
cites: Options 4 Sec. 5, Supplementary Material .03(f) and .07
reading: A volume of exactly 1,000 is tier 3. From 21 days before expiry the finer strikes may be added.
venue:
  date: 2026-12-31
  classes:
    - {symbol: XYZ, price: 50, average_daily_volume: 1000, programs: weekly}
    - {symbol: BUSY, price: 50, average_daily_volume: 1001, programs: weekly, series: BUSY270115C00050000}
    - {symbol: FUND, price: 50, kind: etf, programs: weekly, series: FUND270115C00050000}
steps:
  # January 22 is 22 days away.
  - call: PUT /api/series/XYZ270122C00051000
    status: 409
    reply: {error: ... .07...}
  - call: PUT /api/series/XYZ270122C00055000
  - call: PUT /api/series/BUSY270122C00051000
  - call: PUT /api/series/BUSY270122C00051500
    status: 409
  - call: PUT /api/series/FUND270122C00051500
  - advance: 1 day
  - call: PUT /api/series/XYZ270122C00051500
    reply: {paragraph: ... .03(e)}
