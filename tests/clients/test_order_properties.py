"""Each order client's orders and positions are the exchange's, through pipelines, cuts, restarts and days."""

import asyncio
import json
import os
import tempfile
from collections import Counter
from contextlib import AsyncExitStack
from functools import wraps
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from msgspec.structs import replace

from bxsim.clients import Address, FixClient, OrderClient, Rejected
from tests.support.fix_wire import fix_tables
from tests.support.relay import Relay
from tests.support.restarts import Site
from tests.support.small_venue import CALL, PUT

EXAMPLES = int(os.environ.get("BXSIM_EXAMPLES", "12"))
SIDE_OF = {CALL: "buy", PUT: "sell"}  # so the client never trades with itself
PRICES = st.sampled_from(["1.00", "1.01", "1.02"])
SERIES = st.sampled_from([CALL, PUT])
SIZES = st.integers(1, 12)
WHICH = st.integers(0, 1)
ORDERS = st.tuples(st.just("order"), SERIES, SIZES, PRICES, st.sampled_from(["gtc", "gtc", "day", "ioc"]))
CALLS = st.one_of(
    ORDERS,
    st.tuples(st.just("price"), WHICH, PRICES),
    st.tuples(st.just("quantity"), WHICH, SIZES),
    st.tuples(st.just("cancel"), WHICH, st.booleans()),
)


def on_the_loop(method):
    @wraps(method)
    def run(self, *arguments, **keywords):
        return self.runner.run(asyncio.wait_for(method(self, *arguments, **keywords), 30))

    return run


