format: 1
title: Under size pro-rata, the LMM gets 50%, 40% or 30% by the number of other market makers
cites: Chapter VI Sec. 10(1)(C)(2)(ii)(1)(b) to (d)
reading: After its entitlement the LMM does not share among the market makers again.
venue:
  classes: [{symbol: XYZ, algorithm: pro_rata}]
steps:
  - quote: MM1 CALL 90@1.00 x 30@1.10
  - quote: MM2 CALL none x 60@1.10
  - quote: LMM1 CALL 20@1.00 x 20@1.10
  - order: F = BRK2 sell 50 CALL at 1.10 firm
  - order: S1 = BRK1 sell 10 CALL at 1.00
    expect:
      - LMM1 bought 5 CALL at 1.00
      - MM1 bought 5 CALL at 1.00
      - S1 sold 5 at 1.00
      - S1 sold 5 at 1.00
  - order: B = BRK1 buy 40 CALL at 1.10
    expect:
      - LMM1 sold 16 CALL at 1.10
      - MM1 sold 8 CALL at 1.10
      - MM2 sold 16 CALL at 1.10
      - B bought 16 at 1.10
      - B bought 8 at 1.10
      - B bought 16 at 1.10
  - quote: MM2 CALL 85@1.00 x none
  - quote: MM3 CALL 85@1.00 x none
  # 30% is 9, and three bids of 85 share the other 21.
  - order: S2 = BRK1 sell 30 CALL at 1.00
    expect:
      - LMM1 bought 9 CALL at 1.00
      - MM1 bought 7 CALL at 1.00
      - MM2 bought 7 CALL at 1.00
      - MM3 bought 7 CALL at 1.00
      - S2 sold 9 at 1.00
      - S2 sold 7 at 1.00
      - S2 sold 7 at 1.00
      - S2 sold 7 at 1.00
