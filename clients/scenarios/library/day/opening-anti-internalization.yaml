format: 1
title: A market maker does not trade with itself in the opening
cites: Chapter VI Sec. 18(c)(1)
reading: Before the cross, the older of any two of its own that cross each other is cancelled.
venue:
  start: 09:00:00
steps:
  - order: M = MM1 buy 5 CALL at 1.10 market_maker
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - advance: to 09:30:00
    expect: M cancelled anti_internalization
