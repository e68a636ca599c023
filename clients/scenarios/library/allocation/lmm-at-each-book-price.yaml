format: 1
title: The LMM is entitled with all that it displayed at the best price, whatever its book prices
cites: Chapter VI Sec. 10(1)(C)(1)(b)
venue:
  classes: [{symbol: XYZ, mpv: nickel}]
steps:
  - quote: MM2 CALL 30@2.00 x none
  - quote: LMM1 CALL 30@2.00 x none
  - order: HIDDEN = LMM1 buy 2 CALL at 2.03 market_maker
  # HIDDEN is displayed at 2.00 as well. The quote then gets 50% of the 12 that are left.
  - order: S = BRK1 sell 14 CALL at 2.00
    expect:
      - HIDDEN bought 2 at 2.03
      - LMM1 bought 6 CALL at 2.00
      - MM2 bought 6 CALL at 2.00
      - S sold 2 at 2.03
      - S sold 6 at 2.00
      - S sold 6 at 2.00
