format: 1
title: A half day closes at 13:00, and a late class 15 minutes after the others
cites: Chapter VI Sec. 1(g)(2)
reading: The rule says only "market close". On a whole day the times are 16:00 and 16:15.
venue:
  date: 2026-12-24
  classes: [{symbol: ABC, price: 50, late_close: yes, series: ABC270115C00050000}]
steps:
  - order: X = BRK1 buy 5 CALL at 1.00
  - order: A = BRK1 buy 5 ABC270115C00050000 at 1.00
  - watch: states
  - advance: to 13:00:00
    expect:
      - XYZ is closed
      - X cancelled supervisory
  - advance: 15 minutes
    expect:
      - ABC is closed
      - A cancelled supervisory
