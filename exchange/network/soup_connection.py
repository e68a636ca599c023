"""One SoupBinTCP connection."""

from typing import Final

import structlog

from bxsim.exchange.day.inputs import LATE_AFTER_SECONDS, Ending, HeartbeatLate
from bxsim.exchange.gateways.gateway import Glimpse, Port
from bxsim.exchange.network.connection import LOGIN_SECONDS, Acceptor, Connection
from bxsim.exchange.network.cursor import Cursor, unreadable
from bxsim.exchange.network.logins import WINDOW_SECONDS
from bxsim.exchange.storage.session import Session
from bxsim.exchange.storage.snapshot_stream import SnapshotStream
from bxsim.exchange.storage.stream import Stream
from bxsim.protocol import feed, soup
from bxsim.protocol.framing import Framer, payloads

HEARTBEAT_SECONDS: Final = 1
SILENCE_SECONDS: Final = 15

_LOGIN_LENGTHS: Final = (47, 52)
_CREDENTIALS: Final = 16  # bytes: the username and the password

log = structlog.get_logger()


class SoupConnection(Connection):
    def __init__(self, server: Acceptor, port: Port, number: int) -> None:
        super().__init__(server, port, number)
        self._framer = Framer()
        self._silence_seconds: float = SILENCE_SECONDS
        self._was_late = False

    def _keep_alive(self, now: float, check_silence: bool) -> None:
        if check_silence and now - self._heard > LATE_AFTER_SECONDS:
            self._note_lateness()
        if self.cursor is None:
            if check_silence and now - self._opened > LOGIN_SECONDS:
                self.fault(f"no Login Request within {LOGIN_SECONDS} seconds")
        elif check_silence and now - self._heard > self._silence_seconds:
            self.fault(
                f"nothing received for {self._silence_seconds:g} seconds: send a heartbeat each second",
                Ending.SILENCE,
            )
        elif now - self._wrote >= HEARTBEAT_SECONDS and self.cursor.caught_up() and not self.cursor.paused:
            self._write(b"" if self._faults.withhold_heartbeats else soup.packet(soup.SERVER_HEARTBEAT))

    def _note_lateness(self) -> None:
        if self._session is not None and not self._was_late and self._sequencer.takes_input():
            self._was_late = True
            self._sequencer.submit(self._session, HeartbeatLate(self.login, self.port.name, self.number))

    def _last_word(self, fault: str) -> bytes:
        return soup.packet(soup.DEBUG, fault.encode("ascii", "replace"))

    def end_session(self) -> None:
        if self.cursor is not None and not self.closing:
            self._session = None
            self._close(soup.packet(soup.END_OF_SESSION))

    def _read(self, data: bytes) -> None:
        packets = self._framer.feed(data)
        index = 0
        while index < len(packets) and not self.closing:
            takes_requests = self._session is not None and not self.port.read_only
            requests = payloads(packets, index, soup.UNSEQUENCED) if takes_requests else []
            if requests:
                self._submit(requests)
            else:
                self._session_packet(packets[index])
            index += len(requests) or 1
        if self.cursor is None and not self.closing:
            self._check_unfinished()

    def _session_packet(self, packet: bytes) -> None:
        kind = packet[:1]
        if kind == soup.LOGIN_REQUEST and self.cursor is None:
            self._log_in(packet[1:])
        elif kind in (soup.CLIENT_HEARTBEAT, soup.LOGOUT) and len(packet) > 1:
            self.fault(f"a packet of type {kind.decode()} must have length 1, not {len(packet)}")
        elif kind == soup.LOGOUT:
            self._ending = Ending.LOGOUT, ""
            self._sequencer.publish()
            self._close(b"", at_once=True)
        elif kind not in (soup.CLIENT_HEARTBEAT, soup.DEBUG):
            self.fault(self._unexpected(kind))

    def _unexpected(self, kind: bytes) -> str:
        if kind == soup.LOGIN_REQUEST:
            return "a second Login Request on one connection"
        if kind == soup.UNSEQUENCED:
            purpose = "market data" if self.port.is_feed else self.port.purpose
            return f"a {purpose} port takes no requests" if self.login else "data before a Login Request"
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
        unreadable_field = ""
        try:
            request = soup.LoginRequest.decode(payload)
        except soup.DecodeError as error:
            if len(payload) + 1 not in _LOGIN_LENGTHS:
                self.fault(str(error))
                return
            unreadable_field = str(error)
            request = _credentials(payload)
        self._sequencer.publish()
        username, logins, session = request.username.upper(), self._server.logins, self._sequencer.session
        table = self.port.login_table
        if logins.locked_out(self.address, username):
            self.fault(f"too many failed logins as this user: wait {WINDOW_SECONDS} seconds")
        elif not logins.authorized(self.address, username, request.password):
            self._reject_login(soup.NOT_AUTHORIZED, unreadable_field or "not authorized")
        elif table and not logins.has_table(username, table):
            self._reject_login(soup.NOT_AUTHORIZED, f"the login has no `{table}` table in the config")
        elif unreadable_field:
            self._reject_login(soup.SESSION_NOT_AVAILABLE, unreadable_field)
        elif request.session not in ("", session.name):
            self._reject_login(soup.SESSION_NOT_AVAILABLE, "session not available")
        elif (refusal := self._server.refusal_for(username, self.port.read_only)) is not None:
            self.fault(refusal)
        elif self.port.glimpse is not None:
            self._accept_for_snapshot(username, request, session, self.port.glimpse)
        else:
            self._accept(username, request, session)

    def _reject_login(self, code: bytes, reason: str) -> None:
        # Not the username: a client that misplaces its fields sends part of the password there.
        log.warning("login rejected", port=self.port.name, address=self.address, reason=reason)
        self._close(soup.packet(soup.LOGIN_REJECTED, code))

    def _accept(self, username: str, request: soup.LoginRequest, session: Session) -> None:
        is_feed, port = self.port.is_feed, self.port.name
        stream = session.streams[port if is_feed else f"{port}-{username}"]
        sequence = request.sequence if 1 <= request.sequence <= stream.count else stream.count + 1
        try:
            offset = stream.offset_of(sequence)
        except OSError as error:
            self.fault(unreadable(error))
            return
        cursor = self._follow(username, request, soup.LoginAccepted(session.name, sequence), stream, offset)
        if is_feed and self._sequencer.config.feeds.replay_only:
            end_of_replay = feed.EndOfReplay(sequence=str(stream.count + 1))
            cursor.finish(soup.packet(soup.SEQUENCED, end_of_replay.encode()), None)
        cursor.pump()
        if not self.port.read_only or username not in self._server.disk.refused:
            self._join(session, request.sequence, bool(request.session))

    def _accept_for_snapshot(
        self, username: str, request: soup.LoginRequest, session: Session, glimpse: Glimpse
    ) -> None:
        """A snapshot cannot be resumed, so it begins at 1 whatever number the login asks for."""
        snapshot = SnapshotStream(self.port.name)
        cursor = self._follow(username, request, soup.LoginAccepted(session.name, 1), snapshot, 0)
        self._server.snapshots_of(glimpse).ask(snapshot, cursor, self._give_up)

    def _follow(
        self,
        username: str,
        request: soup.LoginRequest,
        accepted: soup.LoginAccepted,
        stream: Stream,
        offset: int,
    ) -> Cursor:
        self.login, self.first_sequence = username, accepted.sequence
        self.set_faults(self._server.faults_for(self))
        self._silence_seconds = request.heartbeat_timeout_ms / 1000 or SILENCE_SECONDS
        self._write(soup.packet(soup.LOGIN_ACCEPTED, accepted.encode()))
        self.cursor = Cursor(stream, offset, self.number, self._write, self._give_up)
        log.info(
            "logged in",
            port=self.port.name,
            login=username,
            connection=self.number,
            sequence=accepted.sequence,
        )
        return self.cursor


def _credentials(payload: bytes) -> soup.LoginRequest:
    """A login's username and password alone. If they cannot be read they are blank, which no login is."""
    try:
        return soup.LoginRequest.decode(payload[:_CREDENTIALS].ljust(len(payload)))
    except soup.DecodeError:
        return soup.LoginRequest("", "")
