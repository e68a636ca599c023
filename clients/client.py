"""The session under every client: catching up, resuming, requests and messages."""

import asyncio
import inspect
import logging
import random
from abc import abstractmethod
from collections.abc import AsyncIterator, Callable
from typing import Any, ClassVar, Self, TypedDict, TypeVar, overload

from bxsim.clients.address import Address
from bxsim.clients.connection import Connection
from bxsim.clients.directory import Directory
from bxsim.clients.errors import ConnectionFailed, LoginRejected, NoReply, ProtocolError, SessionEnded
from bxsim.clients.fix_connection import FixConnection
from bxsim.clients.handlers import HandlerQueue
from bxsim.clients.inbox import Inbox, Received, Reconnected
from bxsim.clients.inquiries import ADVANCE, Inquiries
from bxsim.clients.mold_connection import MoldConnection
from bxsim.clients.requests import Request, Requests
from bxsim.protocol import fix, soup
from bxsim.protocol.message import Message

_FIRST_RETRY, _LONGEST_RETRY = 0.02, 1.0  # seconds
_M = TypeVar("_M", bound=Received)
Link = Connection | MoldConnection | FixConnection


class Options(TypedDict, total=False):
    """The keywords of Client, for subclasses to pass on."""

    timeout: float
    reconnect_for: float
    replay: bool
    backlog: int | None
    on_message: Callable[[Received], object] | None
    seed: int | str | None
    heartbeat: float
    silence: float


class _Closed(ConnectionFailed):
    """The program itself closed the client."""


class _Unreadable(ProtocolError):
    """Logging in again would only replay the same message."""


