format: 1
title: The close cancels day orders and drops quotes, and a GTC order keeps its priority overnight
cites: Chapter VI Sec. 1(g)
reading: The paragraphs on day and GTC orders are not among those that we follow, so this is ours.
steps:
  - order: D = BRK1 buy 5 CALL at 1.00
  - order: G = BRK1 buy 5 CALL at 1.00 gtc
  - quote: MM1 CALL 10@1.01 x 10@1.10
  - advance: to 15:59:59.999
  - advance: 1 ms
    expect: D cancelled supervisory
  - advance: to 09:00:00 on 2026-12-22
  - order: N = BRK1 buy 5 CALL at 1.00
  - advance: to 09:30:00
  - order: S = BRK2 sell 6 CALL at 1.00
    expect:
      - G bought 5 at 1.00
      - N bought 1 at 1.00
      - S sold 5 at 1.00
      - S sold 1 at 1.00
