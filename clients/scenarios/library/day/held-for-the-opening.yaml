format: 1
title: An IOC order that is sent before the opening is held for it
cites: Chapter VI Sec. 1(g)(2)
reading: It is not displayed. An opening-only order is handled alike, and a fill-or-kill order is refused.
venue:
  start: 09:00:00
steps:
  - order: S = BRK2 sell 6 CALL at 1.10
  - watch: bbo
  - order: I = BRK1 buy 10 CALL at 1.10 ioc
  - order: O1 = BRK1 buy 10 CALL at 1.00 opening_only
  - order: K = BRK1 buy 1 CALL at 1.10 fok
    expect: K rejected not_freely_trading
  - advance: to 09:30:00
    expect:
      - S sold 6 at 1.10 opening
      - I bought 6 at 1.10 opening
      - I cancelled immediate_or_cancel
      - O1 cancelled immediate_or_cancel
      - CALL bbo none x none
  - order: O2 = BRK1 buy 10 CALL at 1.00 opening_only
    expect: O2 rejected instrument_state
