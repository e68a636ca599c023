"""A venue in the test's own process, and bare SoupBinTCP connections to it."""

import asyncio
import itertools
from contextlib import AsyncExitStack

import aiohttp

from bxsim.exchange.cli.hosting import host_venue
from bxsim.exchange.config import parse_config
from bxsim.protocol import depth, otto, soup, sqf, top

CALL, PUT, ABC_CALL = "XYZ270115C00100000", "XYZ270115P00100000", "ABC270115C00050000"
LOOSE = {"interval_ms": 1000, "volume": 1_000_000}
MARKET_MAKERS = ["LMM1", "MM1", "MM2", "MM3"]

SMALL = {
    "venue": {"date": "2026-12-21"},
    "classes": [
        {"symbol": "XYZ", "price": "100", "mpv": "penny_all", "lmm": "LMM1", "series": [CALL, PUT]},
        {"symbol": "ABC", "price": "48.50", "algorithm": "pro_rata", "lmm": "LMM1", "series": [ABC_CALL]},
    ],
    "away_markets": [{"name": "CBOE"}, {"name": "ISE"}],
    "participants": [
        *({"id": name, "market_maker": ["XYZ", "ABC"], "risk": LOOSE} for name in MARKET_MAKERS),
        {"id": "BRK1"},
        {"id": "BRK2"},
    ],
    "logins": [
        {"username": "MAKER", "password": "secret", "participants": MARKET_MAKERS},
        {"username": "BROKER", "password": "secret", "participants": ["BRK1"]},
        {"username": "OTHER", "password": "secret", "participants": ["BRK2"]},
    ],
}

DECODERS = {"otto": otto.decode, "sqf": sqf.decode, "top": top.decode, "depth": depth.decode}
TIMEOUT = 10  # only a failing test waits this long
MARKS = itertools.count(1)


def small_config(**tables):
    """SMALL, with a table's keys added or a list replaced."""
    data = dict(SMALL)
    for name, table in tables.items():
        data[name] = {**data.get(name, {}), **table} if isinstance(table, dict) else table
    return parse_config(data, "test")


class Wire:
    """A connection with no help: it sends what it is given, and no heartbeats."""

    def __init__(self, port_name, reader, writer):
        self.port_name = port_name
        self.decode = DECODERS[port_name]
        self.reader, self.writer = reader, writer
        self.accepted = None
        self.credentials = None
        self.sequence = None  # of the next sequenced message

    def send(self, *messages):
        """Messages, or their bytes, each as Unsequenced Data."""
        payloads = [each if isinstance(each, bytes) else each.encode() for each in messages]
        self.writer.write(b"".join(soup.packet(soup.UNSEQUENCED, each) for each in payloads))

    async def packet(self):
        """The next packet that is no heartbeat, type byte first. Empty at the end of the connection."""
        try:
            async with asyncio.timeout(TIMEOUT):
                while True:
                    length = int.from_bytes(await self.reader.readexactly(2))
                    packet = await self.reader.readexactly(length)
                    if packet != soup.SERVER_HEARTBEAT:
                        return packet
        except asyncio.IncompleteReadError:
            return b""

    async def receive(self):
        packet = await self.packet()
        assert packet[:1] in (soup.SEQUENCED, soup.UNSEQUENCED), packet
        if packet[:1] == soup.SEQUENCED and self.sequence is not None:
            self.sequence += 1
        return self.decode(packet[1:])

    async def take(self, count):
        return [await self.receive() for _ in range(count)]

    async def ask(self, *messages):
        """Sends requests, and gives all that has come by the time they are answered."""
        self.send(*messages)
        return await self.heard()

    async def heard(self):
        """All that the server has for this connection so far, so that a test can say "and nothing else"."""
        if self.port_name in ("top", "depth"):
            return await self.take(await self._next_new_message() - self.sequence)
        # The end is marked by a request that is refused and changes nothing. On OTTO it takes a number.
        mark = b"MARK%08d" % next(MARKS)
        self.send(b"MMARK" + mark.ljust(16) if self.port_name == "otto" else b"AC" + mark)
        messages = []
        while mark not in (encoded := (message := await self.receive()).encode()):
            if b"MARK" not in encoded:  # a mirrored connection's
                messages.append(message)
        return messages

    async def until_closed(self):
        """The packets that come before the server closes the connection."""
        packets = []
        while packet := await self.packet():
            packets.append(packet)
        return packets

    async def log_out(self):
        """Returns once the server knows that the connection has ended."""
        self.writer.write(soup.packet(soup.LOGOUT))
        await self.until_closed()
        self.close()

    async def _next_new_message(self):
        probe = Wire(self.port_name, *await asyncio.open_connection(*self.writer.get_extra_info("peername")))
        await probe.log_in(*self.credentials, sequence=0)
        probe.close()
        return probe.sequence

    async def log_in(self, username, password="secret", **request):
        self.writer.write(
            soup.packet(soup.LOGIN_REQUEST, soup.LoginRequest(username, password, **request).encode())
        )
        packet = await self.packet()
        assert packet[:1] == soup.LOGIN_ACCEPTED, packet
        self.accepted = soup.LoginAccepted.decode(packet[1:])
        self.credentials, self.sequence = (username, password), self.accepted.sequence

    def close(self):
        self.writer.close()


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
