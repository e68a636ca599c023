"""A seeded flow of everything, in which both feeds, the control API and the reports must agree."""

from collections import Counter
from decimal import Decimal
from random import Random

import pytest

from bxsim.clients import DepthBook
from bxsim.protocol import depth, otto, sqf, top
from tests.support.random_requests import SERIES, SYMBOLS, VENUE, Flow, staff_acts
from tests.support.small_venue import ROUTED


class Observer:
    """What a firm that reads every port knows."""

    def __init__(self):
        self.book = DepthBook()
        self.best = {(series, side): (0, 0) for series in SERIES for side in "BS"}
        self.top_volume, self.depth_volume = Counter(), Counter()  # by cross id and price
        self.reported = {"B": Counter(), "S": Counter()}
        self.match_ids = []
        self.finished = set()

    def on_top(self, message):
        if isinstance(message, top.Trade):
            self.top_volume[message.cross_id, message.price] += message.volume
        elif message.code in b"qQ":
            self.best[message.instrument_id, "B"] = (message.bid_price, message.bid_size)
            self.best[message.instrument_id, "S"] = (message.ask_price, message.ask_size)
        elif message.code in b"bBaA":
            self.best[message.instrument_id, "B" if message.code in b"bB" else "S"] = (
                message.price,
                message.size,
            )

    def on_depth(self, message):
        if isinstance(message, depth.Executed):
            shown = [each for side in "BS" for each in self.book.interest(message.instrument_id, side)]
            (price,) = [each.price for each in shown if each.reference == message.reference]
            self.depth_volume[message.cross_id, price] += message.volume
        elif getattr(message, "printable", "") == "Y":
            self.depth_volume[message.cross_id, message.price] += message.volume
        self.book.apply(message)

    def on_report(self, message):
        if isinstance(message, otto.OrderCanceled):
            self.finished.add(message.order_id)
        elif isinstance(message, otto.OrderReplaced):
            self.finished.add(message.orig_order_id)
        elif isinstance(message, otto.OrderExecuted):
            assert message.order_id not in self.finished
            self._executed(message, message.side, message.quantity)
        elif isinstance(message, sqf.QuoteExecuted):
            self._executed(message, message.side, message.contracts)
        elif isinstance(message, sqf.SweepNotification) and message.notification_type == "E":
            self._executed(message, "S" if message.side == "B" else "B", message.contracts)

    def _executed(self, message, side, contracts):
        self.match_ids.append(message.match_id)
        if message.liquidity != ROUTED:
            self.reported[side][message.cross_id, message.price] += contracts

    def assert_agrees_with(self, book):
        series = book["instrument_id"]
        for side, name, levels in (("B", "bids", self.book.bids), ("S", "asks", self.book.asks)):
            listed = [
                (Decimal(each["display_price"]), each["size"], each["kind"] == "quote")
                for each in book[name]
                if each["display_price"]
            ]
            shown = [(each.price, each.size, each.is_quote) for each in self.book.interest(series, side)]
            assert sorted(shown) == sorted(listed)
            assert self.best[series, side] == next(iter(levels(series)), (0, 0))


@pytest.mark.parametrize("seed", range(4))
async def test_the_feeds_rebuild_the_book(open_floor, seed):
    floor, flow, observer = await open_floor(**VENUE), Flow(Random(seed)), Observer()
    orders = await floor.venue.connect("otto", "MAKER")
    for _ in range(60):
        reports = await floor.maker.ask(*(flow.sqf_request() for _ in range(2)))
        reports += await orders.ask(*(flow.otto_request() for _ in range(6)))
        await staff_acts(floor, flow)
        for message in reports + await orders.heard() + await floor.maker.heard():
            observer.on_report(message)
        for message in await floor.top.heard():
            observer.on_top(message)
        for message in await floor.depth.heard():
            observer.on_depth(message)
        for symbol in SYMBOLS.values():
            observer.assert_agrees_with(await floor.call("GET", f"/api/books/{symbol}"))

    assert len(observer.top_volume) > 20
    assert observer.depth_volume == observer.top_volume
    assert (
        observer.reported["B"] | observer.reported["S"] == observer.top_volume
    )  # an away sweeper gets no report
    assert len(set(observer.match_ids)) == len(observer.match_ids)
