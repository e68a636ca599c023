"""What a TCP connection does in any session layer: reading in turns, following a stream, and closing."""

import asyncio
from abc import ABC, abstractmethod
from collections import deque
from contextlib import suppress
from time import monotonic
from typing import Final, Protocol, cast

import structlog

from bxsim.exchange.day import inputs
from bxsim.exchange.day.inputs import Ending
from bxsim.exchange.day.trading_day import INTERNAL_ERROR
from bxsim.exchange.gateways.gateway import Glimpse, Port
from bxsim.exchange.network.cursor import Cursor
from bxsim.exchange.network.delivery import Delivery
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
_BINARY_STEP: Final = 1 << 13  # bytes: about two hundred orders, as is the next
_FIX_STEP: Final = 1 << 15
_PART_OF_A_PACKET: Final = 7  # bytes: fewer than any message has, and more than a SoupBinTCP heartbeat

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
        self._delivery = Delivery()
        self._ending = Ending.DROPPED, ""  # with the text of a fault
        self._cut_after: int | None = None  # the place in the stream at which a cut inside a packet waits
        self._server = server
        self._sequencer = server.sequencer
        self._session: Session | None = None  # while the sequencer counts it as connected
        self._transport: asyncio.Transport
        self._receive_queue: ReceiveQueue
        self._opened = self._heard = self._wrote = monotonic()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        step = _FIX_STEP if self.port.is_fix else _BINARY_STEP
        self._receive_queue = ReceiveQueue(self._transport, self._sequencer, self._read, step)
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
        if self._line is not None or faults != NO_FAULTS:
            self._faulty_line().set(faults)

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
            self._follow_delivery(now, check_silence)
            self._keep_alive(now, check_silence)

    def fault(self, text: str, ending: Ending = Ending.FAULT) -> None:
        """Names a protocol fault, after the replies to all that came before, and closes."""
        if not self.closing:
            log.warning(
                "protocol fault", port=self.port.name, login=self.login, address=self.address, fault=text
            )
            self._ending = ending, text
            self._sequencer.publish()
            self._close(self._last_word(text))

    @abstractmethod
    def end_session(self) -> None:
        """The trading day's session is over."""

    def cut_in_packet(self) -> None:
        """Sends only the first bytes of the next message, and closes."""
        if self.cursor is not None and self._cut_after is None:
            self._faulty_line()
            self._cut_after = self.cursor.offset

    def cut(self) -> None:
        if not self.closing:
            self._ending = Ending.CUT, ""
        self.closing = True
        self._transport.abort()
        self._receive_queue.discard()

    def leave(self) -> None:
        """Tells the sequencer, once, that the connection has ended."""
        session, self._session = self._session, None
        if session is not None:
            kind = inputs.FeedDisconnected if self.port.read_only else inputs.Disconnected
            facts = (*self._ending, self._delivered(), self._delivery.known)
            self._sequencer.submit(session, kind(self.login, self.port.name, self.number, *facts))

    @abstractmethod
    def _read(self, data: bytes) -> None: ...

    @abstractmethod
    def _keep_alive(self, now: float, check_silence: bool) -> None: ...

    @abstractmethod
    def _last_word(self, fault: str) -> bytes:
        """What tells the client why the connection is closed."""

    def _join(self, session: Session, asked: int | None = None, named_session: bool = False) -> None:
        """Tells the sequencer that the login is connected."""
        self._session = session
        kind = inputs.FeedConnected if self.port.read_only else inputs.Connected
        facts = (asked, 0 if self.cursor is None else self.cursor.stream.count, named_session)
        self._sequencer.submit(session, kind(self.login, self.port.name, self.number, *facts))
        self._server.disk.charge(self.login, 0)

    def _delivered(self) -> int | None:
        if self.cursor is None:
            return None
        # A connection that is closed for a fault is still sent all that it is owed.
        if self._ending[0] in (Ending.FAULT, Ending.SILENCE, Ending.REFUSED):
            return self.cursor.stream.count
        offset = self.cursor.offset
        if self._ending[0] is Ending.CUT_IN_PACKET and self._cut_after is not None:
            offset = self._cut_after + _PART_OF_A_PACKET
        elif self._line is not None and self._transport.is_closing():
            offset = self._line.offset
        try:
            return self.cursor.stream.count_at(offset)
        except OSError:
            return None

    def _follow_delivery(self, now: float, listening: bool) -> None:
        if self._session is None or self.cursor is None:
            return
        if not listening or self._receive_queue.unread or not self._sequencer.takes_input():
            self._delivery.excuse()
            return
        waiting = self._transport.get_write_buffer_size() or not (self._line is None or self._line.empty())
        self._delivery.tick(
            now, 0 if waiting or not self.cursor.caught_up() else self._session.journal.length
        )

    def _faulty_line(self) -> FaultyLine:
        if self._line is None:
            offset = 0 if self.cursor is None else self.cursor.offset
            self._line = FaultyLine(self._transport, self._go_on, offset)
        return self._line

    def _submit(self, requests: list[bytes]) -> None:
        if self._session is not None and self.cursor is not None:
            requests = self._server.password_filter.clean(self.port, requests)
            self.recent.append((self.cursor.stream.size, requests))
            known, self._delivery.unrecorded = self._delivery.unrecorded, 0
            fault = self._sequencer.submit(
                self._session, inputs.Requests(self.login, self.port.name, self.number, requests, known)
            )
            if fault is not None:
                self.fault(fault, Ending.REFUSED if fault == INTERNAL_ERROR else Ending.FAULT)
            self._server.disk.charge(self.login, sum(map(len, requests)))

    def _give_up(self, text: str) -> None:
        # Not at once: the cursor is being pumped from within a flush.
        asyncio.get_running_loop().call_soon(self.fault, text, Ending.REFUSED)

    def _write(self, data: bytes) -> None:
        if not self._transport.is_closing():
            self._wrote = monotonic()
            self.sent += len(data)
            if self._line is None:
                self._transport.write(data)
            elif self._cut_after is None or len(data) <= _PART_OF_A_PACKET:
                self._line.write(data, 0 if self.cursor is None else self.cursor.offset)
                self._hold_back()
            elif self._ending[0] is not Ending.CUT_IN_PACKET:
                self._ending, self.closing = (Ending.CUT_IN_PACKET, ""), True
                self._line.write(data[:_PART_OF_A_PACKET])
                asyncio.get_running_loop().call_soon(self._close, b"", True)  # as in `_give_up`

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
