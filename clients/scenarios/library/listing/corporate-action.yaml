format: 1
title: A corporate action lists a new chain, in a class whose series were given too
cites: Options 4 Sec. 5(b)
reading: The standard series move to a new root, and the rules list a chain at the new price.
steps:
  - call: POST /api/classes/XYZ/adjust
    body: {contract_size: 200, price: 50}
    reply: {root: XYZ1, listed: [..., XYZ270115C00050000, XYZ270115P00050000, ...]}
  - order: NEW = BRK1 buy 1 XYZ270115C00050000 at 1.00
  - order: OLD = BRK1 buy 1 XYZ1270115C00100000 at 1.00
