format: 1
title: Only a market maker in the class may quote, or send an order as one
cites: Chapter VII Sec. 14(f)
reading: An LMM may also quote where it is an ordinary market maker.
venue:
  classes: [{symbol: ABC, price: 50, series: ABC270115C00050000}]
  participants: [{id: MM1, market_maker: XYZ}]
steps:
  - quote: MM1 ABC270115C00050000 10@1.00 x 10@1.10
    expect: MM1 rejected not_permitted
  - order: M = MM1 buy 5 ABC270115C00050000 at 1.00 market_maker
    expect: M rejected invalid_capacity
  - quote: BRK1 CALL 10@1.00 x 10@1.10
    expect: BRK1 rejected not_permitted
  - quote: LMM1 ABC270115C00050000 10@1.00 x 10@1.10
