format: 1
title: An LMM must quote 90% of the time, over all of its classes together
cites: Chapter VII Sec. 14(f)(1)
reading: The figure is time quoted over time open, each summed over the series.
venue:
  classes: [{symbol: ABC, price: 50, lmm: LMM1, series: ABC270115C00050000}]
steps:
  - quote: LMM1 CALL 10@1.00 x 10@1.10
  - quote: LMM1 PUT 10@1.00 x 10@1.10
  - advance: 30 minutes
  - quote: LMM1 ABC270115C00050000 10@1.00 x 10@1.10
  - advance: 69 minutes
  # 267 of 297 minutes.
  - call: GET /api/reports/obligations?participant=LMM1
    reply: [{class: "*", required: 90, met: no}, ...]
  - advance: 1 minute
  - call: GET /api/reports/obligations?participant=LMM1
    reply:
      - {class: "*", percent: 90, met: yes}
      - {class: ABC, percent: 70}
      - {class: XYZ, percent: 100}
