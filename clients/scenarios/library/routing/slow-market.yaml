format: 1
title: Routed contracts are off the book until the away market answers
cites: Chapter VI Sec. 11(a)(1)(D)
reading: The rest is worked at once, and what is not filled joins it.
steps:
  - away_settings: CBOE delay_ms 500 fill_percent 60
  - away: CBOE CALL none x 10@1.10
  - order: B = BRK1 buy 25 CALL at 1.10 seek
  - watch: bbo
  - advance: 200 ms
    expect: CALL bbo 15@1.10 x none
  - advance: 499 ms
  - advance: 1 ms
    expect:
      - B bought 6 at 1.10 routed_out
      - CALL bbo 19@1.10 x none
