format: 1
title: The opening has Public Customer priority and no LMM entitlement
cites: Chapter VI Sec. 10(1)(C)(1)(b)
venue:
  start: 09:00:00
steps:
  - quote: MM1 CALL 20@1.00 x 20@1.10
  - quote: LMM1 CALL 20@1.00 x 20@1.10
  - order: C = BRK2 sell 2 CALL at 1.10 customer
  - order: B = BRK1 buy 12 CALL at 1.10
  - advance: to 09:30:00
    expect:
      - B bought 12 at 1.10
      - C sold 2 at 1.10
      - MM1 sold 10 CALL at 1.10
