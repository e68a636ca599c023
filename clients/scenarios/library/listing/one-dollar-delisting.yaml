format: 1
title: The monthly review delists distant $1 strikes that lie beyond the open interest, unless a member asks to keep them
cites: Options 4 Sec. 5, Supplementary Material .01(d)
venue:
  classes: [{symbol: ONE, price: 20, programs: one_dollar, open_interest: {ONE270115C00020000: 5}}]
steps:
  - quote: MM1 ONE270115P00028000 10@8.00 x 10@8.50
  - order: B1 = BRK1 buy 1 ONE270115P00028000 at 8.50
    expect:
      - MM1 sold 1 ONE270115P00028000 at 8.50
      - B1 bought 1 at 8.50
  - call: PUT /api/series/ONE270115C00031000/keep
  - call: POST /api/classes/ONE/review
  # More than $5 away, but below the highest strike with open interest.
  - order: B2 = BRK1 buy 1 ONE270115C00027000 at 0.05
  - order: B3 = BRK1 buy 1 ONE270115C00029000 at 0.05
    expect: B3 rejected invalid_instrument
  - order: B4 = BRK1 buy 1 ONE270115C00031000 at 0.05
  - order: B5 = BRK1 buy 1 ONE270115P00016000 at 0.05
  - order: B6 = BRK1 buy 1 ONE270115P00014000 at 0.05
    expect: B6 rejected invalid_instrument
