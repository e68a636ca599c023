"""One MoldUDP64 session, read like a SoupBinTCP connection: every message once, in order."""

import asyncio
import socket
from contextlib import suppress
from ipaddress import IPv4Address
from typing import NamedTuple, Self

from bxsim.clients.connection import cannot_connect
from bxsim.clients.errors import ConnectionFailed, NoReply, SessionEnded
from bxsim.protocol import mold, soup

_RETRY = 0.1  # seconds before a request is sent again
_TRIES_WHEN_SUPERSEDED = 10
_MOST_HELD = 100_000  # messages beyond a gap; more are dropped, and asked for in their turn
_RECEIVE_BUFFER = 8 << 20
_BEYOND_THE_END = 2**63


class Channel(NamedTuple):
    """Where a feed is sent, and its re-request server."""

    address: IPv4Address
    port: int
    interface: IPv4Address | None
    host: str
    request_port: int

    @property
    def where(self) -> str:
        return f"{self.host}:{self.request_port}"


async def find_end(channel: Channel, timeout: float) -> mold.Downstream:
    """The current session and its next number: a request beyond the end is answered with a heartbeat."""
    loop = asyncio.get_running_loop()
    try:
        async with asyncio.timeout(timeout):
            with await _requester(channel) as requester:
                while True:
                    requester.send(mold.Request("", _BEYOND_THE_END, 1).encode())
                    with suppress(TimeoutError, mold.DecodeError):
                        async with asyncio.timeout(_RETRY):
                            return mold.Downstream.decode(await loop.sock_recv(requester, 1 << 16))
    except OSError as error:
        raise cannot_connect(channel.where, error) from None


class MoldConnection:
    def __init__(
        self,
        where: str,
        listener: socket.socket,
        requester: socket.socket,
        accepted: soup.LoginAccepted,
        end: int,
        silence: float,
    ) -> None:
        self.where = where
        self.accepted = accepted
        self._sockets = (listener, requester)
        self._requester = requester
        self._silence = silence
        self._loop = asyncio.get_running_loop()
        self._changed = asyncio.Event()
        self._held: dict[int, bytes] = {}
        self._next = accepted.sequence
        self._end = end  # the number after the last message that is known to exist
        self._ended = False
        self._superseded = False  # a packet of another session has come
        self._heard = self._loop.time()
        self._asked_for = 0
        self._asked_at = 0.0
        self._tries = 0
        for each in self._sockets:
            self._loop.add_reader(each, self._receive, each)

    @classmethod
    async def open(cls, channel: Channel, sequence: int, timeout: float, silence: float) -> Self:
        """Joins the current session at `sequence`, or at its end if it has no such message."""
        listener = _listener(channel)
        try:
            end = await find_end(channel, timeout)
            requester = await _requester(channel)
        except BaseException:
            listener.close()
            raise
        accepted = soup.LoginAccepted(end.session, min(sequence, end.sequence))
        return cls(channel.where, listener, requester, accepted, end.sequence, silence)

    def expect(self, end: int) -> None:
        """The messages before `end` exist, so there is no need to wait for a heartbeat to say so."""
        self._end = max(self._end, end)
        self._changed.set()

    async def read(self, timeout: float | None = None) -> tuple[bytes, bytes]:
        deadline = None if timeout is None else self._loop.time() + timeout
        while self._next not in self._held:
            now = self._loop.time()
            missing = self._end - self._next
            if self._ended and missing <= 0:
                raise SessionEnded(f"{self.where} ended the session")
            if self._superseded and self._tries > _TRIES_WHEN_SUPERSEDED:
                raise SessionEnded(f"{self.where} has begun another session")
            if now - self._heard > self._silence:
                hint = "is its feed sent to this address?"
                raise ConnectionFailed(f"{self.where} sent no heartbeat for {self._silence:g} s; {hint}")
            if deadline is not None and now > deadline:
                raise NoReply(f"{self.where} sent no message for {timeout:g} s")
            if missing > 0 or self._superseded:
                self._ask(now, max(missing, 1))
            self._changed.clear()
            alarm = self._loop.call_later(_RETRY, self._changed.set)
            try:
                await self._changed.wait()
            finally:
                alarm.cancel()
        self._next += 1
        return soup.SEQUENCED, self._held.pop(self._next - 1)

    def write(self, packet: bytes) -> None:
        raise ValueError("a MoldUDP64 feed takes no requests")

    async def drain(self) -> None:
        """Nothing is ever waiting to be sent."""

    async def log_out(self) -> None:
        self.abort()

    def abort(self) -> None:
        for each in self._sockets:
            if each.fileno() >= 0:
                self._loop.remove_reader(each)
                each.close()

    def _ask(self, now: float, count: int) -> None:
        if self._asked_for != self._next or now - self._asked_at >= _RETRY * 0.9:
            self._asked_for, self._asked_at = self._next, now
            self._tries += 1
            request = mold.Request(self.accepted.session, self._next, min(count, mold.END_OF_SESSION - 1))
            with suppress(OSError):
                self._requester.send(request.encode())

    def _receive(self, source: socket.socket) -> None:
        for _ in range(64):
            try:
                self._take(mold.Downstream.decode(source.recv(1 << 16)), source is self._requester)
            except mold.DecodeError:
                continue  # anybody can send to a UDP port
            except OSError:
                break
        self._changed.set()

    def _take(self, packet: mold.Downstream, answer: bool) -> None:
        if packet.session != self.accepted.session:
            self._superseded = True  # or the packet is a late one; the re-request server knows which
            return
        end = packet.sequence + len(packet.messages)
        if end < self._next:  # a repeat, which is no sign of life
            return
        self._heard = self._loop.time()
        self._end = max(self._end, end)
        self._ended |= packet.end_of_session
        if answer:
            self._tries = 0
            self._superseded &= bool(packet.messages)
        for sequence, message in enumerate(packet.messages, packet.sequence):
            if self._next <= sequence < self._next + _MOST_HELD:
                self._held[sequence] = message


def _listener(channel: Channel) -> socket.socket:
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        listener.setblocking(False)
        with suppress(OSError):
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER)
        if channel.address.is_multicast:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            membership = channel.address.packed + (channel.interface or IPv4Address(0)).packed
            listener.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        listener.bind((str(channel.address), channel.port))
    except OSError as error:
        listener.close()
        cause = (error.strerror or str(error)).lower()
        raise ConnectionFailed(f"cannot listen on {channel.address}:{channel.port}: {cause}") from None
    return listener


async def _requester(channel: Channel) -> socket.socket:
    requester = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        requester.setblocking(False)
        await asyncio.get_running_loop().sock_connect(requester, (channel.host, channel.request_port))
    except BaseException:
        requester.close()
        raise
    return requester
