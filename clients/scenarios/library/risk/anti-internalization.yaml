format: 1
title: A market maker's older quote is cancelled before its own order can trade with it
cites: Chapter VI Sec. 18(c)(1)
reading: The quote goes on both sides and needs no re-entry, and the price is allocated again.
steps:
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - order: F = BRK2 sell 10 CALL at 1.10 firm
  - watch: bbo
  - order: M = MM1 buy 4 CALL at 1.10 market_maker
    expect:
      - MM1 removed CALL anti_internalization
      - M bought 4 at 1.10
      - F sold 4 at 1.10
      - CALL bbo none x 6@1.10
  - watch: nothing
  - quote: MM1 CALL 10@1.00 x 10@1.10
