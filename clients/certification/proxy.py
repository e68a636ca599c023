"""The SoupBinTCP ports that the program connects to. They record, hold back and cut what passes.

A request waits here until the grader has judged it, so the market is the same however fast the program is.
"""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Final

from bxsim.clients.address import Address
from bxsim.clients.certification.graded_venue import HOST, PASSWORD, USER
from bxsim.clients.certification.transcript import Transcript
from bxsim.protocol import depth, otto, soup, sqf, top
from bxsim.protocol.message import Message

DECODERS: Final = {"otto": otto.decode, "sqf": sqf.decode, "top": top.decode, "depth": depth.decode}

_HEARTBEATS_SHOWN: Final = 3  # of a connection


@dataclass(eq=False)
class Link:
    """One of the program's connections, and ours to the venue for it."""

    port: str
    name: str
    program: asyncio.StreamWriter
    venue: asyncio.StreamWriter
    login: soup.LoginRequest | None = None
    accepted: soup.LoginAccepted | None = None
    next_sequence: int = 0
    received: list[Message] = field(default_factory=list)
    packets: int = 0  # from the program
    heartbeats: int = 0
    logged_out: bool = False
    withheld: bytes = b""  # the packet at which delivery has stopped
    cut: bool = False
    closed: bool = False  # by the venue, which closes once the program has

    @property
    def live(self) -> bool:
        return self.accepted is not None and not (self.cut or self.closed)


@dataclass(eq=False)
class Request:
    link: Link
    message: Message
    released: asyncio.Event = field(default_factory=asyncio.Event)

    @property
    def name(self) -> str:
        return type(self.message).__name__

    @property
    def channel(self) -> str:
        return self.link.name

    def render(self) -> str:
        return self.message.render()

    def release(self) -> None:
        self.released.set()


