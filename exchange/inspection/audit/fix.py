"""FIX's session findings, and its requests in the terms of the order audit."""

from bisect import bisect_left
from typing import ClassVar, Final

from bxsim.exchange.day import inputs
from bxsim.exchange.day.inputs import Ending
from bxsim.exchange.gateways.gateway import Gateway
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.inspection.audit.login import Connection, Context, LoginAudit
from bxsim.exchange.inspection.audit.message import Message
from bxsim.exchange.inspection.audit.orders import ORDER_EXPERIENCES, OrderAudit, Request, Terms
from bxsim.exchange.inspection.audit.report import Severity, Shown
from bxsim.exchange.matching.terms import Request as Kind
from bxsim.protocol.fix import tags
from bxsim.protocol.fix.parsing import Fields, integer, parse, scaled
from bxsim.protocol.fix.texts import OrderText, OurText

_KINDS: Final = {b"D": Kind.ORDER, b"G": Kind.REPLACE, b"F": Kind.CANCEL}
# The header, the trailer, ClOrdID and TransactTime: a resend may differ in these.
_NOT_CONTENT: Final = frozenset([8, 9, 10, 11, 34, 43, 49, 50, 52, 56, 57, 60, 97, 122])
_INVALID: Final = tuple(
    each.text.decode()
    for each in (
        OrderText.FEATURE_NOT_SUPPORTED,
        OrderText.INVALID_CMTA_NUMBER,
        OrderText.MISSING_ACCOUNT_ID,
        OurText.INVALID_FIRM,
        OurText.INVALID_MIN_QUANTITY,
        OurText.INVALID_POST_ONLY,
    )
)
_SESSION: Final = "BX Options FIX 1.3g, 5"
_ORDERS: Final = "BX Options FIX 1.3g, 6, New Order - Single"
_CHANGES: Final = "BX Options FIX 1.3g, 3"


class FixSessionAudit(LoginAudit):
    """It is all that the drop copy has. The exchange's specification leaves the session to FIX 4.2."""

    PARAGRAPHS: ClassVar = dict.fromkeys(
        (
            "sequence_too_low", "resume_beyond_end", "resume_skipped", "late_heartbeat", "silent_connection",
            "no_logout", "protocol_fault", "malformed_request", "rejected_by_client",
        ),
        _SESSION,
    ) | {"unsupported_request": "BX Options FIX 1.3g, 4"}  # fmt: skip
    EXPERIENCES = ("gap in the exchange's numbers", "gap in its own numbers", *LoginAudit.EXPERIENCES)

    def __init__(self, login: str, gateway: Gateway, context: Context) -> None:
        super().__init__(login, gateway, context)
        self._bases = [0]  # the stream's length at each reset of the numbers
        self._count = 0
        self._reports: list[Message] = []
        self._last_end: inputs.Disconnected | None = None
        self._missed: list[Message] = []  # reports that the client has yet to ask for

    def connected(self, connected: inputs.Connected, time: int) -> Connection:
        end = self._last_end
        self.been_through["resume"] += end is not None
        if end is not None and end.delivered is not None:
            since = bisect_left(self._reports, end.delivered + 1, key=lambda each: each.sequence)
            self._missed += self._reports[since:]
        return super().connected(connected, time)

    def disconnected(self, end: inputs.Disconnected, place: int) -> None:
        connection, self._last_end = self.open.get(end.connection), end
        super().disconnected(end, place)
        if connection is not None:
            self._check_gap(connection)

    def request(self, connection: Connection | None, message: Message) -> None:
        if connection is not None:
            self._check_gap(connection)

    def sent(self, message: Message, report: SentReport | None) -> None:
        self._count = message.sequence
        if report is not None or message.data.startswith(b"35=8\x01"):
            self._reports.append(message)

    def session_messages(self, messages: inputs.SessionMessages, time: int, place: int) -> None:
        connection = self.open.get(messages.connection)
        refused = connection is None
        if connection is None:
            connection = Connection(messages.connection, time, place, ended_at=place)
            self.connections.append(connection)
        received = [Message(each, time, place, True, connection.number) for each in messages.received]
        for message in received:
            self._received(connection, message, parse(message.data), messages.base)
        for body in messages.sent:
            self._answered(
                connection, Message(body, time, place, False, connection.number), received, refused
            )
        if messages.base != self._bases[-1]:
            self._bases.append(messages.base)

    def show(self, message: Message) -> Shown:
        shown = super().show(message)
        if message.sequence:
            shown.sequence = message.sequence - self._bases[bisect_left(self._bases, message.sequence) - 1]
        return shown

    def _received(self, connection: Connection, message: Message, fields: Fields, base: int) -> None:
        msg_type = fields[tags.MSG_TYPE]
        if msg_type == tags.LOGON and fields.get(tags.RESET_SEQ_NUM_FLAG) == b"Y":
            text = "bxsim honours ResetSeqNumFlag (141), which the exchange lists as not supported."
            self.find(connection, "only_ours", "warning", text, [message], _SESSION)
            planned = self._last_end is not None and self._last_end.ending is Ending.LOGOUT
            self._never_sent(connection, "warning" if planned else "error", "reset the numbers, and so lost")
        elif msg_type == tags.RESEND_REQUEST:
            self.been_through["gap in the exchange's numbers"] += 1
            begin = integer(fields.get(tags.BEGIN_SEQ_NO, b""))
            self._missed = [each for each in self._missed if each.sequence - base < begin]
            if begin > self._count - base + 2:  # the answer to its Logon may be in the same batch
                text = f"The Resend Request begins at {begin}, but the last number was {self._count - base}."
                self.find(connection, "resume_beyond_end", "error", text, [message])
        elif msg_type == tags.REJECT:
            text = "The client rejected a message of the exchange's, and so has not acted on it."
            self.find(connection, "rejected_by_client", "warning", text, [message])

    def _answered(
        self, connection: Connection, answer: Message, received: list[Message], refused: bool
    ) -> None:
        fields = parse(answer.data)
        msg_type, text = fields[tags.MSG_TYPE], fields.get(tags.TEXT, b"").decode("latin-1")
        if msg_type == tags.TEST_REQUEST:
            self.heartbeat_late(connection)
        elif msg_type == tags.RESEND_REQUEST:
            self.been_through["gap in its own numbers"] += 1
        elif msg_type in (tags.REJECT, tags.BUSINESS_MESSAGE_REJECT):
            number = fields.get(tags.REF_SEQ_NUM)
            messages = [
                *(each for each in received if parse(each.data).get(tags.MSG_SEQ_NUM) == number),
                answer,
            ]
            self.rejected(connection, answer)
            if msg_type == tags.REJECT:
                self.find(connection, "malformed_request", "error", f"It got a Reject: {text}.", messages)
            else:
                self.find(connection, "unsupported_request", "warning", f"{text}.", messages)
        elif msg_type == tags.LOGOUT and refused:
            code = "sequence_too_low" if "too low" in text else "protocol_fault"
            self.find(connection, code, "error", f"The Logon was refused: {text}.", [*received, answer])

    def _check_gap(self, connection: Connection) -> None:
        """A client that leaves at once may ask at its next logon."""
        if self._missed and connection.known > connection.opened_at:
            self._never_sent(connection, "error", "sent no Resend Request for")

    def _never_sent(self, connection: Connection, severity: Severity, how: str) -> None:
        missed, self._missed = self._missed, []
        if missed:
            self.skipped.append(range(missed[0].sequence, missed[-1].sequence + 1))
            text = f"The client {how} {len(missed)} of the exchange's reports that it had not received."
            self.find(connection, "resume_skipped", severity, text, missed[:3])


