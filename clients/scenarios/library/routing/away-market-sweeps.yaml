format: 1
title: An away market that crosses a DNR order sends an order, which is executed
cites: Chapter VI Sec. 11(a)(1)(C)
reading: That order is an IOC ISO for the market's displayed size, and only a market that is set to sweep sends it.
steps:
  - away_settings: CBOE sweeps yes
  - order: B = BRK1 buy 10 CALL at 1.10
  - watch: trades
  - away: ISE CALL none x 4@1.09
  - away: CBOE CALL none x 4@1.08
    expect:
      - B bought 4 at 1.10 maker
      - CALL traded 4 at 1.10 intermarket_sweep
