format: 1
title: A venue can keep a whole firm's market makers apart
cites: Chapter VI Sec. 18(c)(1)
reading: Only the rule's deleted text offers this, so it is a setting that is off by default.
venue:
  anti_internalization: firm
  participants: [{id: MM1, firm: ACME}, {id: MM2, firm: ACME}]
steps:
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - sweep: W = MM2 sell 4 CALL at 1.00
    expect:
      - MM1 removed CALL anti_internalization
      - W cancelled
