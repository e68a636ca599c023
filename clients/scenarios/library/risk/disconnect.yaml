format: 1
title: A market maker's quotes are purged when it disconnects
cites: Chapter VI Sec. 18(c)(2)(F)
reading: The rule asks for a re-entry after a threshold only, so none is needed here.
steps:
  - quote: MM1 CALL 10@1.00 x 10@1.10
  - watch: bbo
  - disconnect: MM1 sqf
    expect: CALL bbo none x none
  - connect: MM1 sqf
  - quote: MM1 CALL 10@1.00 x 10@1.10
    expect: CALL bbo 10@1.00 x 10@1.10
