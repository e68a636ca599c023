format: 1
title: The $2.50 program's strikes above $50 stay within $10 of the previous close
cites: Options 4 Sec. 5, Supplementary Material .02
venue:
  classes: [{symbol: XYZ, price: 48.50, programs: two_fifty, series: XYZ270115C00050000}]
steps:
  # The rule's own examples, with closes of $48.50 and $54.
  - call: PUT /api/series/XYZ270115C00027500
  - call: PUT /api/series/XYZ270115C00052500
  - call: PUT /api/series/XYZ270115C00057500
  - call: PUT /api/classes/XYZ/underlying
    body: {price: 54}
  - call: PUT /api/series/XYZ270115C00062500
    status: 409
    reply: {error: ... .02...}
  - advance: 1 day
  - call: PUT /api/series/XYZ270115C00062500
  - call: PUT /api/series/XYZ270115C00067500
    status: 409
