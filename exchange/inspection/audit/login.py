"""One login on one port: its connections and its findings. Each protocol's audit builds on this."""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import ClassVar, Final

from msgspec import structs

from bxsim.exchange.day import inputs
from bxsim.exchange.day.inputs import CUTS, KNOWN_AFTER_SECONDS, Ending
from bxsim.exchange.day.start import DayStart
from bxsim.exchange.day.times import SECOND, time_text
from bxsim.exchange.gateways.gateway import Gateway
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.inspection.audit.advice import MEND
from bxsim.exchange.inspection.audit.ledger import Ledger
from bxsim.exchange.inspection.audit.message import Message
from bxsim.exchange.inspection.audit.report import Coverage, Finding, Severity, Shown
from bxsim.exchange.inspection.decoding import Unreadable, decode_message

STORM_REJECTS: Final = 20
STORM_SECONDS: Final = 10

_CONNECTIONS_NAMED: Final = 20
_LONGEST_TEXT: Final = 1000


@dataclass
class Context:
    """What the audits of one session share."""

    start: DayStart
    exact: bool  # the journal tells what was sent when, as format 1 does not
    clock_moved_at: int = 0  # a place
    # The place of the last re-entry that anybody asked for, by badge and underlying. `*` stands for all.
    reentries: dict[tuple[str, str], int] = field(default_factory=dict)


@dataclass(eq=False)
class Connection:
    number: int
    opened: int  # a time
    opened_at: int = 0  # a place
    known: int = 0  # the client has long had what was sent up to this place
    end: inputs.Disconnected | None = None
    ended_at: int = 0  # a place
    findings: dict[tuple[str, Severity], Finding] = field(default_factory=dict)


