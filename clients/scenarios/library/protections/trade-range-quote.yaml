format: 1
title: A quote has an Acceptable Trade Range too
cites: Chapter VI Sec. 18(b)(1)(A)
reading: A returned quote is removed on both sides, and needs no re-entry.
venue:
  atr: [{at_least: 0, range: 0.05}]
  atr_instances: 1
steps:
  - order: S = BRK2 sell 10 CALL at 0.90
  - watch: bbo
  - quote: MM1 CALL 30@1.30 x 5@1.50
    expect:
      - MM1 bought 10 CALL at 0.90
      - S sold 10 at 0.90
      - CALL bbo 20@0.95 x 5@1.50 ask_not_firm
  - advance: 250 ms
    expect:
      - MM1 removed CALL system
      - CALL bbo none x none firm
  - quote: MM1 CALL 30@1.30 x 5@1.50
    expect: CALL bbo 30@1.30 x 5@1.50 firm
