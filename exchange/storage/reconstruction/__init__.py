"""A session's state from what was sent, when its journal gives something else under this release's rules.

No earlier rule is kept for this. The streams give the facts: orders, fills, ids and the displayed book. The
journal, run under the present rules, gives what does not depend on matching. It also lends what no message
carries (hidden prices, timers, reasons) to each order and trade about which it says just what was sent.
"""
