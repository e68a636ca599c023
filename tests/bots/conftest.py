"""A venue with the manual clock, and bots that take a step only when the test says so."""

import tomllib
from contextlib import AsyncExitStack
from decimal import Decimal

import pytest

from bxsim.clients import ControlClient, FeedClient
from bxsim.clients.bots.running import Bots
from bxsim.exchange.cli.bots import address_of, plan_for
from bxsim.exchange.config import parse_config
from bxsim.exchange.config.loader import builtin_text
from tests.support.in_process import Venue


def sandbox_of(*symbols, **tables):
    """The built-in sandbox with only these live classes, which makes a test quicker."""
    data = tomllib.loads(builtin_text())
    data["classes"] = [each for each in data["classes"] if each["symbol"] in ("XYZ", *symbols)]
    data["bots"]["live_classes"] = symbols
    for each in data["participants"]:
        if isinstance(each.get("market_maker"), list):
            each["market_maker"] = symbols
    for name, table in tables.items():
        data[name] = data[name] | table if isinstance(table, dict) else table
    return parse_config(data, "test")


class Sandbox(AsyncExitStack):
    async def start(self, config, pace, data):
        hosted = (await self.enter_async_context(Venue(config, data=data))).hosted
        self.address = address_of(hosted.host, hosted.ready())
        self.plan, self.warnings = plan_for(config, self.address, pace), []
        self.control = await self.enter_async_context(ControlClient(self.address))
        self.bots = await self.enter_async_context(Bots(self.plan, lambda *said: self.warnings.append(said)))

    async def step(self, count=1):
        for _ in range(count):
            await self.bots.step()
            await self.control.advance(round(self.plan.pace.step * 1000))

    async def markets(self):
        """The best bid and offer of every listed series."""
        async with FeedClient(self.address) as feed:
            return {each.symbol: feed.best(each.symbol) for each in feed.series if each.tradable}

    async def unquoted(self):
        """The series of the live classes that lack a two-sided market. A worthless one needs no bid."""
        return [
            symbol
            for symbol, best in (await self.markets()).items()
            if not symbol.startswith("XYZ")
            and not (best.ask and (best.bid < best.ask if best.bid else best.ask <= Decimal("0.02")))
        ]

    async def trades(self):
        return await self.control.call("GET", "/api/reports/trades")

    async def price(self, symbol):
        return (await self.control.call("GET", f"/api/classes/{symbol}"))["price"]

    async def standing(self, participant):
        """Its block and its number of quotes in its first class."""
        first = (await self.control.call("GET", f"/api/participants/{participant}"))["classes"][0]
        return first["blocked"], first["quotes"]


@pytest.fixture
async def start_sandbox():
    """`await start_sandbox("BLIMP", venue={...})`. The test fails if it leaves a bot's warning behind."""
    async with AsyncExitStack() as stack:
        started = []

        async def start(*symbols, config=None, pace="calm", data=None, **tables):
            started.append(sandbox := await stack.enter_async_context(Sandbox()))
            await sandbox.start(config or sandbox_of(*symbols, **tables), pace, data)
            return sandbox

        yield start
    assert [each for sandbox in started for each in sandbox.warnings] == []
