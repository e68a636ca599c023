"""What a TCP connection does in any session layer: reading in turns, following a stream, and closing."""

import asyncio
from abc import ABC, abstractmethod
from collections import deque
from contextlib import suppress
from time import monotonic
from typing import Final, Protocol, cast

import structlog

from bxsim.exchange.day import inputs
from bxsim.exchange.gateways.gateway import Glimpse, Port
from bxsim.exchange.network.cursor import Cursor
from bxsim.exchange.network.disk_space import DiskSpace
from bxsim.exchange.network.faults import NO_FAULTS, Faults, FaultyLine
from bxsim.exchange.network.logins import Logins
from bxsim.exchange.network.passwords import PasswordFilter
from bxsim.exchange.network.receive_queue import ReceiveQueue
from bxsim.exchange.network.snapshots import Snapshots
from bxsim.exchange.runtime.sequencer import Sequencer
from bxsim.exchange.storage.session import Session

LOGIN_SECONDS: Final = 30
CLOSING_SECONDS: Final = 5  # without progress, before a closing connection is cut

log = structlog.get_logger()


class Acceptor(Protocol):
    """What a connection needs of the server."""

    sequencer: Sequencer
    logins: Logins
    disk: DiskSpace
    password_filter: PasswordFilter

    def admit(self, connection: "Connection") -> None: ...

    def forget(self, connection: "Connection") -> None: ...

    def refusal_for(self, login: str, read_only: bool = False) -> str | None: ...

    def faults_for(self, connection: "Connection") -> Faults: ...

    def snapshots_of(self, glimpse: Glimpse) -> Snapshots: ...


class Connection(asyncio.Protocol, ABC):
    def __init__(self, server: Acceptor, port: Port, number: int) -> None:
        self.port = port
        self.number = number
        self.address = ""
        self.login = ""
        self.cursor: Cursor | None = None
        self.closing = False
        self.received = self.sent = 0  # bytes
        self.first_sequence = 1
        self.recent: deque[tuple[int, list[bytes]]] = deque(maxlen=32)  # requests, by the stream's size then
        self._faults = NO_FAULTS
        self._line: FaultyLine | None = None
        self._socket_full = False
        self._server = server
        self._sequencer = server.sequencer
        self._session: Session | None = None  # while the sequencer counts it as connected
        self._transport: asyncio.Transport
        self._receive_queue: ReceiveQueue
        self._opened = self._heard = self._wrote = monotonic()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._receive_queue = ReceiveQueue(self._transport, self._sequencer, self._read)
        self.address = (transport.get_extra_info("peername") or ("",))[0]
        self._server.admit(self)

    def data_received(self, data: bytes) -> None:
        if not self.closing:
            self._heard = monotonic()
            self.received += len(data)
            self._receive_queue.receive(data)

    def eof_received(self) -> bool:
        """A client that has only shut its own side down still gets the replies to what it sent."""
        if not self.closing:
            self._sequencer.publish()
        return False

    def connection_lost(self, _: Exception | None) -> None:
        self.closing = True
        self._server.forget(self)
        self._receive_queue.discard()
        if self.cursor is not None:
            self.cursor.detach()
        self.leave()
        if self.login:
            log.info("disconnected", port=self.port.name, login=self.login, connection=self.number)

    def pause_writing(self) -> None:
        self._socket_full = True
        self._hold_back()

    def resume_writing(self) -> None:
        self._socket_full = False
        self._go_on()

    def set_faults(self, faults: Faults) -> None:
        self._faults = faults
        if self._line is None and faults != NO_FAULTS:
            self._line = FaultyLine(self._transport, self._go_on)
        if self._line is not None:
            self._line.set(faults)

    def unread(self) -> int:
        return len(self._receive_queue.unread)

    def tick(self, now: float, check_silence: bool) -> None:
        """Heartbeats and time-outs. They run on real time, whatever the market's clock does."""
        if self._receive_queue.unread:  # it is we who are not listening
            self._opened = self._heard = now
        if self.closing:
            if now - self._wrote > CLOSING_SECONDS + self._faults.delay_ms / 1000:
                self.cut()
        else:
            self._keep_alive(now, check_silence)

    def fault(self, text: str) -> None:
        """Names a protocol fault, after the replies to all that came before, and closes."""
        if not self.closing:
            log.warning(
                "protocol fault", port=self.port.name, login=self.login, address=self.address, fault=text
            )
            self._sequencer.publish()
            self._close(self._last_word(text))

    @abstractmethod
    def end_session(self) -> None:
        """The trading day's session is over."""

    def cut(self) -> None:
        self.closing = True
        self._transport.abort()
        self._receive_queue.discard()

    def leave(self) -> None:
        """Tells the sequencer, once, that the connection has ended."""
        session, self._session = self._session, None
        if session is not None:
            self._sequencer.submit(session, inputs.Disconnected(self.login, self.port.name, self.number))

    @abstractmethod
    def _read(self, data: bytes) -> None: ...

    @abstractmethod
    def _keep_alive(self, now: float, check_silence: bool) -> None: ...

    @abstractmethod
    def _last_word(self, fault: str) -> bytes:
        """What tells the client why the connection is closed."""

    def _join(self, session: Session) -> None:
        """Tells the sequencer that the login is connected."""
        self._session = session
        self._sequencer.submit(session, inputs.Connected(self.login, self.port.name, self.number))
        self._server.disk.charge(self.login, 0)

    def _submit(self, requests: list[bytes]) -> None:
        if self._session is not None and self.cursor is not None:
            requests = self._server.password_filter.clean(self.port, requests)
            self.recent.append((self.cursor.stream.size, requests))
            fault = self._sequencer.submit(
                self._session, inputs.Requests(self.login, self.port.name, self.number, requests)
            )
            if fault is not None:
                self.fault(fault)
            self._server.disk.charge(self.login, sum(map(len, requests)))

    def _give_up(self, text: str) -> None:
        # Not at once: the cursor is being pumped from within a flush.
        asyncio.get_running_loop().call_soon(self.fault, text)

    def _write(self, data: bytes) -> None:
        if not self._transport.is_closing():
            self._wrote = monotonic()
            self.sent += len(data)
            if self._line is None:
                self._transport.write(data)
            else:
                self._line.write(data)
                self._hold_back()

    def _hold_back(self) -> None:
        if self.cursor is not None:
            self.cursor.paused = self._is_full()

    def _is_full(self) -> bool:
        return self._socket_full or (self._line is not None and self._line.full())

    def _go_on(self) -> None:
        self._hold_back()
        if self.cursor is not None:
            self.cursor.pump()

    def _close(self, last_packet: bytes, at_once: bool = False) -> None:
        self.closing = True
        self._wrote = monotonic()
        self._receive_queue.discard()
        if self.cursor is None:
            self._write(last_packet)
            self._hang_up()
        elif at_once:
            self.cursor.detach()
            self._hang_up()
        else:
            self.cursor.finish(last_packet, self._hang_up)
        self.leave()

    def _hang_up(self) -> None:
        """Closing with bytes unread would reset the connection, and the client could lose the last packet."""
        if self._line is not None:
            self._line.write(None)
        elif not self._transport.is_closing():
            with suppress(OSError):  # the client has reset it
                self._transport.write_eof()
