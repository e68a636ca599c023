"""One login's connection to one port, read a step at a time."""

from collections.abc import Callable
from functools import lru_cache
from typing import Final

from bxsim.clients.address import Address
from bxsim.clients.connection import Connection
from bxsim.clients.errors import ProtocolError, SessionEnded
from bxsim.protocol import depth, otto, soup, sqf, top
from bxsim.protocol.message import Message

FEEDS: Final = ("top", "depth")

_TIMEOUT: Final = 15.0  # seconds; only a broken venue takes them
_DECODERS: Final[dict[str, Callable[[bytes], Message]]] = {
    "otto": otto.decode, "sqf": sqf.decode, "top": top.decode, "depth": depth.decode,
}  # fmt: skip

# A request with no firm changes nothing, and its refusal comes behind all that the server had to send.
_MARK: Final = "#"
_MARKS: Final = {
    "otto": otto.CancelOrder(firm_id="", cl_ord_id=_MARK),
    "sqf": sqf.ReentryRequest(badge="", message_id=0, underlying=""),
}


class Line:
    def __init__(self, address: Address, port: str, username: str, password: str) -> None:
        self.port = port
        self.username = username
        self._address = address
        self._password = password
        self._connection: Connection | None = None
        self.session = ""
        self._sequence = 1  # of the next sequenced message
        self._heard: list[tuple[str, Message]] = []

    async def connect(self) -> None:
        """Resumes where it left off, so that what it missed comes now."""
        if self._connection is None:
            connection = await self._open(self._sequence)
            if self.session not in ("", connection.accepted.session):
                connection.abort()
                connection, self._sequence = await self._open(1), 1
            self._connection, self.session = connection, connection.accepted.session

    async def disconnect(self) -> None:
        """Returns once the server knows."""
        connection, self._connection = self._connection, None
        if connection:
            await connection.log_out()

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            connection.abort()

    def send(self, message: Message) -> None:
        assert self._connection
        self._connection.write(soup.packet(soup.UNSEQUENCED, message.encode()))

    async def sync(self) -> None:
        """Reads all that the server has for this line, and goes on into the next session if one has begun."""
        while self._connection:
            try:
                await (self._sync_feed() if self.port in FEEDS else self._sync_requests())
                return
            except SessionEnded:
                self.close()
                self.session, self._sequence = "", 1
                await self.connect()

    def take(self) -> list[tuple[str, Message]]:
        """What has been read, each with its session's name."""
        heard, self._heard = self._heard, []
        return heard

    async def _sync_requests(self) -> None:
        self.send(_MARKS[self.port])
        while not _answers_mark(message := await self._read()):
            self._heard.append((self.session, message))

    async def _sync_feed(self) -> None:
        """A feed takes no requests, but a second login is told where the stream ends."""
        probe = await self._open(0)
        probe.abort()
        while probe.accepted.session != self.session or self._sequence < probe.accepted.sequence:
            self._heard.append((self.session, await self._read()))

    async def _read(self) -> Message:
        assert self._connection
        kind, payload = await self._connection.read(_TIMEOUT)
        self._sequence += kind == soup.SEQUENCED
        try:
            return _decode(self.port, payload)
        except soup.DecodeError as error:
            raise ProtocolError(f"the {self.port} port sent what cannot be read: {error}") from None

    async def _open(self, sequence: int) -> Connection:
        login = soup.LoginRequest(self.username, self._password, "", sequence)
        port = getattr(self._address, self.port)
        return await Connection.open(self._address.host, port, login, _TIMEOUT, 1.0, _TIMEOUT)


@lru_cache(maxsize=8192)  # every login gets the same directory
def _decode(port: str, payload: bytes) -> Message:
    return _DECODERS[port](payload)


def _answers_mark(message: Message) -> bool:
    if isinstance(message, otto.Reject):
        return message.cl_ord_id == _MARK
    return isinstance(message, sqf.ReentryReply) and not message.message_id
