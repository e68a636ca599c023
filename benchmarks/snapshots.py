"""`python -m benchmarks.snapshots`."""

import select
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import count
from math import ceil
from pathlib import Path
from typing import Annotated

import typer

from benchmarks import BenchmarkError, builds, expect, order_flow, quoting, venues
from benchmarks.builds import Build
from benchmarks.client import Connection, message_count, transfer
from benchmarks.flow import Order
from benchmarks.order_flow import FIRM
from benchmarks.quoting import BLOCK, Market
from benchmarks.servers import Server
from bxsim.protocol import depth, feed, soup

LONGEST_HOLD = 0.1  # seconds
_MAKERS = 3
_PATIENCE = 300  # seconds for one snapshot
_CONFIG = venues.firm(FIRM) + "[ports]\ntop_glimpse = 9107\ndepth_glimpse = 9108\n"
_END = soup.packet(soup.SEQUENCED, feed.EndOfReplay(sequence="").encode())


def main(
    series: Annotated[int, typer.Option(min=BLOCK, max=200_000, help="Each has three quotes.")] = 100_000,
    orders: Annotated[int, typer.Option(min=1, max=500_000, help="They rest in one series.")] = 100_000,
    readers: Annotated[int, typer.Option(min=1, max=400, help="They log in and read nothing.")] = 100,
    python: Annotated[Path, typer.Option(help="The server's interpreter.")] = Path(sys.executable),
) -> None:
    """Takes Glimpse snapshots of a large venue while another firm trades.

    That firm sends one order after another. The hold is the most processor time
    that the server spent between an order and its reply. The wait is the longest
    on the wall clock, which also counts the machine's other work. Then readers
    that never read log in, each after an order has changed the deep book.
    """
    try:
        for line in measure(builds.find(python), series, orders, readers):
            print(line, flush=True)
    except BenchmarkError as error:
        raise SystemExit(f"The benchmark failed: {error}") from None


class _Trader:
    """Bids a cent in the first series, which is below every quote."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._ids = count(1)
        self.resting = 0

    def rest(self, orders: int) -> None:
        requests = b"".join(self._order() for _ in range(orders))
        transfer({self._connection: order_flow.marked(requests, f"rested {self.resting}")})
        self._connection.take_messages()

    def round_trip(self) -> float:
        return self._connection.round_trip(self._order()) / 1e9

    def _order(self) -> bytes:
        self.resting += 1
        return order_flow.encode(Order(next(self._ids), 0, buy=True, cents=1, quantity=1), [1])


def measure(build: Build, series: int, orders: int, readers: int) -> Iterator[str]:
    market = Market(ceil(series / BLOCK), _MAKERS, requotes=0, seed=1)
    series = market.classes * BLOCK
    with quoting.logged_in(build, market, _CONFIG) as makers, ExitStack() as stack:
        server = makers.server
        transfer(makers.first_quotes)
        trader = _Trader(stack.enter_context(Connection(server.ports["otto"], FIRM, sequence=0)))
        trader.rest(orders)
        yield f"{build.name}: {series:,} series with {_MAKERS} quotes each, and {orders:,} orders in one"
        before = server.resident_mib()
        for name in ("top", "depth"):
            for which in ("first", "next"):
                yield f"  {name:<6}{which:<6}{_snapshot(server, trader, name, series)}"
        kept = server.resident_mib()
        yield f"  kept for later snapshots: {kept - before:.0f} MiB"
        for _ in range(readers):
            trader.rest(1)
            stack.enter_context(Connection(server.ports["depth_glimpse"], FIRM)).receive()
        yield f"  with {readers} readers that do not read: {server.resident_mib() - kept:.0f} MiB more"


def _snapshot(server: Server, trader: _Trader, name: str, series: int) -> str:
    sent, resting = message_count(server.ports[name], FIRM), trader.resting
    hold = wait = 0.0
    began, busy = time.perf_counter(), server.scheduled_seconds()[0]
    with Connection(server.ports[f"{name}_glimpse"], FIRM) as reader:
        while reader.tail[-len(_END) :][:4] != _END[:4] or not reader.tail.endswith(b" "):
            if time.perf_counter() - began > _PATIENCE:
                raise BenchmarkError(f"the snapshot had not ended after {_PATIENCE} seconds")
            if select.select([reader], [], [], 0)[0]:
                reader.receive()
            before = server.scheduled_seconds()[0]
            wait = max(wait, trader.round_trip())
            hold = max(hold, server.scheduled_seconds()[0] - before)
        seconds = server.scheduled_seconds()[0] - busy
        messages = reader.take_messages()
    kinds = Counter(message[:1] for message in messages)
    expect("the number in End of Snapshot", int(messages[-1][1:]), sent + 1)
    expect("series in the snapshot", kinds[feed.Directory.code], series)
    if name == "depth":
        expect("orders in the snapshot", kinds[depth.AddOrderShort.code], resting)
        expect("quotes in the snapshot", kinds[depth.AddQuoteShort.code], series * _MAKERS)
    return (
        f"{len(messages):>9,} messages from {sent:>9,} in {seconds:.2f} s of the server's time; "
        f"hold {hold * 1000:.0f} ms, wait {wait * 1000:.0f} ms{'  MISSED' if hold > LONGEST_HOLD else ''}"
    )


if __name__ == "__main__":
    typer.run(main)
