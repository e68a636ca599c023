"""Random days under the audit: see tests/matching/audit for what must hold after every command."""

from collections import Counter

import pytest

from bxsim.exchange.matching import commands
from bxsim.exchange.matching import events as ev
from bxsim.exchange.matching.protections import reference_best
from bxsim.exchange.matching.terms import NOTHING, TimeInForce
from tests.matching.flow import Flow
from tests.matching.harness import CALL, PUT, Market

CENTRE = 1000  # far from zero, where the rules for buys and sells differ


def run_day(seed, steps=120):
    flow = Flow(seed)
    events = [event for step in flow.run(steps) for event in step]
    state = flow.market.engine.state
    assert (state.timers, state.waiting) == ({}, {})
    assert {order.tif for order in state.orders.values()} <= {TimeInForce.GTC}
    for series in (CALL, PUT):
        flow.market.send(commands.DelistSeries(series))
    assert flow.market.audit.ledger.orders == {}, "an order has ended with no message"
    return events


@pytest.mark.parametrize("first_seed", range(0, 120, 30))
def test_the_invariants_hold(first_seed):
    seen = Counter()
    for seed in range(first_seed, first_seed + 30):
        print("seed", seed)  # shown if it fails
        seen.update(map(type, run_day(seed)))
    assert seen.keys() == set(ev.Event.__subclasses__())  # or the flow has stopped reaching a rule


def test_the_same_commands_give_the_same_events():
    assert run_day(0) == run_day(0)


def reflect(price):
    return price and 2 * CENTRE - price


class WithMirror(Market):
    """A second class gets every command with its sides and prices reflected."""

    def __init__(self, **settings):
        self.mirror, self.reflected = None, []
        settings["market_order_spread"] = 2 * CENTRE
        super().__init__(**settings)
        self.mirror = Market(**settings)
        self.mirror.wording.names = self.wording.names

    def send(self, command):
        if self.mirror is None:
            return super().send(command)
        reflected = type(command)(**command.fields())
        if isinstance(command, commands.NewOrder | commands.ReplaceOrder):
            if (
                not command.price and not self._two_sided()
            ):  # a missing bid is zero, and a missing offer refuses
                command.price = CENTRE
            reflected.price = reflect(command.price)
        if isinstance(command, commands.NewOrder):
            reflected.side = -command.side
        if isinstance(command, commands.NewQuote | commands.AwayQuote):
            reflected.bid, reflected.bid_size = reflect(command.ask), command.ask_size
            reflected.ask, reflected.ask_size = reflect(command.bid), command.bid_size
        self.mirror.send(reflected)
        self.reflected += self.mirror.events
        return super().send(command)

    def wait(self, ms=0, ns=0):
        self.mirror.wait(ms, ns)
        self.reflected += self.mirror.events
        return super().wait(ms, ns)

    def _two_sided(self):
        books = [self.engine.state.book(series) for series in (CALL, PUT)]
        return all(reference_best(side) != NOTHING for book in books for side in (book.bids, book.asks))


def fills(events, mirrored):
    found = []
    for each in events:
        if isinstance(each, ev.Executed):
            side, price = (-each.side, reflect(each.price)) if mirrored else (each.side, each.price)
            found.append((each.order_id, each.participant, each.series, side, each.quantity, price))
    return sorted(found)


def test_a_mirrored_day_gives_mirrored_fills():
    compared = 0
    for seed in range(25):
        print("seed", seed)
        flow = Flow(seed, CENTRE, WithMirror)
        for events in flow.run(120):
            ours, theirs = fills(events, False), fills(flow.market.reflected, True)
            slack = any(
                isinstance(each, ev.Imbalance) for each in events
            )  # it takes the higher of two prices
            assert [each[:-1] for each in ours] == [each[:-1] for each in theirs]
            assert all(0 <= own[-1] - other[-1] <= slack for own, other in zip(ours, theirs, strict=True))
            compared += len(ours)
            flow.market.reflected = []
    assert compared > 500
