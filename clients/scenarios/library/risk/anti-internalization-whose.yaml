format: 1
title: Only market maker interest under the same identifier is kept apart
cites: Chapter VI Sec. 18(c)(1)
reading: A market maker's order in another capacity is not its own interest.
venue:
  participants: [{id: MM1, firm: ACME}, {id: MM2, firm: ACME}]
steps:
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - order: M = MM2 buy 4 CALL at 1.10 market_maker
    expect:
      - MM1 sold 4 CALL at 1.10
      - M bought 4 at 1.10
  - order: C = MM1 buy 4 CALL at 1.10 customer
    expect:
      - MM1 sold 4 CALL at 1.10
      - C bought 4 at 1.10
