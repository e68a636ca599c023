"""Order flow on one series, beside the floor.

The flow is 200,000 seeded operations: 60% passive orders within 20 ticks, 30% cancels of live orders and 10%
marketable orders, which are sized to keep about 1,000 resting. The first 1,000 are placed before the clock
starts. The requests are encoded beforehand, and another process sends them unthrottled on one OTTO
connection. The clock runs from the first byte sent to the last reply received. The server is a fresh
`bxsim serve` with the running clock, the journal, the default protections and both feeds; trade details are
off.

The floor is a uvloop server, under the same interpreter, that unpacks each request and packs a 70-byte
reply, with one write for each batch. It gets the same bytes from the same client five times, and the median
counts. The client parses nothing while the clock runs. The share of the time for which each end had a core
is printed, and that for which the server was idle, as it would be if the client were the limit. A server that
was less than 90% busy is named above the table.

A run counts only if nothing is rejected, every order and cancel is confirmed, the contracts traded and their
value are those of a separate model of the book, and a replay of either feed shows those contracts.

It leaves out a network, waiting for the disk (`storage.sync`), feed subscribers, MoldUDP64, away markets,
quotes, replaces and the priority overlays: all orders are one participant's, in the firm capacity.
"""

from functools import partial

from benchmarks import order_flow
from benchmarks.case import Quantity, Row, Sizes, Target, Trial
from benchmarks.flow import Shape

MOST_OF_IT = Target("at least 70%", lambda ratio: ratio >= 0.7)


def shape(sizes: Sizes) -> Shape:
    return Shape(sizes.operations, sizes.resting, sizes.seed)


def trial(sizes: Sizes) -> Trial:
    return Trial("order flow", partial(order_flow.on_exchange, shape=shape(sizes)))


def rows(sizes: Sizes) -> list[Row]:
    floor = Trial("floor", partial(order_flow.on_floor, shape=shape(sizes)))
    target = Target("at least 12%", lambda ratio: ratio >= 0.12)
    return [Row(floor, Quantity.RATE), Row(trial(sizes), Quantity.RATE, floor, target)]
