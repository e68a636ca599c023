format: 1
title: A held order with a minimum quantity meets the whole book once the class has opened
cites: Chapter VI Sec. 1(g)(2)
reading: It is worked last, so it also finds what arrived after it.
venue: {start: 09:15:00}
steps:
  - order: S = BRK1 sell 12 CALL at 2.00 ioc min 8
  - order: B = BRK2 buy 3 CALL at 2.01 firm
  - quote: MM2 CALL 6@2.00 x 6@2.20
  - advance: to 09:30:00
    expect:
      - B bought 3 at 2.01
      - MM2 bought 6 CALL at 2.00
      - S sold 3 at 2.01
      - S sold 6 at 2.00
      - S cancelled immediate_or_cancel
