format: 1
title: A side of a quote keeps its time priority unless its price changes or its size grows
cites: Chapter VI Sec. 10(1)(A)
reading: The rule does not say what a new quote does to the last one's priority.
steps:
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - quote: MM2 CALL 10@1.00 x 10@1.10
  - quote: MM1 CALL 8@1.00 x 11@1.10
  - order: S = BRK1 sell 6 CALL at 1.00
    expect:
      - MM1 bought 6 CALL at 1.00
      - S sold 6 at 1.00
  - order: B = BRK1 buy 6 CALL at 1.10
    expect:
      - MM2 sold 6 CALL at 1.10
      - B bought 6 at 1.10
