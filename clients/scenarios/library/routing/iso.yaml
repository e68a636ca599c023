format: 1
title: An intermarket sweep order ignores away markets
cites: Chapter VI Sec. 11(a)
reading: Its sender has taken the better prices already, so it trades through them and never routes.
steps:
  - order: S = BRK2 sell 10 CALL at 1.15
  - away: CBOE CALL none x 10@1.10
  - watch: bbo trades alerts
  - order: B = BRK1 buy 15 CALL at 1.15 iso srch
    expect:
      - B bought 10 at 1.15
      - S sold 10 at 1.15
      - CALL traded 10 at 1.15 intermarket_sweep
      - CALL bbo 5@1.15 x none
  - advance: 1 second
