"""One logged-on FIX connection, read like a SoupBinTCP connection: every message once, in order."""

import asyncio
import contextlib
import itertools
import re
import time
from collections import deque
from typing import Final, NamedTuple, Self

from bxsim.clients.connection import LOGOUT_WAIT, open_streams, wait_for_close
from bxsim.clients.errors import ConnectionFailed, LoginRejected, NoReply, ProtocolError, SessionEnded
from bxsim.protocol import soup
from bxsim.protocol.fix import events, tags
from bxsim.protocol.fix.dialect import ORDERS, Dialect
from bxsim.protocol.fix.encoding import encode, timestamp
from bxsim.protocol.fix.endpoint import Endpoint
from bxsim.protocol.fix.parsing import parse

_TICK: Final = 0.25  # seconds
_SILENT_INTERVALS: Final = 2.4  # of HeartBtInt, after which the session layer gives up
_TOO_LOW: Final = re.compile(r"(Logout.*)?too low, expecting (\d+)")
_END_OF_SESSION: Final = re.compile(r"logged out: .*session has ended")
_REJECTS: Final = (tags.REJECT, tags.BUSINESS_MESSAGE_REJECT)


class Logon(NamedTuple):
    host: str
    port: int
    comp_id: str
    password: str
    timeout: float
    silence: float
    dialect: Dialect = ORDERS


class _NewSession(Exception):
    """The exchange's numbers have started again."""


def probe(id: str) -> bytes:
    """A Test Request, whose answer comes behind all that the exchange had to send."""
    return encode(tags.TEST_REQUEST, [(tags.TEST_REQ_ID, id)])


