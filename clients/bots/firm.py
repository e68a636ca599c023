"""A bot's connection, which is made again whenever it has been lost."""

import asyncio
from contextlib import suppress
from random import Random
from typing import ClassVar, Generic, TypeVar

from bxsim.clients import ClientError, OrderClient, QuoteClient, Received
from bxsim.clients.bots.market import Market
from bxsim.clients.bots.plan import Account, Plan

_C = TypeVar("_C", OrderClient, QuoteClient)


class Firm(Generic[_C]):
    _ROLE: ClassVar[str]

    def __init__(self, kind: type[_C], account: Account, plan: Plan, market: Market) -> None:
        self.id = account.participant
        self._kind: type[_C] = kind
        self._account = account
        self._plan = plan
        self._market = market
        self._random = Random(f"{plan.seed} {self._ROLE} {self.id}")
        self._link: tuple[_C, asyncio.Task[None]] | None = None

    async def client(self) -> _C:
        if self._link is None or self._link[1].done():
            await self.close()
            user, password = self._account.user, self._account.password
            # Its ids are not seeded: after a restart the exchange would drop them as used.
            client = self._kind(
                self._plan.address, user, password, participant=self.id, reconnect_for=0, backlog=None
            )
            await client.connect()
            self._link = client, asyncio.create_task(self._listen(client))
            self._connected()
        return self._link[0]

    async def close(self) -> None:
        link, self._link = self._link, None
        if link:
            await link[0].close()
            await link[1]

    async def _listen(self, client: _C) -> None:
        with suppress(ClientError):
            async for message in client:
                self._hear(client, message)

    def _connected(self) -> None:
        """Drops what was known through the last connection."""

    def _hear(self, client: _C, message: Received) -> None:
        """Takes each message that comes after the login."""
