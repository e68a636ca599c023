"""FIX 4.2's session layer for one connection, in either role: bytes and the time in, events out.

The owner numbers, stores and frames all that goes out. `now` is in seconds, on a monotonic clock.
"""

from typing import Final

from bxsim.protocol.fix import checks, rejects, tags
from bxsim.protocol.fix.checks import Fault
from bxsim.protocol.fix.dialect import Dialect
from bxsim.protocol.fix.encoding import Value, conceal, encode
from bxsim.protocol.fix.events import (
    Application,
    Consumed,
    Disconnect,
    Event,
    Ignored,
    LoggedOn,
    LogonRequested,
    NumbersReset,
    Rejected,
    ResendRequested,
    Send,
)
from bxsim.protocol.fix.fields import named, shown
from bxsim.protocol.fix.framing import Framer, Garbled
from bxsim.protocol.fix.gaps import MAX_WAITING, Gap
from bxsim.protocol.fix.heartbeats import Due, Heartbeats
from bxsim.protocol.fix.parsing import MAX_INTEGER, Fields, integer, parse
from bxsim.protocol.fix.states import State, Step, after

LOGON_TIMEOUT: Final = 10.0
LOGOUT_TIMEOUT: Final = 5.0

_NUMBER: Final = named(tags.MSG_SEQ_NUM)
_TYPE: Final = named(tags.MSG_TYPE)


