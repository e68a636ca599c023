format: 1
title: Orders outlive a disconnect unless their login says otherwise, and what was missed is replayed
cites: [OTTO's cancel on disconnect, SoupBinTCP's sequence numbers]
venue:
  logins: [{username: BRK2, cancel_orders_on_disconnect: yes}]
steps:
  - order: B1 = BRK1 buy 10 CALL at 1.00
  - order: B2 = BRK2 buy 10 CALL at 1.01
  - disconnect: BRK1
  - disconnect: BRK2
  - sweep: W = MM1 sell 4 CALL at 1.00
    expect: W sold 4 at 1.00
  - connect: BRK1
    expect: B1 bought 4 at 1.00
  - connect: BRK2
    expect: B2 cancelled disconnect
