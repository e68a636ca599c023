format: 1
title: Any other market maker must quote both sides 60% of the time, each day and over the month
cites: Chapter VII Sec. 6(d)i.1)
reading: Its quotes count at any width.
venue:
  classes: [{symbol: XYZ, series: XYZ270115C00100000}]
steps:
  - quote: MM1 CALL 10@1.00 x 10@9.00
  # 234 of the day's 390 minutes.
  - advance: 234 minutes
  - quote: MM1 CALL 10@1.00 x none
  - advance: to 16:00:00
  - call: GET /api/reports/obligations?participant=MM1
    reply: [{class: "*", percent: 60, required: 60, met: yes, one_side_seconds: 9360}, ...]
  - advance: to 16:00:00 on 2026-12-22
  - call: GET /api/reports/obligations?participant=MM1&period=month
    reply: [{period: 2026-12, class: "*", percent: 30, met: no}, ...]
