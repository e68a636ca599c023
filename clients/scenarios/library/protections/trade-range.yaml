format: 1
title: An order posts at each Threshold Price, and is returned after its last range
cites: [Chapter VI Sec. 18(b)(1)(A), Chapter VI Sec. 18(b)(1)(B)]
reading: The first range counts as an instance, and the order is returned when its last Posting Period ends.
venue:
  atr: [{at_least: 0, range: 0.05}]
  atr_instances: 3
  posting_period_ms: 250
steps:
  - order: S1 = BRK2 sell 10 CALL at 0.90
  - order: S2 = BRK2 sell 10 CALL at 0.95
  - order: S3 = BRK2 sell 10 CALL at 0.97
  - order: S4 = BRK2 sell 10 CALL at 1.00
  - order: S5 = BRK2 sell 10 CALL at 1.40
  - watch: bbo
  - order: B = BRK1 buy 70 CALL at 1.30
    expect:
      - B bought 10 at 0.90
      - B bought 10 at 0.95
      - S1 sold 10 at 0.90
      - S2 sold 10 at 0.95
      - CALL bbo 50@0.95 x 10@0.97 ask_not_firm
  - advance: 249 ms
  - advance: 1 ms
    expect:
      - B bought 10 at 0.97
      - B bought 10 at 1.00
      - S3 sold 10 at 0.97
      - S4 sold 10 at 1.00
      - CALL bbo 30@1.00 x 10@1.40 ask_not_firm
  - advance: 250 ms
    expect: CALL bbo 30@1.05 x 10@1.40 ask_not_firm
  - advance: 250 ms
    expect:
      - B cancelled acceptable_trade_range
      - CALL bbo none x 10@1.40 firm
