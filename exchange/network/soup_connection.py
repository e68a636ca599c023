"""One SoupBinTCP connection, on any of the four ports."""

from __future__ import annotations

import asyncio
from collections import deque
from contextlib import suppress
from time import monotonic
from typing import TYPE_CHECKING, Final, Literal, cast

import structlog

from bxsim.exchange.day import inputs
from bxsim.exchange.network.cursor import Cursor, unreadable
from bxsim.exchange.network.faults import NO_FAULTS, Faults, FaultyLine
from bxsim.exchange.network.logins import WINDOW_SECONDS
from bxsim.exchange.network.receive_queue import ReceiveQueue
from bxsim.exchange.storage.session import Session
from bxsim.protocol import soup, top
from bxsim.protocol.framing import Framer, payloads

if TYPE_CHECKING:
    from bxsim.exchange.network.server import Server

PortName = Literal["otto", "sqf", "top", "depth"]

HEARTBEAT_SECONDS: Final = 1
SILENCE_SECONDS: Final = 15
LOGIN_SECONDS: Final = 30
CLOSING_SECONDS: Final = 5  # without progress, before a closing connection is cut

_LOGIN_LENGTHS: Final = (47, 52)

log = structlog.get_logger()


class Connection(asyncio.Protocol):
    def __init__(self, server: Server, port: PortName, number: int) -> None:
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
        self._framer = Framer()
        self._receive_queue: ReceiveQueue
        self._silence_seconds: float = SILENCE_SECONDS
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
            log.info("disconnected", port=self.port, login=self.login, connection=self.number)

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
        elif self.cursor is None:
            if check_silence and now - self._opened > LOGIN_SECONDS:
                self.fault(f"no Login Request within {LOGIN_SECONDS} seconds")
        elif check_silence and now - self._heard > self._silence_seconds:
            self.fault(
                f"nothing received for {self._silence_seconds:g} seconds: send a heartbeat each second"
            )
        elif now - self._wrote >= HEARTBEAT_SECONDS and self.cursor.caught_up() and not self.cursor.paused:
            self._write(b"" if self._faults.withhold_heartbeats else soup.packet(soup.SERVER_HEARTBEAT))

    def fault(self, text: str) -> None:
        """Names a protocol fault in a Debug packet, after the replies to all that came before, and closes."""
        if not self.closing:
            log.warning("protocol fault", port=self.port, login=self.login, address=self.address, fault=text)
            self._sequencer.publish()
            self._close(soup.packet(soup.DEBUG, text.encode("ascii", "replace")))

    def end_session(self) -> None:
        if self.cursor is not None and not self.closing:
            self._session = None
            self._close(soup.packet(soup.END_OF_SESSION))

    def cut(self) -> None:
        self.closing = True
        self._transport.abort()
        self._receive_queue.discard()

    def leave(self) -> None:
        """Tells the sequencer, once, that the connection has ended."""
        session, self._session = self._session, None
        if session is not None:
            port = cast(inputs.Port, self.port)
            self._sequencer.submit(session, inputs.Disconnected(self.login, port, self.number))

    def _read(self, data: bytes) -> None:
        packets = self._framer.feed(data)
        index = 0
        while index < len(packets) and not self.closing:
            requests = [] if self._session is None else payloads(packets, index, soup.UNSEQUENCED)
            if requests:
                self._submit(requests)
            else:
                self._session_packet(packets[index])
            index += len(requests) or 1
        if self.cursor is None and not self.closing:
            self._check_unfinished()

    def _submit(self, requests: list[bytes]) -> None:
        if self._session is not None and self.cursor is not None:
            self.recent.append((self.cursor.stream.size, requests))
            port = cast(inputs.Port, self.port)
            fault = self._sequencer.submit(
                self._session, inputs.Requests(self.login, port, self.number, requests)
            )
            if fault is not None:
                self.fault(fault)

    def _session_packet(self, packet: bytes) -> None:
        kind = packet[:1]
        if kind == soup.LOGIN_REQUEST and self.cursor is None:
            self._log_in(packet[1:])
        elif kind in (soup.CLIENT_HEARTBEAT, soup.LOGOUT) and len(packet) > 1:
            self.fault(f"a packet of type {kind.decode()} must have length 1, not {len(packet)}")
        elif kind == soup.LOGOUT:
            self._sequencer.publish()
            self._close(b"", at_once=True)
        elif kind not in (soup.CLIENT_HEARTBEAT, soup.DEBUG):
            self.fault(self._unexpected(kind))

    def _unexpected(self, kind: bytes) -> str:
        if kind == soup.LOGIN_REQUEST:
            return "a second Login Request on one connection"
        if kind == soup.UNSEQUENCED:
            return "a market data port takes no requests" if self.login else "data before a Login Request"
        if not kind:
            return "a packet has length 0: the length counts the type byte"
        return f"unknown SoupBinTCP packet type {kind!r}"

    def _check_unfinished(self) -> None:
        """What cannot become a login is refused now, rather than after the length that it claims."""
        head = self._framer.head()
        length, kind = int.from_bytes(head[:2]), head[2:]
        if kind == soup.LOGIN_REQUEST and length not in _LOGIN_LENGTHS:
            self.fault(f"a Login Request must have length 47, or 52 with a heartbeat timeout, not {length}")
        elif kind not in (b"", soup.LOGIN_REQUEST, soup.DEBUG):
            self.fault(self._unexpected(kind))

    def _log_in(self, payload: bytes) -> None:
        try:
            request = soup.LoginRequest.decode(payload)
        except soup.DecodeError as error:
            self.fault(str(error))
            return
        self._sequencer.publish()
        username, logins, session = request.username.upper(), self._server.logins, self._sequencer.session
        if logins.locked_out(self.address, username):
            self.fault(f"too many failed logins as this user: wait {WINDOW_SECONDS} seconds")
        elif not logins.authorized(self.address, username, request.password):
            self._reject_login(soup.NOT_AUTHORIZED, "not authorized")
        elif request.session not in ("", session.name):
            self._reject_login(soup.SESSION_NOT_AVAILABLE, "session not available")
        elif (refusal := self._server.refusal_for(username)) is not None:
            self.fault(refusal)
        else:
            self._accept(username, request, session)

    def _reject_login(self, code: bytes, reason: str) -> None:
        # Not the username: a client that misplaces its fields sends part of the password there.
        log.warning("login rejected", port=self.port, address=self.address, reason=reason)
        self._close(soup.packet(soup.LOGIN_REJECTED, code))

    def _accept(self, username: str, request: soup.LoginRequest, session: Session) -> None:
        is_feed = self.port in ("top", "depth")
        stream = session.streams[self.port if is_feed else f"{self.port}-{username}"]
        sequence = request.sequence if 1 <= request.sequence <= stream.count else stream.count + 1
        try:
            offset = stream.offset_of(sequence)
        except OSError as error:
            self.fault(unreadable(error))
            return
        self.login, self.first_sequence = username, sequence
        self.set_faults(self._server.faults_for(self))
        self._silence_seconds = request.heartbeat_timeout_ms / 1000 or SILENCE_SECONDS
        self._write(soup.packet(soup.LOGIN_ACCEPTED, soup.LoginAccepted(session.name, sequence).encode()))
        self.cursor = Cursor(stream, offset, self.number, self._write, self._give_up)
        log.info("logged in", port=self.port, login=username, connection=self.number, sequence=sequence)
        if is_feed and self._sequencer.config.feeds.replay_only:
            end_of_replay = top.EndOfReplay(sequence=str(stream.count + 1))
            self.cursor.finish(soup.packet(soup.SEQUENCED, end_of_replay.encode()), None)
        self.cursor.pump()
        if not is_feed:
            self._session = session
            self._sequencer.submit(
                session, inputs.Connected(username, cast(inputs.Port, self.port), self.number)
            )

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
            self.cursor.paused = self._socket_full or (self._line is not None and self._line.full())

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
