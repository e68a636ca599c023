format: 1
title: An IOC order is neither routed nor exposed, and does not trade through the away offer
cites: [Chapter VI Sec. 1(g)(2), Chapter VI Sec. 11(a)]
reading: The sentence that let an IOC order route is deleted from the rule, so none does.
steps:
  - order: S = BRK2 sell 10 CALL at 1.15
  - away: CBOE CALL none x 10@1.10
  - watch: depth alerts
  - order: B = BRK1 buy 5 CALL at 1.15 ioc seek
    expect: B cancelled immediate_or_cancel
  - advance: 1 second
