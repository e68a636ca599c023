format: 1
title: A mass cancel and the kill switch take a firm's orders, and leave its quotes
cites: OTTO's Mass Cancel and Kill Switch
steps:
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - order: M1 = MM1 buy 5 CALL at 0.90 market_maker
  - order: M2 = MM1 buy 5 PUT at 0.90 market_maker
  - mass_cancel: MM1 PUT
    expect:
      - M2 cancelled user
      - MM1 mass_cancelled 1
  - kill_switch: MM1
    expect:
      - M1 cancelled kill_switch
      - MM1 killed
  - order: M3 = MM1 buy 5 CALL at 0.90 market_maker
    expect: M3 rejected kill_switch
  - order: S = BRK1 sell 6 CALL at 1.00
    expect:
      - MM1 bought 6 CALL at 1.00
      - S sold 6 at 1.00
  - staff: release MM1
    expect: MM1 released
  - order: M4 = MM1 buy 5 CALL at 0.90 market_maker