class Proxy:
    def __init__(self, venue: Address, transcript: Transcript) -> None:
        self.links: list[Link] = []
        self.requests: deque[Request] = deque()  # held for the grader
        self.forwarded: set[Message] = set()
        self.stop_at: Callable[[Link, Message], bool] | None = None  # delivery stops here until `cut`
        self.admitting = asyncio.Event()
        self.admitting.set()
        self._venue = venue
        self._transcript = transcript
        self._listeners: list[asyncio.Server] = []
        self._tasks: list[asyncio.Task[None]] = []
        self._writers: list[asyncio.StreamWriter] = []

    async def listen(self, name: str, port: int) -> int:
        listener = await asyncio.start_server(partial(self._accept, name), HOST, port)
        self._listeners.append(listener)
        return int(listener.sockets[0].getsockname()[1])

    async def close(self) -> None:
        for listener in self._listeners:
            listener.close()
        for task in self._tasks:
            task.cancel()
        for writer in self._writers:
            writer.transport.abort()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def on(self, port: str) -> list[Link]:
        return [link for link in self.links if link.port == port]

    def cut(self, port: str, share: float = 0.5) -> list[Link]:
        """Ends the port's connections after this share of the withheld packet, and admits no new ones yet."""
        self.admitting.clear()
        self.stop_at = None
        links = [link for link in self.on(port) if link.live]
        for link in links:
            link.cut = True
            write(link.program, part_of(link.withheld, share))
            # Not a reset, which could cost the program bytes that we count as delivered.
            hang_up(link.program)
            hang_up(link.venue)
        return links

    def _accept(self, port: str, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._writers.append(writer)
        self._tasks.append(asyncio.create_task(self._serve(port, reader, writer)))

    async def _serve(self, port: str, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        await self.admitting.wait()
        try:
            from_venue, to_venue = await asyncio.open_connection(HOST, getattr(self._venue, port))
        except OSError as error:
            self._transcript.fault(f"The grader could not pass a connection on: {error.strerror}.")
            return
        self._writers.append(to_venue)
        link = Link(port, f"{port} {len(self.on(port)) + 1}", writer, to_venue)
        self.links.append(link)
        self._transcript.add("program", link.name, "connects")
        await asyncio.gather(self._upstream(link, reader), self._downstream(link, from_venue))
        writer.close()
        to_venue.close()

    async def _upstream(self, link: Link, reader: asyncio.StreamReader) -> None:
        framer = soup.Framer()
        async for data in chunks(reader):
            for packet in framer.feed(data):
                if not (link.cut or link.closed or link.logged_out):
                    await self._from_program(link, packet)
            if link.login is None and framer.head()[2:] not in (b"", soup.LOGIN_REQUEST, soup.DEBUG):
                self._not_a_login()
        if not (link.cut or link.closed or link.logged_out):
            self._transcript.add("program", link.name, "closes the connection")
        hang_up(link.venue)

    async def _from_program(self, link: Link, packet: bytes) -> None:
        kind, payload = packet[:1], packet[1:]
        link.packets += 1
        self._transcript.wake()
        show = partial(self._transcript.add, "program", link.name)
        if kind == soup.LOGIN_REQUEST:
            show(self._login(link, payload))
        elif packet == soup.CLIENT_HEARTBEAT:
            link.heartbeats += 1
            if link.heartbeats <= _HEARTBEATS_SHOWN:
                show("Heartbeat")
        elif packet == soup.LOGOUT:
            link.logged_out = True
            show("Logout")
        elif kind == soup.DEBUG:
            show(f"Debug {payload.decode('latin-1')[:500]!a}")
        elif link.login is None:
            self._not_a_login()
        elif kind == soup.UNSEQUENCED and link.port in ("otto", "sqf"):
            if not await self._request(link, payload):
                return
        else:
            show(f"a packet of type {kind.decode('latin-1')!a} and length {len(packet)}")
        if not link.cut:
            write(link.venue, len(packet).to_bytes(2) + packet)

    def _not_a_login(self) -> None:
        self._transcript.fault(
            "The program's first bytes are not a Login Request: a big-endian length of 47 in two bytes, "
            "then 'L'."
        )

    def _login(self, link: Link, payload: bytes) -> str:
        self._transcript.passwords.add(payload[6:16].decode("latin-1").strip(" \0"))
        try:
            login = link.login = soup.LoginRequest.decode(payload)
        except soup.DecodeError as error:
            self._transcript.fault(f"The Login Request cannot be read: {error}.")
            return "LoginRequest, malformed"
        if (login.username.upper(), login.password.upper()) != (USER, PASSWORD.upper()):
            # A client that misplaces its fields may have a password in any of them.
            return "LoginRequest, with another username or password"
        return f"LoginRequest username={login.username} session={login.session!r} sequence={login.sequence}"

    async def _request(self, link: Link, payload: bytes) -> bool:
        try:
            message = DECODERS[link.port](payload)
        except soup.DecodeError as error:
            self._transcript.add("program", link.name, f"unreadable: {payload[:120].hex(' ')}")
            self._transcript.fault(f"The program sent a request that cannot be read: {error}.")
            return False
        if isinstance(message, otto.SubscriptionRequest | sqf.SubscriptionRequest):
            self._transcript.add("program", link.name, message.render())
        elif link.port == "otto" and message in self.forwarded:
            self._transcript.add("program", link.name, f"{message.render()} (resent)")
        else:
            self.requests.append(request := Request(link, message))
            await request.released.wait()
        self.forwarded.add(message)
        return True

    async def _downstream(self, link: Link, reader: asyncio.StreamReader) -> None:
        framer = soup.Framer()
        async for data in chunks(reader):
            packets = [packet for packet in framer.feed(data) if self._from_venue(link, packet)]
            write(link.program, b"".join(soup.packet(packet[:1], packet[1:]) for packet in packets))
        link.closed = True
        self._transcript.wake()
        hang_up(link.program)

    def _from_venue(self, link: Link, packet: bytes) -> bool:
        """Whether the packet is delivered."""
        if link.cut or link.withheld:
            return False
        kind, payload = packet[:1], packet[1:]
        show = partial(self._transcript.add, "exchange", link.name)
        if kind in (soup.SEQUENCED, soup.UNSEQUENCED):
            message = DECODERS[link.port.removesuffix("_glimpse")](payload)
            if self.stop_at and self.stop_at(link, message):
                link.withheld = soup.packet(kind, payload)
                self._transcript.wake()
                return False
            link.received.append(message)
            numbered = kind == soup.SEQUENCED and not isinstance(message, top.EndOfReplay)
            show(f"#{link.next_sequence} " * numbered + message.render())
            link.next_sequence += numbered
        elif kind == soup.LOGIN_ACCEPTED:
            accepted = link.accepted = soup.LoginAccepted.decode(payload)
            link.next_sequence = accepted.sequence
            show(f"LoginAccepted session={accepted.session} sequence={accepted.sequence}")
        elif kind == soup.LOGIN_REJECTED:
            show(f"LoginRejected {payload.decode()}")
            self._transcript.fault(
                "The login was rejected as not authorized. Send BXSIM_USER in 6 bytes and BXSIM_PASSWORD "
                "in 10, each padded on the right with spaces."
                if payload == soup.NOT_AUTHORIZED
                else "The login was rejected for its session. Leave that blank, or send the one that "
                "Login Accepted gave."
            )
        elif kind == soup.DEBUG:
            show(f"Debug {payload.decode()!a}")
            self._transcript.fault(f"The exchange closed a connection for a fault: {payload.decode()}.")
        elif kind == soup.END_OF_SESSION:
            show("EndOfSession")
        return True


def part_of(packet: bytes, share: float) -> bytes:
    """At least a byte, and never the whole."""
    return packet[: 1 + int((len(packet) - 1) * share)]


async def chunks(reader: asyncio.StreamReader) -> AsyncIterator[bytes]:
    with suppress(OSError):
        while data := await reader.read(1 << 12):
            yield data
            await asyncio.sleep(0)  # a flood must not starve the time-outs


def write(writer: asyncio.StreamWriter, data: bytes) -> None:
    if data and not writer.is_closing():
        writer.write(data)


def hang_up(writer: asyncio.StreamWriter) -> None:
    if not writer.is_closing():
        with suppress(OSError):
            writer.write_eof()
