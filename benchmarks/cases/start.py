"""Start to ready for a small venue.

The time is from starting the interpreter to seeing the ready file, which is looked for every 2 ms. The venue
has three classes, whose chains the listing rules make at start-up, two market makers and a firm. The clock
starts at the open, and the data folder is new. A run is the median of three starts.

A start counts only if the directory has a chain for each class, and an order sent straight away is accepted
and trades, which it can do only in an open market.

It leaves out a cold disk cache, compiling to bytecode on the first start after an install, recovery from an
earlier journal, and bots.
"""

from functools import partial
from statistics import median

from benchmarks import expect, order_flow, servers, venues
from benchmarks.builds import Build
from benchmarks.case import Quantity, Row, Sample, Sizes, Target, Trial
from benchmarks.client import Connection, fields, transfer
from benchmarks.flow import Order
from benchmarks.order_flow import FIRM
from bxsim.protocol import otto

_SYMBOLS = ("C0", "C1", "C2")
_CONFIG = (
    venues.VENUE
    + "".join(venues.option_class(symbol, 0) for symbol in _SYMBOLS)
    + venues.market_makers(["MM0", "MM1"])
    + venues.firm(FIRM)
)
_TRADE = [Order(1, 0, buy=True, cents=100, quantity=1), Order(2, 0, buy=False, cents=100, quantity=1)]


def rows(sizes: Sizes) -> list[Row]:
    trial = Trial("start to ready", partial(_measure, starts=sizes.starts))
    return [Row(trial, Quantity.SECONDS, target=Target("under 1 s", lambda seconds: seconds < 1))]


def _measure(build: Build, starts: int) -> Sample:
    samples = [_start(build) for _ in range(starts)]
    return samples[0] | {Quantity.SECONDS: median(each[Quantity.SECONDS] for each in samples)}


def _start(build: Build) -> Sample:
    with servers.exchange(build, _CONFIG) as server, Connection(server.ports["otto"], FIRM) as sender:
        transfer({sender: order_flow.marked(b"", "subscribed")})
        directory = list(
            fields(sender.take_messages(), otto.InstrumentDirectory, "product_id", "instrument_id")
        )
        expect("classes in the directory", len({product for product, _ in directory}), len(_SYMBOLS))
        orders = b"".join(order_flow.encode(order, [directory[0][1]]) for order in _TRADE)
        transfer({sender: order_flow.marked(orders, "traded")})
        order_flow.check_replies(sender.take_messages(), _TRADE, traded=1, cents=100)
    return {Quantity.SECONDS: server.seconds_to_ready, Quantity.SERIES: len(directory)}
