format: 1
title: A cancel waits for the away market, so that no execution follows it
cites: [Chapter VI Sec. 11(a)(1)(D), OTTO's Pending]
reading: What is on the book leaves it at once.
steps:
  - away_settings: CBOE delay_ms 500 fill_percent 60
  - away: CBOE CALL none x 10@1.10
  - order: B = BRK1 buy 25 CALL at 1.10 seek
  - advance: 200 ms
  - watch: bbo
  - cancel: B
    expect:
      - B pending
      - CALL bbo none x none
  - advance: 500 ms
    expect:
      - B bought 6 at 1.10 routed_out
      - B cancelled user