class Client:
    """What all the clients of ports share. Use one in `async with`, or call `connect` and `close`.

    timeout: seconds to wait for a connection or a reply.
    reconnect_for: seconds to keep trying after the connection or the session ends; 0 not to try.
    replay: also pass on the day's messages from before `connect`. They build the client's state either way.
    backlog: how many unread messages to keep; None for all.
    on_message: called with each message as soon as the client's state reflects it. It may be `async def`.
    seed: makes generated ids repeatable. Two clients of one login must not share a seed on one day.
    heartbeat, silence: seconds between our heartbeats, and without the server's before it counts as dead.
    """

    _PORT: ClassVar[str]
    _RESENDS: ClassVar[bool] = True

    def __init__(
        self,
        address: Address | None = None,
        user: str = "demo",
        password: str = "demo",
        *,
        timeout: float = 10.0,
        reconnect_for: float = 30.0,
        replay: bool = False,
        backlog: int | None = 50_000,
        on_message: Callable[[Received], object] | None = None,
        seed: int | str | None = None,
        heartbeat: float = 1.0,
        silence: float = 15.0,
    ) -> None:
        if min(timeout, heartbeat, silence) <= 0:
            raise ValueError("timeout, heartbeat and silence must be above zero")
        self.address = address or Address()
        self.user = user
        self.session = ""
        self.next_sequence = 1
        self.series = Directory()
        self.on_message = on_message
        self._password = password
        self._timeout = timeout
        self._reconnect_for = reconnect_for
        self._heartbeat = heartbeat
        self._silence = silence
        self._random = random.Random(seed)
        self._passing_on = replay
        self._inbox = Inbox(backlog)
        self._requests = Requests()
        self._handlers = HandlerQueue(self._handler_failed)
        self._inquiries = Inquiries(lambda: self.address, timeout)
        self._usable = asyncio.Event()  # caught up, or failed for good
        self._error: Exception | None = None
        self._started = False
        self._connection: Link | None = None
        self._reader: asyncio.Task[None] | None = None

    async def __aenter__(self) -> Self:
        return await self.connect()

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def connect(self) -> Self:
        """Logs in and reads the day so far, so that the directory and all other state are current."""
        if self._started:
            raise RuntimeError("a client connects once; make a new one")
        self._started = True
        try:
            try:
                await self._establish(None)
            except ConnectionFailed as cause:
                if not self.session or type(cause) is not ConnectionFailed:
                    raise
                await self._reconnect(cause)  # it was cut while catching up
        except BaseException:
            await self.close()
            raise
        self._passing_on = True
        self._reader = asyncio.create_task(self._read())
        return self

    async def close(self) -> None:
        """Logs out. Requests that still wait raise ConnectionFailed, and iteration ends."""
        self._fail(_Closed("the client is closed"))
        if reader := self._reader:
            reader.cancel()
            await asyncio.wait([reader])
        connection, self._connection = self._connection, None
        if connection:
            await connection.log_out()
        await self._handlers.finish(self._timeout)

    async def send(self, message: Message | bytes) -> None:
        """Sends any message, or any bytes, as Unsequenced Data or as a FIX body. No reply is waited for."""
        data = message if isinstance(message, bytes) else message.encode()
        connection = await self._ready()
        connection.write(self._frame(data))
        await connection.drain()

    async def sync(self) -> None:
        """Returns once all that the server had for this connection, at the call, has been received."""
        await self._ready()
        if barrier := await self._barrier():
            await self._ask(barrier)

    @overload
    async def receive(self) -> Received: ...
    @overload
    async def receive(self, kind: type[_M]) -> _M: ...
    async def receive(self, kind: type[Any] | None = None) -> Any:
        """The next message, or the next of this kind, skipping others. Raises NoReply after `timeout`."""
        self._check_started()
        try:
            async with asyncio.timeout(self._timeout):
                while not isinstance(message := await self._inbox.get(), kind or object):
                    pass
                return message
        except TimeoutError:
            text = f"no {kind.__name__ if kind else 'message'} came in {self._timeout:g} s"
        if await self._inquiries.clock_is_manual():
            text += f"; the manual clock stands still, so no timer can fire: {ADVANCE}"
        raise NoReply(text)

    def take(self) -> list[Received]:
        """All the unread messages, without waiting."""
        return self._inbox.take()

    async def __aiter__(self) -> AsyncIterator[Received]:
        """Ends when the client is closed, or with the last session. A lost connection raises."""
        self._check_started()
        while True:
            try:
                message = await self._inbox.get()
            except (_Closed, SessionEnded):
                return
            yield message

    # What a protocol fills in.

    @abstractmethod
    def _decode(self, data: bytes) -> Message | fix.Message: ...

    @abstractmethod
    def _apply(self, message: Any) -> Request | None:
        """Updates the client's state, and returns the request that the message answered, if any."""

    @abstractmethod
    async def _barrier(self) -> Request | None:
        """A request that is answered behind all earlier messages; None if there are none to wait for."""

    def _frame(self, data: bytes) -> bytes:
        return soup.packet(soup.UNSEQUENCED, data)

    def _forget(self, error: Exception) -> None:
        """The stream will say no more about what is open: the session is over, or the client is."""

    def _start_session(self) -> None:
        """Drops the state of the last session."""

    async def _join_session(self) -> None:
        """Runs once a session is joined, before its first message is read."""

    # Requests.

    def _check_current(self) -> None:
        """What the client knew when the program closed it may still be read."""
        if self._error and not isinstance(self._error, _Closed):
            raise self._error

    def _check_started(self) -> None:
        if not self._started:
            raise RuntimeError("the client is not connected: use `async with`, or await connect()")

    async def _ready(self) -> Link:
        """Waits out a reconnect. Look up instrument ids only after this, as the session may have changed."""
        self._check_started()
        while not self._usable.is_set():
            await self._usable.wait()
        if self._error:
            raise self._error
        assert self._connection
        return self._connection

    def _submit(self, request: Request) -> None:
        if self._error:
            raise self._error
        self._write(request)
        self._requests.add(request)

    def _write(self, request: Request) -> None:
        if request.message and self._connection:
            self._connection.write(self._frame(request.message.encode()))

    async def _ask(self, request: Request, hint: str = "") -> Any:
        self._submit(request)
        try:
            async with asyncio.timeout(self._timeout) as request.timer:
                outcome = await self._outcome(request)
        except TimeoutError:
            name = (
                getattr(request.message, "name", type(request.message).__name__)
                if request.message
                else "sync"
            )
            raise NoReply(f"no reply to {name} in {self._timeout:g} s{hint}") from None
        finally:
            self._requests.remove(request)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    async def _outcome(self, request: Request) -> object:
        return await request.outcome

    def _fail_requests(self, error: Exception) -> None:
        self._requests.fail(error)

    # The session.

    async def _open(self, session: str, sequence: int) -> Link:
        return await self._log_in(self._PORT, session, sequence)

    async def _open_first(self) -> Link:
        """The connection that a session is first read from."""
        return await self._open("", 1)

    async def _hand_over(self, first: Link) -> Link:
        """The connection to go on with."""
        return first

    async def _log_in(self, port_name: str, session: str, sequence: int) -> Connection:
        login = soup.LoginRequest(self.user, self._password, session, sequence)
        host, port = self.address.host, getattr(self.address, port_name)
        return await Connection.open(host, port, login, self._timeout, self._heartbeat, self._silence)

    async def _resume(self) -> Link | None:
        """A connection at our next sequence number, or None if the server no longer has our session."""
        try:
            connection = await self._open(self.session, self.next_sequence)
        except LoginRejected as error:
            if error.code.encode() == soup.SESSION_NOT_AVAILABLE:
                return None
            raise
        if connection.accepted == soup.LoginAccepted(self.session, self.next_sequence):
            return connection
        await connection.log_out()  # it started afresh under the same name
        return None

    async def _establish(self, cause: Exception | None) -> None:
        resumed = await self._resume() if self.session else None
        if not resumed and self.session:
            ended = SessionEnded(f"session {self.session} has ended")
            self._fail_requests(ended)
            self._forget(ended)
        connection = self._connection = resumed or await self._open_first()
        if not resumed:
            self.session, self.next_sequence = connection.accepted.session, connection.accepted.sequence
            self.series.clear()
            self._start_session()
            await self._join_session()
        if cause:
            self._pass_on(Reconnected(str(cause), new_session=not resumed))
        if not resumed:
            connection = self._connection = await self._hand_over(connection)
        for request in self._requests.all():
            if not request.pending:
                self._write(request)
        await self._catch_up(connection)
        for request in self._requests.all():
            request.allow(None if request.pending else self._timeout)
        self._usable.set()

    async def _catch_up(self, connection: Link) -> None:
        if barrier := await self._barrier():
            self._submit(barrier)
            try:
                while not barrier.outcome.done():
                    self._handle(connection, *await connection.read(self._timeout))
            finally:
                self._requests.remove(barrier)
            if isinstance(outcome := barrier.outcome.result(), Exception):
                raise outcome

    def _handle(self, connection: Link, kind: bytes, payload: bytes) -> None:
        try:
            if kind not in (soup.SEQUENCED, soup.UNSEQUENCED):
                raise ValueError(f"a packet of type {kind.decode('latin-1')!a}")
            message = self._decode(payload)
            self.next_sequence += kind == soup.SEQUENCED
            self.series.apply(message)
            answered = self._apply(message)
        except (ValueError, LookupError) as error:
            text = f"{connection.where} sent what a client of the {self._PORT} port cannot follow: {error}"
            raise _Unreadable(text) from None
        if self._passing_on and not (answered and answered.barrier):
            self._pass_on(message)

    def _pass_on(self, message: Received) -> None:
        self._inbox.put(message)
        if self.on_message:
            try:
                result = self.on_message(message)
            except Exception as error:
                self._handler_failed(error)
                raise
            if inspect.iscoroutine(result):
                self._handlers.add(result)

    def _handler_failed(self, error: Exception) -> None:
        if error is not self._error:
            logging.getLogger("bxsim.clients").error("on_message raised, so the client stops", exc_info=error)
            self._fail(error)
            self._disconnect()

    async def _read(self) -> None:
        try:
            while connection := self._connection:
                try:
                    while True:
                        self._handle(connection, *await connection.read())
                except ConnectionFailed as cause:
                    await self._reconnect(cause)
        except Exception as error:  # on_message's too: whoever uses the client next is told
            self._fail(error)
            self._disconnect()

    async def _reconnect(self, cause: ConnectionFailed) -> None:
        if not self._reconnect_for or self._error:
            raise cause
        loop = asyncio.get_running_loop()
        deadline, delay = loop.time() + self._reconnect_for, _FIRST_RETRY
        last: ConnectionFailed | NoReply = cause
        while True:
            if isinstance(last, _Unreadable) or (isinstance(last, LoginRejected) and last.code == "A"):
                raise last
            self._suspend(last)
            if loop.time() >= deadline:
                text = f"{cause}, and {self._reconnect_for:g} s of trying did not bring it back ({last})"
                raise SessionEnded(text) if isinstance(cause, SessionEnded) else ConnectionFailed(text)
            await asyncio.sleep(min(delay, deadline - loop.time()))
            delay = min(delay * 2, _LONGEST_RETRY)
            try:
                return await self._establish(cause)
            except (ConnectionFailed, NoReply) as error:
                last = error

    def _suspend(self, cause: Exception) -> None:
        self._usable.clear()
        self._disconnect()
        # A request that the server found faulty would only cut the next connection too.
        if isinstance(cause, ProtocolError | SessionEnded):
            self._fail_requests(cause)
        elif not self._RESENDS:
            self._requests.fail(ConnectionFailed(f"{cause} before it replied; the request was not resent"))
        for request in self._requests.all():
            request.allow(None)

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            connection.abort()

    def _fail(self, error: Exception) -> None:
        if not self._error:
            self._error = error
            self._requests.fail(error)
            self._forget(error)
            self._inbox.end(error)
            self._usable.set()
