format: 1
title: A class on a Related Security goes to the existing LMM
cites: Chapter VII Sec. 13.B(f) and (g)
venue:
  classes: [{symbol: SPIN, price: 20, related_to: XYZ, series: SPIN270115C00020000}]
series:
  SPIN_CALL: SPIN270115C00020000
steps:
  - quote: MM1 SPIN_CALL 10@1.00 x 10@1.10
  - quote: LMM1 SPIN_CALL 10@1.00 x 10@1.10
  - order: B = BRK1 buy 5 SPIN_CALL at 1.10
    expect:
      - LMM1 sold 5 SPIN_CALL at 1.10
      - B bought 5 at 1.10