class Session:
    """An acceptor waits for LogonRequested. An initiator begins by calling `logon`."""

    def __init__(self, dialect: Dialect, comp_id: str, now: float, initiator: bool = False) -> None:
        self.state = State.CONNECTED
        self.next_expected = 1
        self._initiator = initiator
        self._read_only = dialect.read_only
        self._rules = checks.rules(dialect, "server" if initiator else "client")
        self._comp_id = comp_id.encode("latin-1")
        self._peer = b""
        self._framer = Framer()
        self._gap = Gap()
        self._heartbeats = Heartbeats(now)
        self._now = self._state_since = now
        self._unread: list[
            bytes | Garbled
        ] = []  # the Logon that waits for a verdict, and what came behind it
        self._events: list[Event] = []

    def receive(self, data: bytes, now: float) -> list[Event]:
        if self.state is not State.CLOSED:
            self._now = now
            self._read(self._framer.feed(data))
        return self._taken()

    def tick(self, now: float) -> list[Event]:
        """Runs the timers. Call it a few times a second."""
        self._now = now
        waited = now - self._state_since
        if self.state is State.ACTIVE:
            self._keep_alive()
        elif self.state is State.LOGOUT_SENT:
            if waited >= LOGOUT_TIMEOUT:
                self._close(f"no Logout (35=5) came in answer within {LOGOUT_TIMEOUT:g} seconds")
        elif self.state is not State.CLOSED and waited >= LOGON_TIMEOUT:
            self._close(f"no Logon (35=A) was completed within {LOGON_TIMEOUT:g} seconds")
        return self._taken()

    def written(self, now: float) -> None:
        """The owner has written to the connection, so no Heartbeat is due for another interval."""
        self._heartbeats.written = now

    def excuse(self, now: float) -> None:
        """The owner is not reading, so the peer's silence up to now does not count."""
        self._heartbeats.heard(now)
        self._gap.wait_from(now)

    def logon(
        self,
        peer: str,
        next_expected: int,
        now: float,
        heartbeat: int = 30,
        reset: bool = False,
        password: str = "",
    ) -> list[Event]:
        if not self._initiator:
            raise RuntimeError("only an initiator sends the first Logon")
        self._now = now
        self._step(Step.SEND_LOGON)
        self._peer = peer.encode("latin-1")
        self.next_expected = next_expected
        self._send_logon(heartbeat, reset, password.encode())
        return self._taken()

    def accept(self, next_expected: int, now: float) -> list[Event]:
        """The peer is who it says. Its Logon can still fail, so wait for LoggedOn."""
        if self.state is State.CLOSED:
            return []
        self._now = now
        self._step(Step.ACCEPT)
        self.next_expected = next_expected
        unread, self._unread = self._unread, []
        logon = unread[0]
        assert isinstance(logon, bytes)
        self._complete_logon(logon)
        self._read(unread[1:])
        return self._taken()

    def refuse(self, reason: str) -> list[Event]:
        """Closes with nothing sent, since a stranger may not use up a login's numbers."""
        if self.state is not State.CLOSED:
            self._close(reason)
        return self._taken()

    def logout(self, now: float, text: str = "") -> list[Event]:
        """Sends a Logout and waits for the answer. Before the logon is complete, it just closes."""
        self._now = now
        if self.state is State.ACTIVE:
            self._step(Step.SEND_LOGOUT)
            self._send(tags.LOGOUT, [(tags.TEXT, text)])
        elif self.state is not State.LOGOUT_SENT:
            return self.refuse(text or "closed before the logon was complete")
        return self._taken()

    def _read(self, messages: list[bytes | Garbled]) -> None:
        for message in messages:
            if self.state is State.ACTIVE or self.state is State.LOGOUT_SENT:
                if isinstance(message, bytes):
                    self._heartbeats.heard(self._now)
                    self._on_message(message, False)
                    if self._gap.highest:
                        self._release()
                elif message.too_long:  # a resend would be as long, so ignoring it would stall the session
                    self._fail(message.reason)
                else:
                    self._events.append(Ignored(f"garbled: {message.reason}"))
            elif self.state is State.LOGON_RECEIVED:
                self._unread.append(message)
                if len(self._unread) > MAX_WAITING:
                    self._close(
                        f"more than {MAX_WAITING} messages came before the answer to the Logon (35=A)"
                    )
            elif self.state is State.CLOSED:
                return
            elif isinstance(message, bytes):
                self._on_first_message(message)
            else:
                self._close(f"the first message is garbled: {message.reason}")

    def _on_first_message(self, raw: bytes) -> None:
        fields = parse(raw)
        if refusal := rejects.first_message_refusal(fields, self._comp_id, self._peer):
            self._close(refusal)
            return
        self._step(Step.RECEIVE_LOGON)
        if self._initiator:
            self._complete_logon(raw)
        else:
            self._peer = fields[tags.SENDER_COMP_ID]
            self._unread.append(raw)
            passwords = tuple([fields[tag] for tag in (tags.PASSWORD, tags.RAW_DATA) if fields.get(tag)])
            self._events.append(LogonRequested(self._peer.decode("latin-1"), passwords))

    def _complete_logon(self, raw: bytes) -> None:
        flawed: list[int] = []
        fields = parse(raw, flawed)
        number = integer(fields.get(tags.MSG_SEQ_NUM, b""))
        reset = not self._initiator and fields.get(tags.RESET_SEQ_NUM_FLAG) == b"Y"
        expected = 1 if reset else self.next_expected
        if unusable := rejects.unusable(fields, number):
            self._fail(unusable)
            return
        fault = self._fault(fields, flawed)
        if fault is not None or number < expected:
            self._fail(fault.text if fault else rejects.too_low(expected, number))
            return
        self._heartbeats.heard(self._now)
        if not self._initiator:
            self._send_logon(integer(fields[tags.HEART_BT_INT]), reset, b"")
        self._events.append(LoggedOn(self._heartbeats.interval))
        if number == expected:
            self._consume(raw, fields, number + 1)
        else:
            self._hold(raw, number, True)

    def _on_message(self, raw: bytes, answered: bool) -> None:
        flawed: list[int] = []
        fields = parse(raw, flawed)
        number = integer(fields.get(tags.MSG_SEQ_NUM, b""))
        msg_type = fields[tags.MSG_TYPE]
        if unusable := rejects.unusable(fields, number):
            self._fail(unusable)
        elif (fault := rejects.comp_id_fault(fields, self._peer, self._comp_id)) is not None:
            self._reject(raw, fields, number, fault)
        elif answered:
            self._consume(raw, fields, number + 1)
        elif msg_type in tags.SESSION_LEVEL and self._ignores_number(fields):
            self._on_reset(raw, fields, flawed, number)
        elif number < self.next_expected:
            self._on_late(raw, fields, number)
        elif number > self.next_expected:
            self._on_early(raw, fields, flawed, number)
        elif msg_type not in self._rules:
            self._on_unsupported(raw, fields, number)
        elif (fault := self._fault(fields, flawed)) is not None:
            self._reject(raw, fields, number, fault)
        elif msg_type in tags.SESSION_LEVEL:
            self._on_session_level(raw, fields, number)
        elif msg_type == tags.BUSINESS_MESSAGE_REJECT and not self._initiator:
            self._consume(raw, fields, number + 1)
        else:
            self._advance(number + 1)
            self._events.append(Application(conceal(raw, fields), fields, number))

    def _ignores_number(self, fields: Fields) -> bool:
        if fields[tags.MSG_TYPE] == tags.SEQUENCE_RESET:
            return fields.get(tags.GAP_FILL_FLAG, b"N") == b"N"
        if fields[tags.MSG_TYPE] != tags.LOGON or self._initiator or self.state is not State.ACTIVE:
            return False
        return fields.get(tags.RESET_SEQ_NUM_FLAG) == b"Y" and fields.get(tags.POSS_DUP_FLAG) != b"Y"

    def _fault(self, fields: Fields, flawed: list[int]) -> Fault | None:
        msg_type = fields[tags.MSG_TYPE]
        fault = self._rules[msg_type].fault(fields, flawed)
        if fault is None and tags.POSS_DUP_FLAG in fields:
            fault = self._duplicate_fault(fields)
        if fault is None and msg_type in tags.SESSION_LEVEL:
            fault = rejects.value_fault(fields, self.next_expected, self._read_only)
        return fault

    def _duplicate_fault(self, fields: Fields) -> Fault | None:
        checked = fields[tags.POSS_DUP_FLAG] == b"Y" and not self._read_only
        return rejects.duplicate_fault(fields) if checked else None

    def _on_reset(self, raw: bytes, fields: Fields, flawed: list[int], number: int) -> None:
        if fields[tags.MSG_TYPE] == tags.LOGON:
            self._complete_logon(raw)
        elif (fault := self._fault(fields, flawed)) is not None:
            self._send_reject(fields, number, fault)
        else:
            self._skip_to(raw, fields)

    def _on_late(self, raw: bytes, fields: Fields, number: int) -> None:
        if fields.get(tags.POSS_DUP_FLAG) != b"Y":
            self._fail(rejects.too_low(self.next_expected, number))
        elif (fault := self._duplicate_fault(fields)) is not None:
            self._reject(raw, fields, number, fault)
        else:
            self._events.append(Ignored(f"{_NUMBER} {number} has come before, and PossDupFlag (43) is Y"))

    def _on_early(self, raw: bytes, fields: Fields, flawed: list[int], number: int) -> None:
        msg_type = fields[tags.MSG_TYPE]
        if msg_type == tags.LOGOUT:  # the gap is recovered at the next logon
            self._on_logout(fields)
            return
        # A Resend Request cannot wait, or two sides that each have a gap would wait for each other.
        answered = msg_type == tags.RESEND_REQUEST and self._fault(fields, flawed) is None
        if answered:
            self._on_resend_request(fields)
        self._hold(raw, number, answered)

    def _on_unsupported(self, raw: bytes, fields: Fields, number: int) -> None:
        msg_type = fields[tags.MSG_TYPE]
        text = f"{_TYPE} {shown(msg_type)} is not supported"
        if self._read_only or not msg_type.isalnum():
            self._reject(raw, fields, number, Fault(tags.MSG_TYPE, checks.INVALID_MSG_TYPE, text))
        else:
            self._consume(raw, fields, number + 1)
            self._events += [Rejected(text), Send(rejects.business_reject(fields, number, text))]

    def _on_session_level(self, raw: bytes, fields: Fields, number: int) -> None:
        msg_type = fields[tags.MSG_TYPE]
        if msg_type == tags.SEQUENCE_RESET:
            self._skip_to(raw, fields)
            return
        self._consume(raw, fields, number + 1)
        if msg_type == tags.TEST_REQUEST:
            self._send(tags.HEARTBEAT, [(tags.TEST_REQ_ID, fields[tags.TEST_REQ_ID])])
        elif msg_type == tags.RESEND_REQUEST:
            self._on_resend_request(fields)
        elif msg_type == tags.LOGOUT:
            self._on_logout(fields)
        elif msg_type == tags.LOGON:
            self._fail("a second Logon (35=A) came without ResetSeqNumFlag (141)")

    def _on_resend_request(self, fields: Fields) -> None:
        end = integer(fields[tags.END_SEQ_NO])
        self._events.append(ResendRequested(integer(fields[tags.BEGIN_SEQ_NO]), end or MAX_INTEGER))

    def _on_logout(self, fields: Fields) -> None:
        if self.state is State.ACTIVE:
            self._send(tags.LOGOUT, [])
        self._close(f"logged out{rejects.peer_text(fields)}", True)

    def _skip_to(self, raw: bytes, fields: Fields) -> None:
        new = integer(fields[tags.NEW_SEQ_NO])
        passed_over = [parse(each) for each in self._gap.discard(self.next_expected, new)]
        self._consume(raw, fields, new)
        for each in passed_over:
            if each[tags.MSG_TYPE] not in tags.SESSION_LEVEL:
                number = integer(each[tags.MSG_SEQ_NUM])
                self._events.append(
                    Ignored(f"{_NUMBER} {number} waited, but NewSeqNo (36) {new} passes over it")
                )

    def _hold(self, raw: bytes, number: int, answered: bool) -> None:
        if not self._gap.highest:
            self._ask_for_resend()
        if not self._gap.hold(number, raw, answered) and not self._gap.overflowed:
            self._gap.overflowed = True
            self._events.append(
                Ignored(f"too much waits behind a gap: {_NUMBER} {number} and later must be resent")
            )

    def _release(self) -> None:
        """Takes what has waited, as far as it now follows in sequence."""
        while self.state is not State.CLOSED and self._gap.holds(self.next_expected):
            raw, answered = self._gap.take(self.next_expected)
            self._on_message(raw, answered)
        if self.next_expected > self._gap.highest:
            self._gap.close()

    def _ask_for_resend(self) -> None:
        self._gap.wait_from(self._now)
        self._send(tags.RESEND_REQUEST, [(tags.BEGIN_SEQ_NO, self.next_expected), (tags.END_SEQ_NO, 0)])

    def _keep_alive(self) -> None:
        due = self._heartbeats.due(self._now)
        if due is Due.DISCONNECT:
            self._close(
                f"no answer to a Test Request, with {named(tags.HEART_BT_INT)} {self._heartbeats.interval}",
                silent=True,
            )
            return
        if due is Due.TEST_REQUEST:
            self._send(tags.TEST_REQUEST, [(tags.TEST_REQ_ID, "TEST")])
        elif due is Due.HEARTBEAT:
            self._send(tags.HEARTBEAT, [])
        if self._gap.overdue(self._now):
            self._ask_for_resend()

    def _advance(self, next_expected: int) -> None:
        if self._gap.highest:
            self._gap.wait_from(self._now)
            self._gap.discard(self.next_expected, next_expected)
        self.next_expected = next_expected

    def _consume(self, raw: bytes, fields: Fields, next_expected: int) -> None:
        self._advance(next_expected)
        self._events.append(Consumed(conceal(raw, fields), fields, next_expected))

    def _reject(self, raw: bytes, fields: Fields, number: int, fault: Fault) -> None:
        if number == self.next_expected:
            self._consume(raw, fields, number + 1)
        self._send_reject(fields, number, fault)

    def _send_reject(self, fields: Fields, number: int, fault: Fault) -> None:
        self._events += [Rejected(fault.text), Send(rejects.reject(fields, number, fault))]
        if fault.reason in (checks.COMP_ID_PROBLEM, checks.SENDING_TIME_PROBLEM):
            self._fail(fault.text)

    def _send_logon(self, heartbeat: int, reset: bool, password: bytes) -> None:
        if reset:
            self.next_expected = 1
            self._gap = Gap()
            self._events.append(NumbersReset())
        self._heartbeats.interval = heartbeat
        fields: list[tuple[int, Value]] = [(tags.ENCRYPT_METHOD, 0), (tags.HEART_BT_INT, heartbeat)]
        self._send(tags.LOGON, [*fields, (tags.RESET_SEQ_NUM_FLAG, reset or None), (tags.PASSWORD, password)])

    def _send(self, msg_type: bytes, fields: list[tuple[int, Value]]) -> None:
        self.written(self._now)
        self._events.append(Send(encode(msg_type, fields)))

    def _fail(self, reason: str) -> None:
        """Logs out without waiting for the answer, since the peer's messages cannot be trusted."""
        if self.state is State.ACTIVE:
            self._send(tags.LOGOUT, [(tags.TEXT, reason)])
        self._close(reason)

    def _close(self, reason: str, orderly: bool = False, silent: bool = False) -> None:
        self._step(Step.CLOSE)
        self._events.append(Disconnect(reason, orderly, silent))

    def _step(self, step: Step) -> None:
        self.state = after(self.state, step)
        self._state_since = self._now

    def _taken(self) -> list[Event]:
        events, self._events = self._events, []
        return events