class LoginAudit:
    PARAGRAPHS: ClassVar[dict[str, str]] = {}  # by code
    EXPERIENCES: ClassVar[tuple[str, ...]] = ("resume", "cut", "cut in a packet", "logout")
    READS_STREAM: ClassVar[bool] = True

    def __init__(self, login: str, gateway: Gateway, context: Context) -> None:
        self.login = login
        self.port = gateway.name
        self.gateway = gateway
        self.context = context
        self.connections: list[Connection] = []
        self.open: dict[int, Connection] = {}
        self.been_through: Counter[str] = Counter()
        self.ledger = Ledger()
        self.requests = 0
        self.latest_request: Message | None = None
        # Sequence numbers that the client asked not to be sent, and that it was sent twice.
        self.skipped: list[range] = []
        self.repeated: list[range] = []
        self._rejects: deque[Message] = deque(maxlen=STORM_REJECTS)

    # What the session's reader calls

    def connected(self, connected: inputs.Connected, time: int) -> Connection:
        connection = self.open[connected.connection] = Connection(connected.connection, time)
        self.connections.append(connection)
        return connection

    def disconnected(self, end: inputs.Disconnected, place: int) -> None:
        connection = self.open.pop(end.connection, None)
        if connection is None:
            return
        connection.end, connection.ended_at, connection.known = end, place, max(connection.known, end.known)
        self.been_through["logout"] += end.ending is Ending.LOGOUT
        self.been_through["cut"] += end.ending in CUTS
        self.been_through["cut in a packet"] += end.ending is Ending.CUT_IN_PACKET
        closed = f"The exchange closed the connection: {end.fault}."
        if end.ending is Ending.DROPPED:
            self.find(connection, "no_logout", "warning", "The client closed its connection with no logout.")
        elif end.ending is Ending.SILENCE:
            self.find(connection, "silent_connection", "error", closed)
        elif end.ending is Ending.REFUSED:
            self.find(connection, "connection_refused", "warning", closed)
        elif end.ending is Ending.FAULT:
            last = self.latest_request
            own = [last] if last is not None and last.connection == connection.number else []
            code = "sequence_too_low" if "too low" in end.fault else "protocol_fault"
            self.find(connection, code, "error", closed, own)

    def heartbeat_late(self, connection: Connection) -> None:
        text = "The client sent nothing, not even a heartbeat, for longer than the protocol allows."
        self.find(connection, "late_heartbeat", "warning", text)

    def request(self, connection: Connection | None, message: Message) -> None:
        """With no connection, staff have sent it in the login's name."""

    def sent(self, message: Message, report: SentReport | None) -> None:
        """The next message of the login's stream."""

    def notice(self, message: Message) -> None:
        """An unsequenced message that the journal has kept."""

    def answered(self) -> None:
        """The requests so far have had their immediate replies."""

    def reconsider(self) -> None:
        """Before a report: settles the findings that depend on how the client behaves at other times."""

    # For the protocols' audits

    def find(
        self,
        connection: Connection | None,
        code: str,
        severity: Severity,
        text: str,
        messages: Iterable[Message] = (),
        paragraph: str = "",
    ) -> None:
        if connection is None:
            return
        if (earlier := connection.findings.get((code, severity))) is not None:
            earlier.count += 1
            return
        connection.findings[code, severity] = Finding(
            code=code,
            severity=severity,
            login=self.login,
            port=self.port,
            session=self.context.start.session,
            connections=[connection.number],
            message=text,
            paragraph=paragraph or self.PARAGRAPHS.get(code, ""),
            mend=MEND[code],
            messages=[self.show(each) for each in messages],
        )

    def knows(self, connection: Connection, told: Message) -> bool:
        """The client has had the message for too long for a race."""
        return told.place <= connection.known and not any(told.sequence in each for each in self.skipped)

    def seems_to_know(self, connection: Connection, told: Message, now: int) -> bool:
        """The same by the market's clock, where that is all there is or staff have moved it."""
        long_ago = now - max(told.time, connection.opened) >= KNOWN_AFTER_SECONDS * SECOND
        return long_ago and (not self.context.exact or self.context.clock_moved_at > told.place)

    def find_if_told(
        self, connection: Connection, code: str, text: str, told: Message, request: Message
    ) -> None:
        """For a request that is wrong only if the client had read a message when it sent it."""
        if self.knows(connection, told):
            self.find(connection, code, "error", text, [told, request])
        elif self.seems_to_know(connection, told, request.time):
            self.find(connection, code, "warning", text, [told, request])

    def rejected(self, connection: Connection | None, reject: Message) -> None:
        self.been_through["reject"] += 1
        rejects = self._rejects
        rejects.append(reject)
        if len(rejects) == STORM_REJECTS and reject.time - rejects[0].time <= STORM_SECONDS * SECOND:
            text = f"{STORM_REJECTS} requests were rejected within {STORM_SECONDS} seconds."
            self.find(connection, "reject_storm", "warning", text, (rejects[0], rejects[1], reject))
            rejects.clear()

    def show(self, message: Message) -> Shown:
        decoded = decode_message(self.port, message.data)
        text = f"{decoded.error}: {decoded.hex}" if isinstance(decoded, Unreadable) else decoded.render()
        return Shown(
            "in" if message.from_client else "out",
            time_text(message.time),
            message.connection or None,
            message.sequence or None,
            text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}...",
        )

    # The outcome

    def findings(self) -> list[Finding]:
        """One for each code and severity, over all the connections."""
        self.reconsider()
        merged: dict[tuple[str, Severity], Finding] = {}
        for connection in self.connections:
            for key, finding in connection.findings.items():
                first = merged.setdefault(key, structs.replace(finding, count=0, connections=[]))
                first.count += finding.count
                if len(first.connections) < _CONNECTIONS_NAMED:
                    first.connections.append(connection.number)
        return list(merged.values())

    def coverage(self) -> Coverage:
        counts = {name: self.been_through[name] for name in self.EXPERIENCES}
        been_through = {name: count for name, count in counts.items() if count}
        missing = [name for name in counts if name not in been_through]
        return Coverage(self.login, self.port, self.requests, been_through, missing)