class FixAudit(OrderAudit, FixSessionAudit):
    PARAGRAPHS: ClassVar = (
        FixSessionAudit.PARAGRAPHS
        | dict.fromkeys(("id_reused", "id_of_rejected_request", "order_doubled", "only_ours"), _ORDERS)
        | dict.fromkeys(("dead_order", "unknown_order"), _CHANGES)
        | dict.fromkeys(("invalid_field", "reject_storm"), "BX Options FIX 1.3g, Order Reject/Cancel Reasons")
        | {
            "replace_open_quantity": "BX Options FIX 2.0f, LeavesQty (151) in the Execution Report",
            "ordering_while_blocked": "BX Options FIX 2.0f, the kill switch's notice (35=r)",
        }
    )
    EXPERIENCES = (*ORDER_EXPERIENCES, "kill switch", *FixSessionAudit.EXPERIENCES)

    def read(self, connection: Connection | None, message: Message) -> Terms | None:
        fields = parse(message.data)
        kind = _KINDS.get(fields[tags.MSG_TYPE])
        if kind is None:
            return None
        if kind is Kind.ORDER:
            self._check_dialect(connection, message, fields)
        default_firm = next(iter(self.gateway.venue.logins[self.login].participants), b"")
        return Terms(
            kind,
            fields[tags.CL_ORD_ID].rstrip(),
            tuple(sorted(each for each in fields.items() if each[0] not in _NOT_CONTENT)),
            fields.get(109, default_firm).rstrip(),
            fields.get(41, b"").rstrip(),
            integer(fields.get(38, b"")),
            scaled(fields.get(44, b"0"), 4),
        )

    def sent(self, message: Message, report: SentReport | None) -> None:
        super().sent(message, report)
        if message.data.startswith(b"35=r\x01531=K\x01"):
            fields = parse(message.data)
            firm = fields[37].removeprefix(f"{self.login}-".encode()).rpartition(b"-")[0]
            self.kill_switch(firm, fields[530] == b"2", message)

    def judge_reject(self, request: Request | None, reject: Message, report: SentReport) -> None:
        if request is not None and (report.reject.startswith(_INVALID) or "MISMATCH" in report.reject):
            text = f"The request was rejected with {report.reject}."
            self.find(request.connection, "invalid_field", "warning", text, [request.message, reject])

    def _check_dialect(self, connection: Connection | None, message: Message, fields: Fields) -> None:
        if fields.get(76) == b"SEEK":
            text = "bxsim takes the strategy SEEK for FIND. The exchange now gives it the firm's default."
            self.find(
                connection, "only_ours", "warning", text, [message], "BX Options FIX 2.0f, ExecBroker (76)"
            )
        elif 59 not in fields:
            text = "With no TimeInForce (59) it is a day order at bxsim, but may be IOC at the exchange."
            self.find(
                connection, "only_ours", "warning", text, [message], "BX Options FIX 2.0f, TimeInForce (59)"
            )
