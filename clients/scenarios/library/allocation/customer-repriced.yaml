format: 1
title: A Public Customer that is re-priced stays ahead of a later one
cites: Chapter VI Sec. 10(1)(C)(1)(a)
steps:
  - away: ISE CALL 5@2.00 x none
  - order: EARLY = BRK1 sell 4 CALL at 1.90
  - order: LATE = BRK2 sell 4 CALL at 2.00
  # EARLY follows the away bid down and back, while LATE never leaves 2.00.
  - away: ISE CALL 5@1.99 x none
  - away: ISE CALL 5@2.00 x none
  - order: B = BRK2 buy 5 CALL at 2.00 firm
    expect:
      - EARLY sold 4 at 2.00
      - LATE sold 1 at 2.00
      - B bought 4 at 2.00
      - B bought 1 at 2.00
