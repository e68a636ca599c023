"""The way to start a server in the test's own process."""

import asyncio
import itertools
from contextlib import AsyncExitStack

import aiohttp

from bxsim.exchange.cli.hosting import host_venue
from tests.support.wire import Wire


class Venue:
    def __init__(self, config, **options):
        self.config = config
        self.ids = (f"ID{number}" for number in itertools.count(1))
        self._options = options
        self._stack = AsyncExitStack()

    async def __aenter__(self):
        hosted = await self._stack.enter_async_context(host_venue(self.config, **self._options))
        self.hosted, self.server, self.ports, self.token = hosted, hosted.server, hosted.ports, hosted.token
        self.sequencer = hosted.server.sequencer
        self.http = await self._stack.enter_async_context(
            aiohttp.ClientSession(f"http://127.0.0.1:{self.ports['http']}")
        )
        return self

    async def __aexit__(self, *_):
        await self._stack.aclose()

    def instrument_id(self, series):
        listed = self.sequencer.day.venue.instruments.values()
        return next(each.instrument_id for each in listed if str(each.symbol) == series)

    async def open(self, port_name):
        """A connection that has not logged in."""
        wire = Wire(port_name, *await asyncio.open_connection("127.0.0.1", self.ports[port_name]))
        self._stack.callback(wire.close)
        return wire

    async def connect(self, port_name, username="BROKER", sequence=0, **request):
        """Logged in; by default at the next new message."""
        wire = await self.open(port_name)
        await wire.log_in(username, sequence=sequence, **request)
        return wire

    async def request(self, method, path, json=None):
        """A control call's status and JSON."""
        headers = {"Authorization": f"Bearer {self.token}"}
        async with self.http.request(method, path, json=json, headers=headers) as response:
            return response.status, await response.json()

    async def call(self, method, path, json=None):
        status, content = await self.request(method, path, json)
        assert status == 200, content
        return content

    async def advance(self, ms=None, **body):
        return await self.call("POST", "/api/clock/advance", body or {"ms": ms})
