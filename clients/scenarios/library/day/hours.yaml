format: 1
title: Orders and quotes are accepted from 07:00, and trade from 09:30 until the close
cites: [Chapter VI Sec. 1(g)(2), Chapter VI Sec. 11(a)]
reading: Before the opening a crossed book is displayed as it is.
venue:
  start: 06:59:00
steps:
  - order: B1 = BRK1 buy 5 CALL at 1.10
    expect: B1 rejected system_closed
  - watch: states
  - advance: to 07:00:00
    expect: XYZ is pre_open
  - watch: states bbo
  - order: B2 = BRK1 buy 5 CALL at 1.10
    expect: CALL bbo 5@1.10 x none
  - quote: MM1 CALL none x 5@1.10
    expect: CALL bbo 5@1.10 x 5@1.10
  - advance: to 09:29:59.999
  - advance: 1 ms
    expect:
      - XYZ is opening
      - XYZ is trading
      - B2 bought 5 at 1.10 opening
      - MM1 sold 5 CALL at 1.10 opening
      - CALL bbo none x none
  - advance: to 16:00:00
    expect: XYZ is closed
  - order: B3 = BRK1 buy 5 CALL at 1.10
    expect: B3 rejected instrument_closed
  - quote: MM1 CALL 5@1.00 x 5@1.10
    expect: MM1 rejected market_closed
