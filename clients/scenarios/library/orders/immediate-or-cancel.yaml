format: 1
title: What an IOC order cannot trade at once is cancelled
cites: Chapter VI Sec. 1(g)(2)
reading: A fill-or-kill order and a minimum quantity count every contract within the limit. A sweep is an IOC order.
steps:
  - order: S1 = BRK2 sell 10 CALL at 1.10
  - order: S2 = BRK2 sell 10 CALL at 1.11
  - order: K = BRK1 buy 21 CALL at 1.11 fok
    expect: K cancelled immediate_or_cancel
  - order: M = BRK1 buy 30 CALL at 1.10 min 11
    expect: M cancelled immediate_or_cancel
  - order: I = BRK1 buy 15 CALL at 1.10 ioc
    expect:
      - S1 sold 10 at 1.10
      - I bought 10 at 1.10
      - I cancelled immediate_or_cancel
  - sweep: W = MM1 buy 15 CALL at 1.11
    expect:
      - S2 sold 10 at 1.11
      - W bought 10 at 1.11
      - W cancelled
