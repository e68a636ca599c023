format: 1
title: A post-only order is a day order for continuous trading, so a halt cancels it
cites: OTTO 3.3.1
steps:
  - order: B1 = BRK1 buy 5 CALL at 1.00 ioc post_only reprice
    expect: B1 rejected invalid_tif
  - order: B2 = BRK1 buy 5 CALL at 1.00 post_only reprice
    expect: B2 accepted at 1.00
  - halt: XYZ
    expect: B2 cancelled supervisory
  - order: B3 = BRK1 buy 5 CALL at 1.00 post_only reprice
    expect: B3 rejected not_freely_trading
