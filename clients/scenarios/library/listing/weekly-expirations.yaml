format: 1
title: A Thursday opens five weeklies, and none in the week of a monthly
cites: Options 4 Sec. 5, Supplementary Material .03 and .03(b)
reading: They are the five nearest on or after that day.
venue:
  date: 2027-03-11
  classes: [{symbol: XYZ, programs: weekly, series: []}]
steps:
  # March 26 is Good Friday.
  - call: GET /api/classes/XYZ
    reply:
      expirations:
        - {date: 2027-03-12, term: weekly}
        - {date: 2027-03-19, term: monthly}
        - {date: 2027-03-25, term: weekly}
        - {date: 2027-04-02, term: weekly}
        - {date: 2027-04-09, term: weekly}
        - {date: 2027-04-16, term: monthly}
        - {date: 2027-04-23, term: weekly}
        - {term: monthly}
        - {term: monthly}
  - call: PUT /api/series/XYZ270430C00100000
    status: 409
