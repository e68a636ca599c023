format: 1
title: A market maker must have a threshold, with a period of at most 15 seconds
cites: [Chapter VI Sec. 18(c)(2)(G), Chapter VI Sec. 18(c)(2)(A) and (B)]
steps:
  - risk: MM1 interval_ms 1000 percentage 0 volume 0
    expect: MM1 rejected indicator
  - risk: MM1 interval_ms 15001 volume 10
    expect: MM1 rejected indicator
  - risk: MM1 interval_ms 15000 percentage 1 in XYZ
  - call: GET /api/participants/MM1
    reply: {classes: [{interval_ms: 15000, percentage_limit: 1, volume_limit: null}]}
