format: 1
title: An offer at the lowest increment needs no bid to count as a two-sided quote
cites: Chapter VII Sec. 14(f)(1)
reading: No bid could be below that offer. Any higher offer needs a bid.
venue:
  classes: [{symbol: XYZ, mpv: nickel}]
steps:
  - quote: LMM1 CALL none x 10@0.05
  - quote: LMM1 PUT none x 10@0.10
  - advance: 1 minute
  - call: GET /api/reports/obligations?participant=LMM1
    reply: [{quoted_seconds: 60, one_side_seconds: 60}, ...]
