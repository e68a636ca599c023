format: 1
title: Small orders that go to LMMs are reviewed each quarter against 40% of all volume
cites: Chapter VI Sec. 10(1)(C)(1)(b)(2)
reading: A busted trade does not count.
steps:
  - quote: LMM1 CALL 50@1.00 x 50@1.10
  - order: B1 = BRK1 buy 4 CALL at 1.10
    expect:
      - LMM1 sold 4 CALL at 1.10
      - B1 bought 4 at 1.10
  - order: B2 = BRK1 buy 6 CALL at 1.10
    expect:
      - LMM1 sold 6 CALL at 1.10
      - B2 bought 6 at 1.10
  - call: GET /api/reports/small-orders
    reply: [{quarter: 2026-Q4, contracts: 10, percent: 40, met: yes}]
  - watch: trades
  - staff: bust 2
    expect:
      - B2 busted 6 at 1.10
      - CALL broken 6 at 1.10
  - call: GET /api/reports/small-orders
    reply: [{contracts: 4, percent: 100, met: no}]
