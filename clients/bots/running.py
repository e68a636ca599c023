"""Gives each bot its turn, step after step."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Self

from bxsim.clients import ClientError, ControlClient, SessionEnded
from bxsim.clients.bots.away import AwayMarkets
from bxsim.clients.bots.brokers import Broker
from bxsim.clients.bots.makers import MarketMaker
from bxsim.clients.bots.market import Market
from bxsim.clients.bots.plan import Plan


class Bots:
    """`warn` is told who is in trouble and why, when that begins. The bot tries again at every step."""

    def __init__(self, plan: Plan, warn: Callable[[str, str], object]) -> None:
        self._pace = plan.pace
        self._warn = warn
        self._troubled: set[str] = set()
        self._control = control = ControlClient(plan.address)
        self._market = market = Market(plan, control)
        self._away = AwayMarkets(plan, market, control)
        self._makers = [MarketMaker(each, plan, market, control) for each in plan.market_makers]
        self._brokers = [Broker(each, plan, market, control) for each in plan.brokers]

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        firms: list[MarketMaker | Broker] = [*self._makers, *self._brokers]
        await asyncio.gather(self._control.close(), *(each.close() for each in firms))

    async def run(self) -> None:
        """Until it is cancelled. A step that runs late is not made up for."""
        clock = asyncio.get_running_loop().time
        while True:
            began = clock()
            await self.step()
            await asyncio.sleep(max(began + self._pace.step - clock(), self._pace.step / 4))

    async def step(self) -> None:
        """Customers go first, so that what they take is quoted again within the step."""
        market = self._market
        if not await self._turn("the venue", market.look):
            return
        for broker in self._brokers:
            await self._turn(f"broker {broker.id}", broker.act, broker)
        await self._turn("the underlyings", market.move)
        if jumped := [each for each in market.classes.values() if each.jumped]:
            for maker in self._makers:
                await self._turn(f"market maker {maker.id}", maker.stand_back, maker)
            for each in jumped:
                each.jumped = False
        await self._turn("the away markets", self._away.act)
        for maker in self._makers:
            await self._turn(f"market maker {maker.id}", maker.act, maker)

    async def _turn(
        self, name: str, action: Callable[[], Awaitable[None]], firm: MarketMaker | Broker | None = None
    ) -> bool:
        try:
            await action()
        except ClientError as error:
            if firm:  # what it has on the book is in doubt, and a new login settles that
                await firm.close()
            if name not in self._troubled and not isinstance(error, SessionEnded):
                self._troubled.add(name)
                self._warn(name, str(error))
            return False
        self._troubled.discard(name)
        return True