class FixConnection:
    """It never resends what an earlier connection sent, since the session may be another by now."""

    def __init__(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, logon: Logon, endpoint: Endpoint
    ) -> None:
        self.where = f"{logon.host}:{logon.port}"
        self.accepted = soup.LoginAccepted(logon.comp_id, endpoint.next_expected)
        self._reader = reader
        self._writer = writer
        self._endpoint = endpoint
        self._loop = asyncio.get_running_loop()
        self._messages: deque[bytes] = deque()
        self._tests: dict[bytes, bytes] = {}  # the Test Requests that have no answer, by id
        self._ended: ConnectionFailed | None = None
        self._resuming = False
        self._ticker = self._loop.call_later(_TICK, self._tick)

    @property
    def next_outgoing(self) -> int:
        return self._endpoint.next_outgoing

    @property
    def session_is_over(self) -> bool:
        return isinstance(self._ended, SessionEnded)

    @classmethod
    async def join(cls, logon: Logon) -> Self:
        """Joins the current session with no knowledge of it, and asks for all its messages."""
        with contextlib.suppress(LoginRejected):
            return await cls._open(logon, 1, 1, resuming=False)
        await asyncio.sleep(_TICK)  # the exchange may not yet have seen an earlier connection end
        return await cls._open(logon, 1, 1, resuming=False)

    @classmethod
    async def resume(cls, logon: Logon, next_expected: int, next_outgoing: int) -> Self | None:
        """None if the session of these numbers is over."""
        try:
            return await cls._open(logon, next_expected, next_outgoing, resuming=True)
        except _NewSession:
            return None

    @classmethod
    async def _open(cls, logon: Logon, next_expected: int, next_outgoing: int, resuming: bool) -> Self:
        for attempt in itertools.count():
            reader, writer = await open_streams(logon.host, logon.port, logon.timeout)
            endpoint = Endpoint(
                logon.comp_id, dialect=logon.dialect, next_expected=next_expected, next_outgoing=next_outgoing
            )
            self = cls(reader, writer, logon, endpoint)
            try:
                await self._log_on(logon, resuming)
                break
            except (ConnectionFailed, _NewSession) as error:
                await self._hang_up()
                too_low = _TOO_LOW.search(str(error))
                if too_low and not too_low[1]:
                    raise _NewSession from None
                if not too_low or attempt:
                    raise
                next_outgoing = int(too_low[2])  # another program has used this CompID in the session
            except BaseException:
                self.abort()
                raise
        return self

    async def _log_on(self, logon: Logon, resuming: bool) -> None:
        """Returns once both sides' gaps are closed, which the answer to a Test Request shows."""
        interval = max(1, round(logon.silence / _SILENT_INTERVALS))
        self._resuming = resuming
        self._endpoint.connect(self._loop.time(), heartbeat=interval, password=logon.password)
        self._flush()
        try:
            while not self._endpoint.logged_on:
                await self._receive(logon.timeout)
        except NoReply:
            raise ConnectionFailed(f"{self.where} did not answer the Logon in {logon.timeout:g} s") from None
        except ConnectionFailed as error:
            if str(error) != f"{self.where} closed the connection":
                raise
            causes = "check the CompID and the password, and that no other program is logged on with them"
            raise LoginRejected(f"{self.where} refused the Logon of {logon.comp_id}: {causes}", "") from None
        id = f"LOGON-{self.next_outgoing}"
        self.write(probe(id))
        while self._tests:
            await self._receive(logon.timeout)
        self._resuming = False
        self._messages = deque(
            each for each in self._messages if parse(each).get(tags.TEST_REQ_ID) != id.encode()
        )

    def write(self, body: bytes) -> None:
        """Never raises: it is the reader that reports a dead connection."""
        if body.startswith(b"35=1\x01"):
            self._tests[parse(body).get(tags.TEST_REQ_ID, b"")] = body
        self._endpoint.send(body)
        self._flush()

    async def drain(self) -> None:
        with contextlib.suppress(OSError):
            await self._writer.drain()

    async def read(self, timeout: float | None = None) -> tuple[bytes, bytes]:
        """The next application message, reject or answer to a Test Request."""
        while not self._messages:
            await self._receive(timeout)
        return soup.SEQUENCED, self._messages.popleft()

    async def log_out(self) -> None:
        """Waits for the answer, so that the Logout is not overtaken by the caller's next step."""
        try:
            if not self._ended:
                self._endpoint.logout(self._loop.time())
                self._flush()
                with contextlib.suppress(ConnectionFailed, TimeoutError):
                    async with asyncio.timeout(LOGOUT_WAIT):
                        while True:
                            await self._receive(None)
            await self._hang_up()
        finally:
            self.abort()

    def abort(self) -> None:
        self._ticker.cancel()
        self._writer.transport.abort()

    async def _hang_up(self) -> None:
        """Waits for the exchange to close, since it refuses a Logon while it has another connection."""
        try:
            self._ticker.cancel()
            with contextlib.suppress(OSError):
                if not self._writer.is_closing():
                    self._writer.write_eof()
                await wait_for_close(self._reader)
        finally:
            self.abort()

    async def _receive(self, timeout: float | None) -> None:
        if self._ended:
            raise self._ended
        try:
            async with asyncio.timeout(timeout) as timer:
                data = await self._reader.read(1 << 16)
        except OSError:
            if timer.expired():
                raise NoReply(f"{self.where} sent no message for {timeout:g} s") from None
            data = b""
        if data:
            self._act(self._endpoint.receive(data, self._loop.time()))
        elif not self._ended:
            self._ended = ConnectionFailed(f"{self.where} closed the connection")

    def _act(self, happened: list[events.Event]) -> None:
        gap_filled = False
        for event in happened:
            match event:
                case events.Application():
                    self._messages.append(event.raw)
                case events.Consumed(raw, fields):
                    kind = fields[tags.MSG_TYPE]
                    gap_filled |= kind == tags.SEQUENCE_RESET
                    id = fields.get(tags.TEST_REQ_ID, b"")
                    if kind in _REJECTS or (kind == tags.HEARTBEAT and self._tests.pop(id, b"")):
                        self._messages.append(raw)
                case events.ResendRequested(begin):
                    if begin == 1 and self._resuming:
                        raise _NewSession
                    gap_filled = True
                case events.Rejected(reason):
                    self._ended = ProtocolError(f"{self.where} sent what cannot be read: {reason}")
                case events.Disconnect(reason):
                    error = SessionEnded if _END_OF_SESSION.match(reason) else ConnectionFailed
                    self._ended = self._ended or error(f"{self.where}: {reason}")
        self._flush()
        if gap_filled and not self._ended:  # a gap fill passes over a Test Request, or over its answer
            for body in list(self._tests.values()):
                self.write(body)

    def _tick(self) -> None:
        self._act(self._endpoint.tick(self._loop.time()))
        if self._ended:
            self._writer.close()
        else:
            self._ticker = self._loop.call_later(_TICK, self._tick)

    def _flush(self) -> None:
        data = self._endpoint.outgoing(self._loop.time(), timestamp(time.time_ns()))
        if data and not self._writer.is_closing():
            self._writer.write(data)
