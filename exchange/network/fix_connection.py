"""One connection to the FIX order port or the drop copy.

The session layer's own messages take sequence numbers too, so they go through the journal into the stream.
"""

import asyncio
from time import monotonic, time_ns
from typing import Final

import structlog

from bxsim.exchange.day import inputs
from bxsim.exchange.day.inputs import Ending
from bxsim.exchange.gateways.gateway import Port
from bxsim.exchange.network.connection import Acceptor, Connection
from bxsim.exchange.network.cursor import Cursor, unreadable
from bxsim.exchange.network.faults import Faults
from bxsim.exchange.network.fix_numbering import MAX_RESENDS, Numbering
from bxsim.exchange.storage.session import Session
from bxsim.protocol import soup
from bxsim.protocol.fix import dialect, events, tags
from bxsim.protocol.fix.encoding import encode, timestamp
from bxsim.protocol.fix.session import Session as SessionLayer
from bxsim.protocol.fix.states import State

_DIALECTS: Final = {"fix": dialect.ORDERS, "drop": dialect.DROP}
_HEARTBEAT: Final = b"35=0\x01"

log = structlog.get_logger()


class FixConnection(Connection):
    def __init__(self, server: Acceptor, port: Port, number: int) -> None:
        super().__init__(server, port, number)
        self._layer = SessionLayer(_DIALECTS[port.name], dialect.EXCHANGE_COMP_ID, monotonic())
        self._numbering: Numbering | None = None
        self._numbered_in: Session | None = None  # from the Logon on, even one that gets a Logout
        self._next_expected, self._base = 1, 0
        self._resend_turn: asyncio.Handle | None = None
        # What has yet to go to the sequencer.
        self._received: list[bytes] = []
        self._bodies: list[bytes] = []
        self._settled = False  # it must be the stream's next message, since it begins with a Logon
        self._joining = False

    def set_faults(self, faults: Faults) -> None:
        super().set_faults(faults)
        self._delivery.lossy |= faults.skip_every > 0 or faults.garble_every > 0
        if self._numbering is not None:
            self._numbering.count_afresh()

    def end_session(self) -> None:
        """The Logout is in no stream: the next session's numbers start at 1."""
        if self.cursor is not None and not self.closing:
            self._session = self._numbered_in = None
            self._close(soup.packet(soup.UNSEQUENCED, _logout("the trading session has ended")))

    def _read(self, data: bytes) -> None:
        self._act(self._layer.receive(data, monotonic()))

    def _keep_alive(self, now: float, check_silence: bool) -> None:
        takes_input = self._sequencer.takes_input()
        if not (check_silence and takes_input) or self.unread():
            self._layer.excuse(now)
            if not takes_input or self._layer.state is not State.ACTIVE:
                return
        self._act(self._layer.tick(now))

    def _last_word(self, fault: str) -> bytes:
        if self._session is not None and self._sequencer.takes_input():
            self._bodies.append(_logout(fault))
            self._sequencer.submit(self._session, self._take_messages())
            self._sequencer.publish()
        return b""

    def _act(self, happened: list[events.Event]) -> None:
        requests: list[events.Application] = []
        for event in happened:
            if type(event) is events.Application:
                if not requests:
                    self._sequence_messages()
                requests.append(event)
                continue
            self._sequence_requests(requests)
            requests = []
            if not self.closing:
                self._on_event(event)
        self._sequence_requests(requests)
        self._sequence_messages()

    def _on_event(self, event: events.Event) -> None:
        match event:
            case events.Consumed():
                self._on_consumed(event)
            case events.Send(body=body):
                if body.startswith((b"35=3\x01", b"35=j\x01")):  # its Text may quote the client
                    head, mark, rest = body.partition(b"\x0158=")
                    text, end, tail = rest.partition(b"\x01")
                    body = head + mark + self._server.password_filter.mask(text) + end + tail
                if not (self._faults.withhold_heartbeats and body.startswith(_HEARTBEAT)):
                    self._bodies.append(body)
            case events.LogonRequested():
                self._on_logon(event)
            case events.LoggedOn():
                self._joining = self._session is None
            case events.NumbersReset():
                self._on_reset()
            case events.ResendRequested():
                self._on_resend_request(event)
            case events.Ignored():
                self._log_fault("message ignored", event.reason)
            case events.Rejected():
                self._log_fault("message rejected", event.reason)
            case events.Disconnect():
                self._on_disconnect(event)

    def _on_consumed(self, event: events.Consumed) -> None:
        self._next_expected = event.next_expected
        msg_type = event.fields[tags.MSG_TYPE]
        if msg_type == tags.HEARTBEAT and self._received and b"\x0135=0\x01" in self._received[-1][:32]:
            self._received.pop()
        was_rejected = msg_type not in tags.SESSION_LEVEL
        self._received.append(self._server.password_filter.mask_fix(event.raw, was_rejected))

    def _on_logon(self, logon: events.LogonRequested) -> None:
        self._sequencer.publish()
        session, logins = self._sequencer.session, self._server.logins
        name = logins.by_comp_id.get(logon.comp_id, "")
        account = session.day.venue.accounts.get(f"{self.port.name}-{name}")
        if account is None:
            refusal: str | None = f"SenderCompID (49) {logon.comp_id[:20]!a} is no login's comp_id"
        else:
            refusal = logins.fix_refusal(self.address, name, logon.passwords) or self._server.refusal_for(
                name
            )
            if refusal is None and account.connections:
                refusal = f"SenderCompID (49) {logon.comp_id} is logged on already"
            if refusal is None and self._sequencer.disk_error is not None:
                refusal = "the data folder cannot be written"
        if account is None or refusal is not None:
            self._act(self._layer.refuse(refusal or ""))
            return
        stream = session.streams[account.name]
        self.login, self.first_sequence = name, stream.count + 1
        self._numbered_in, self._next_expected, self._base = session, account.next_expected, account.base
        self._numbering = Numbering(stream, account.base, logon.comp_id)
        self._settled = True
        self.set_faults(self._server.faults_for(self))
        self.cursor = Cursor(stream, stream.size, self.number, self._write_bodies, self._give_up)
        self._act(self._layer.accept(account.next_expected, monotonic()))

    def _on_reset(self) -> None:
        assert self.cursor is not None and self._numbering is not None
        if not self._settled:
            self._sequence_messages()
            self._sequencer.publish()
        if self._sequencer.disk_error is not None:  # so the stream's length is not known
            self.cut()
            return
        self._next_expected, self._base, self._settled = 1, self.cursor.stream.count, True
        self._numbering.reset(self._base)
        self._go_on()

    def _on_resend_request(self, request: events.ResendRequested) -> None:
        assert self._numbering is not None
        self._sequence_messages()
        self._sequencer.publish()
        if not self._numbering.ask(request.begin, request.end):
            self._log_fault("message ignored", f"BeginSeqNo (7) {request.begin} has not been sent yet")
        elif len(self._numbering.resends) > MAX_RESENDS:
            self._numbering.resends.clear()
            self.fault(
                f"more than {MAX_RESENDS} Resend Requests (35=2) are waiting: read what is sent",
                Ending.REFUSED,
            )
        self._go_on()

    def _on_disconnect(self, event: events.Disconnect) -> None:
        self._sequence_messages()
        self._sequencer.publish()
        if not event.orderly:
            what = "logon rejected" if self._session is None else "protocol fault"
            self._log_fault(what, event.reason)
        if not self.closing:
            ending = Ending.SILENCE if event.silent else Ending.FAULT
            self._ending = (Ending.LOGOUT, "") if event.orderly else (ending, self._masked(event.reason))
            self._close(b"")

    def _sequence_requests(self, requests: list[events.Application]) -> None:
        if requests and self._session is not None and not self.closing:
            self._next_expected = requests[-1].number + 1
            account = self._session.day.venue.logins[self.login].accounts[self.port.name]
            account.parsed = [each.fields for each in requests]
            try:
                self._submit([each.raw for each in requests])
            finally:
                account.parsed = []

    def _sequence_messages(self) -> None:
        session = self._numbered_in
        if session is None or self.closing or not (self._received or self._bodies):
            return
        assert self.cursor is not None
        if self._received:
            self.recent.append((self.cursor.stream.size, self._received))
        messages = self._take_messages()
        if self._joining:
            self._joining, self._session = False, session
            log.info("logged in", **self._whose(), sequence=self.cursor.stream.count + 1 - self._base)
            self._sequencer.act(inputs.Connected(self.login, self.port.name, self.number), messages)
        elif self._settled:  # `submit` would first publish what has become due
            self._sequencer.act(messages)
        else:
            self._sequencer.submit(session, messages)
        self._settled = False
        self._server.disk.charge(self.login, sum(map(len, messages.received + messages.sent)))

    def _take_messages(self) -> inputs.SessionMessages:
        received, bodies, self._received, self._bodies = self._received, self._bodies, [], []
        return inputs.SessionMessages(
            self.login, self.port.name, self.number, received, bodies, self._next_expected, self._base
        )

    def _write_bodies(self, data: bytes) -> None:
        assert self._numbering is not None
        self._write(self._numbering.frame(data, self._sending_time(), self._faults))
        self._layer.written(self._wrote)

    def _sending_time(self) -> bytes:
        sequencer = self._sequencer
        return timestamp(time_ns() if sequencer.config.fix.sending_time == "real" else sequencer.clock.now())

    def _hold_back(self) -> None:
        """What is new waits for what has been asked for again."""
        super()._hold_back()
        if self.cursor is not None and self._numbering is not None and self._numbering.resends:
            self.cursor.paused = True

    def _go_on(self) -> None:
        numbering = self._numbering
        if numbering is not None and numbering.resends and self._resend_turn is None and not self._is_full():
            try:
                self._write(numbering.resend(self._sending_time()))
            except OSError as error:
                numbering.resends.clear()
                self._give_up(unreadable(error))
            self._layer.written(self._wrote)
            if numbering.resends:
                self._resend_turn = asyncio.get_running_loop().call_soon(self._next_resend_turn)
        super()._go_on()

    def _next_resend_turn(self) -> None:
        self._resend_turn = None
        if not self._transport.is_closing():
            self._go_on()

    def _log_fault(self, what: str, reason: str) -> None:
        log.warning(what, **self._whose(), reason=self._masked(reason))

    def _whose(self) -> dict[str, object]:
        return {
            "port": self.port.name,
            "login": self.login,
            "connection": self.number,
            "address": self.address,
        }

    def _masked(self, reason: str) -> str:
        """Only what it quotes of the client's message can be a password."""
        before, quote, quoted = reason.partition("'")
        return before + quote + self._server.password_filter.mask(quoted.encode()).decode()


def _logout(text: str) -> bytes:
    return encode(tags.LOGOUT, [(tags.TEXT, text)])
