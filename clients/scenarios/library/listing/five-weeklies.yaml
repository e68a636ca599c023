format: 1
title: The Monday after an expiration has five weeklies again
cites: Options 4 Sec. 5, Supplementary Material .03
reading: The place that an expiration frees is filled on the next business day.
venue:
  date: 2027-03-12
  classes: [{symbol: XYZ, programs: weekly, series: []}]
steps:
  - call: PUT /api/series/XYZ270430C00100000
    status: 409
  - call: POST /api/clock/advance
    body: {days: 1}
  - call: GET /api/classes/XYZ
    reply:
      expirations:
        - {date: 2027-03-19, term: monthly}
        - {date: 2027-03-25, term: weekly}
        - {date: 2027-04-02, term: weekly}
        - {date: 2027-04-09, term: weekly}
        - {date: 2027-04-16, term: monthly}
        - {date: 2027-04-23, term: weekly}
        - {date: 2027-04-30, term: weekly}
        - ...
