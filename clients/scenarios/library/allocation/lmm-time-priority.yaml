format: 1
title: The LMM gets its time-priority share when that is more than its percentage
cites: Chapter VI Sec. 10(1)(C)(1)(b)(1)(a)
steps:
  - quote: LMM1 CALL 30@1.00 x 30@1.10
  - quote: MM1 CALL 30@1.00 x 30@1.10
  - order: B = BRK1 buy 20 CALL at 1.10
    expect:
      - LMM1 sold 20 CALL at 1.10
      - B bought 20 at 1.10