class Trading(RuleBasedStateMachine):
    def __init__(self, kind):
        super().__init__()
        self.kind, self.runner, self.stack = kind, asyncio.Runner(), AsyncExitStack()
        self.orders = []  # all that the client has returned or found open
        self.days, self.earlier_days = 0, Counter()
        self.start()

    @on_the_loop
    async def start(self):
        self.site = Site(Path(self.stack.enter_context(tempfile.TemporaryDirectory())))
        await self.site.start(**fix_tables())
        self.stack.push_async_callback(self.site.stop)
        self.relay = await self.stack.enter_async_context(Relay(self.site.venue.ports[self.kind._PORT]))
        await self.connect()

    def teardown(self):
        with self.runner:
            self.runner.run(self.client.close())
            self.runner.run(self.stack.aclose())

    def address(self):
        direct = Address(**self.site.venue.ports, token=self.site.venue.token)
        return replace(direct, **{self.kind._PORT: self.relay.port})

    async def connect(self):
        options = {"comp_id": "BRKR"} if self.kind is FixClient else {}
        self.client = self.kind(self.address(), "BROKER", "secret", participant="BRK1", **options)
        await self.client.connect()

    def begin(self, calls):
        """Starts the calls, and gives what must be true of the orders that they name."""
        client, open_orders = self.client, list(self.client.open_orders.values())
        started, wanted = [], {}
        for name, *terms in calls:
            if name == "order":
                symbol, size, price, tif = terms
                started.append(client.order(SIDE_OF[symbol], symbol, size, price, tif=tif))
            elif open_orders:
                order, value = open_orders[terms[0] % len(open_orders)], terms[1]
                if name == "cancel":
                    started.append(client.cancel(order.id if value else order))
                    wanted.setdefault(order, {})["done"] = "True"
                else:
                    started.append(client.replace(order, **{name: value}))
                    if name == "price" or value > order.filled:
                        wanted.setdefault(order, {})[name] = str(value)
        return asyncio.gather(*started, return_exceptions=True), wanted

    async def finish(self, outcomes, wanted):
        for outcome in await outcomes:
            if isinstance(outcome, BaseException) and not isinstance(outcome, Rejected):
                raise outcome
            if hasattr(outcome, "fills") and outcome not in self.orders:
                self.orders.append(outcome)
        for order, terms in wanted.items():
            assert order.done or {name: str(getattr(order, name)) for name in terms} == terms

    async def other_firm_trades(self, symbol, size):
        side, price = ("sell", "1.00") if symbol == CALL else ("buy", "1.02")
        body = {"login": "OTHER", "series": symbol, "side": side, "quantity": size, "price": price}
        await self.site.venue.call("POST", "/api/orders", body | {"tif": "ioc"})

    async def positions_today(self):
        venue, positions = self.site.venue, Counter()
        headers = {"Authorization": f"Bearer {venue.token}"}
        async with venue.http.get(
            "/api/reports/trades?participant=BRK1&format=json", headers=headers
        ) as reply:
            for row in json.loads(await reply.text()):
                positions[row["series"], row["side"]] += row["quantity"]
        return positions

    @initialize()
    @on_the_loop
    async def begin_with_a_partly_filled_gtc_order(self):
        await self.finish(*self.begin([("order", CALL, 10, "1.00", "gtc")]))
        await self.other_firm_trades(CALL, 4)

    @rule(order=ORDERS, traded=st.integers(1, 4))
    @on_the_loop
    async def order_and_fill(self, order, traded):
        await self.finish(*self.begin([order]))
        await self.other_firm_trades(order[1], traded)

    @rule(calls=st.lists(CALLS, min_size=2, max_size=6), cut_after=st.none() | st.integers(1, 500))
    @on_the_loop
    async def pipeline(self, calls, cut_after):
        self.relay.budget = cut_after
        await self.finish(*self.begin(calls))
        self.relay.budget = None

    @rule(symbol=SERIES, size=SIZES)
    @on_the_loop
    async def miss_a_fill(self, symbol, size):
        target = await self.relay.cut()
        await self.other_firm_trades(symbol, size)
        self.relay.target = target

    @rule(calls=st.lists(CALLS, max_size=4), turns=st.integers(0, 12), crashes=st.booleans())
    @on_the_loop
    async def restart(self, calls, turns, crashes):
        begun = self.begin(calls)
        for _ in range(turns):
            await asyncio.sleep(0)
        await self.relay.cut()
        self.site.crashes = crashes
        await self.site.restart()
        self.client.address, self.relay.target = self.address(), self.site.venue.ports[self.kind._PORT]
        await self.finish(*begun)

    @precondition(lambda self: self.days < 4)  # long before the series expire
    @rule(missed=st.none() | st.tuples(SERIES, SIZES))
    @on_the_loop
    async def next_day(self, missed):
        """The client may be away from before the close until after a fill on the next day."""
        self.days += 1
        self.earlier_days += await self.positions_today()
        target = await self.relay.cut() if missed else self.relay.target
        await self.site.venue.advance(days=1)
        if missed:
            await self.other_firm_trades(*missed)
        self.relay.target = target
        while not getattr(await self.client.receive(), "new_session", False):
            pass

    @rule()
    @on_the_loop
    async def new_client(self):
        self.orders = [order for order in self.orders if order not in self.client.open_orders.values()]
        await self.client.close()
        await self.connect()
        self.orders += self.client.open_orders.values()

    @invariant()
    @on_the_loop
    async def agrees_with_the_exchange(self):
        await self.client.sync()
        listed = (await self.site.venue.call("GET", "/api/orders?login=BROKER&limit=1000"))["orders"]
        assert {
            id: (order.symbol, order.side, str(order.price), order.open, order.filled, order.quantity)
            for id, order in self.client.open_orders.items()
        } == {
            each["cl_ord_id"]: (
                *(each[name] for name in ("series", "side", "price", "open", "executed")),
                each["open"] + each["executed"],
            )
            for each in listed
        }
        assert set(self.client.open_orders.values()) <= set(self.orders)
        positions = Counter()
        for order in self.orders:
            positions[order.symbol, order.side] += order.filled
        assert +positions == self.earlier_days + await self.positions_today()


@pytest.mark.parametrize("kind", [OrderClient, FixClient])
def test_orders_and_positions_are_the_exchanges(kind):
    chosen = settings(
        max_examples=EXAMPLES,
        stateful_step_count=20,
        derandomize=True,
        database=None,
        phases=[Phase.generate],  # shrinking would take minutes
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: Trading(kind), settings=chosen)
