format: 1
title: A smaller order keeps its time priority, and a larger one loses it
cites: [Chapter VI Sec. 10(1)(A), OTTO's Replace Order]
steps:
  - order: A1 = BRK2 sell 10 CALL at 1.10
  - order: Z = BRK2 sell 10 CALL at 1.10
  - replace: A2 = A1 for 8 at 1.10
    expect: A2 replaces A1 leaving 8
  - order: B1 = BRK1 buy 3 CALL at 1.10
    expect:
      - A2 sold 3 at 1.10
      - B1 bought 3 at 1.10
  # The quantity is the total, with the 3 that have traded.
  - replace: A3 = A2 for 12 at 1.10
    expect: A3 replaces A2 leaving 9
  - order: B2 = BRK1 buy 3 CALL at 1.10
    expect:
      - Z sold 3 at 1.10
      - B2 bought 3 at 1.10
  - cancel: A2
    expect: A2 rejected order_not_found
  - cancel: A3
    expect: A3 cancelled user
