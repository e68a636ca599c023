format: 1
title: An IOC order is cancelled at its Threshold Price
cites: [Chapter VI Sec. 18(b)(1), Chapter VI Sec. 1(g)(2)]
reading: It has no Posting Period.
venue:
  atr: [{at_least: 0, range: 0.05}]
steps:
  - order: S1 = BRK2 sell 10 CALL at 0.90
  - order: S2 = BRK2 sell 10 CALL at 0.95
  - order: S3 = BRK2 sell 10 CALL at 0.96
  - order: B = BRK1 buy 70 CALL at 1.30 ioc
    expect:
      - B bought 10 at 0.90
      - B bought 10 at 0.95
      - B cancelled immediate_or_cancel
      - S1 sold 10 at 0.90
      - S2 sold 10 at 0.95
