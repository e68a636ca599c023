format: 1
title: The weeklies of SPY have no $0.50 strikes, so their 30 strikes reach more than 2% each way
cites: Options 4 Sec. 5(e)
reading: The paragraph holds "notwithstanding any other provision", so for weeklies and requests too.
venue:
  classes:
    - {symbol: SPY, price: 500, programs: weekly}
steps:
  - order: ABOVE = BRK1 buy 1 SPY261224C00515000 at 3.01
  - order: BELOW = BRK1 buy 1 SPY261224P00486000 at 3.01
  - order: HALF = BRK1 buy 1 SPY261224C00500500 at 3.00
    expect: HALF rejected invalid_instrument
  - call: PUT /api/series/SPY270219C00502500
    body: {grounds: [another_exchange]}
    status: 409
    reply: {error: ... Sec. 5(e)...}
  # SPY, QQQ and IWM are quoted in pennies above $3.00 too.
  - quote: MM1 SPY261224C00500000 10@4.01 x 10@4.02
