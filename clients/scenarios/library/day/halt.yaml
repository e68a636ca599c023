format: 1
title: A halt purges quotes, keeps orders and ends with an opening
cites: [Chapter VI Sec. 18(a)(1)(A), Chapter VI Sec. 11(a)(1)(A)]
reading: The rules only refer to halts. New interest is accepted without trading, and quotes need no re-entry.
steps:
  - quote: MM1 CALL 10@1.00 x 10@1.20
  - order: B = BRK1 buy 5 CALL at 1.10
  - watch: states trades
  - halt: XYZ
    expect:
      - XYZ is halted
      - MM1 purged XYZ system
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - resume: XYZ
    expect:
      - XYZ is reopening
      - XYZ is trading
      - CALL traded 5 at 1.10 reopening
      - B bought 5 at 1.10 opening
      - MM1 sold 5 CALL at 1.10 opening
