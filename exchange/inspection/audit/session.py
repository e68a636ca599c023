"""Reads one session's journal and streams side by side, as far as they go, and can go on later."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Final

from bxsim.exchange.day import inputs
from bxsim.exchange.day.times import midnight
from bxsim.exchange.gateways.gateway import Gateway
from bxsim.exchange.gateways.ports import PORTS
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.inspection.audit.fix import FixAudit, FixSessionAudit
from bxsim.exchange.inspection.audit.login import Connection, Context, LoginAudit
from bxsim.exchange.inspection.audit.message import Message
from bxsim.exchange.inspection.audit.orders import OrderAudit
from bxsim.exchange.inspection.audit.otto import OttoAudit
from bxsim.exchange.inspection.audit.report import Finding, Report
from bxsim.exchange.inspection.audit.soup import FeedAudit
from bxsim.exchange.inspection.audit.sqf import SqfAudit
from bxsim.exchange.storage.folder import journal_path, stream_path
from bxsim.exchange.storage.journal import DataError, JournalReader, Resumed, Written
from bxsim.protocol.framing import Framer

_AUDITS: Final[dict[str, type[LoginAudit]]] = {
    "otto": OttoAudit,
    "sqf": SqfAudit,
    "fix": FixAudit,
    "drop": FixSessionAudit,
}
_BLOCK: Final = 1 << 16


class _Stream:
    def __init__(self, path: Path, gateway: Gateway) -> None:
        self.path = path
        self.offset = 0
        self._gateway = gateway
        self._framer = Framer()
        self._block = b""  # read ahead, so that the file is not opened for each message
        self._waiting: deque[tuple[bytes, SentReport | None]] = deque()
        self._count = 0

    def messages(self, size: int, before: int | None) -> Iterator[tuple[int, bytes, SentReport | None]]:
        """Up to byte `size`, or to the first report that is not from `before` that time."""
        while self._waiting or self._read(size):
            data, report = self._waiting[0]
            if before is not None and report is not None and report.time >= before:
                return
            self._waiting.popleft()
            self._count += 1
            yield self._count, data, report

    def _read(self, size: int) -> bool:
        while not self._waiting and self.offset < size:
            if not self._block:
                try:
                    with self.path.open("rb", buffering=0) as file:
                        self._block = os.pread(file.fileno(), _BLOCK, self.offset)
                except FileNotFoundError:
                    return False
                if not self._block:  # the server has yet to write it, or has crashed
                    return False
            data, self._block = self._block[: size - self.offset], self._block[size - self.offset :]
            self.offset += len(data)
            try:
                for packet in self._framer.feed(data):
                    self._waiting.append((packet[1:], self._gateway.read_back(packet[1:])))
            except (ValueError, LookupError) as error:
                raise DataError(f"{self.path} is damaged before byte {self.offset}: {error}") from None
        return bool(self._waiting)


class SessionAudit:
    """Raises DataError and OSError. A server may be writing the folder meanwhile."""

    def __init__(self, folder: Path, orders_of: str = "") -> None:
        """`orders_of` leaves the other logins' orders out, which are most of an audit's time and memory."""
        self.folder = folder
        self.orders_of = orders_of
        self.reader = JournalReader(journal_path(folder))
        start = self.reader.start
        self.audits: dict[str, LoginAudit] = {}  # by port and login, as a login's stream is named
        self._context = Context(start, exact=start.format > 1)
        self._venue = Venue(start.config, 0, midnight(start.date), start.date)
        self._gateways: dict[str, Gateway] = {}
        self._streams: dict[str, _Stream] = {}
        self._sizes: dict[str, int] = {}  # of the streams, by the journal
        self._connections: dict[int, tuple[LoginAudit, Connection]] = {}  # of the latest server
        self._asking: set[LoginAudit] = set()  # since the last record of what was written
        self._time = 0
        self._handlers: dict[type, Callable[[Any], None]] = {
            Written: self._written,
            Resumed: self._resumed,
            inputs.Requests: self._requests,
            inputs.Connected: self._connected,
            inputs.FeedConnected: self._connected,
            inputs.Disconnected: self._disconnected,
            inputs.FeedDisconnected: self._disconnected,
            inputs.HeartbeatLate: self._heartbeat_late,
            inputs.SessionMessages: self._session_messages,
            inputs.StaffCancel: self._staff_cancel,
            inputs.ClockMoved: self._clock_moved,
            inputs.ClassHalted: lambda _: self._count_for_all("halt"),
            inputs.ClassResumed: lambda _: self._count_for_all("reopening"),
            inputs.StaffReentry: self._staff_reentry,
        }

    def steps(self, until: int | None = None) -> Iterator[None]:
        """Reads on to the journal's end, or to byte `until`, and stops after each record."""
        self.reader.size = self.reader.path.stat().st_size if until is None else until
        for time, entry, _ in self.reader.entries():
            if time > self._time and not self._context.exact:
                self._read_streams(before=time)
            self._time = time
            if (handler := self._handlers.get(type(entry))) is not None:
                handler(entry)
            yield
        self._read_streams()

    def read(self) -> None:
        deque(self.steps(), maxlen=0)

    def report(self) -> Report:
        start = self.reader.start
        audits = sorted(self.audits.values(), key=lambda each: (each.login, list(PORTS).index(each.port)))
        audits = [each for each in audits if each.connections]
        findings = [finding for each in audits for finding in each.findings()]
        report = Report(
            sessions=[start.session],
            bots_seed=start.config.bots.seed,
            findings=sorted(findings, key=lambda each: (each.login, each.severity)),
            logins=[each.coverage() for each in audits],
        )
        if start.format == 1:
            report.notes.append(
                f"Session {start.session} began in format 1, which has no record of resumes, heartbeats, "
                "logouts, feed logins or SQF's replies."
            )
        return report

    def has_connection(self, number: int) -> bool:
        return number in self._connections

    def findings_of(self, number: int) -> list[Finding]:
        """Of a connection to the latest server."""
        if number not in self._connections:
            return []
        audit, connection = self._connections[number]
        audit.reconsider()
        return sorted(connection.findings.values(), key=lambda each: each.severity)

    def _audit(self, login: str, port: str) -> LoginAudit | None:
        """A login's stream is not read until it has been used."""
        name = f"{port}-{login}"
        if name not in self.audits:
            kind = _AUDITS.get(port, FeedAudit if port in PORTS and PORTS[port].read_only else None)
            if kind is None or (issubclass(kind, OrderAudit) and self.orders_of not in ("", login)):
                return None
            if port not in self._gateways:
                self._gateways[port] = PORTS[port].gateway(self._venue, port)
            self.audits[name] = kind(login, self._gateways[port], self._context)
            if kind.READS_STREAM:
                self._streams[name] = _Stream(stream_path(self.folder, name), self._gateways[port])
                self._read_stream(name, None if self._context.exact else self._time)
        return self.audits[name]

    def _read_streams(self, before: int | None = None) -> None:
        for name in self._streams:
            self._read_stream(name, before)

    def _read_stream(self, name: str, before: int | None) -> None:
        """In format 1 only their times tell which messages came before an input."""
        audit, place = self.audits[name], self.reader.length
        size = self._sizes.get(name, 0) if self._context.exact else 1 << 62
        for sequence, data, report in self._streams[name].messages(size, before):
            time = self._time if report is None else report.time
            audit.sent(Message(data, time, place, False, 0, sequence), report)

    def _written(self, written: Written) -> None:
        for name, size, _, _ in written.files:
            self._sizes[name] = size
            if name in self._streams:
                self._read_stream(name, None)
        for name, connection, packet in written.notices:
            if name in self.audits:
                self.audits[name].notice(
                    Message(packet[3:], self._time, self.reader.length, False, connection)
                )
        while self._asking:
            self._asking.pop().answered()

    def _resumed(self, _: Resumed) -> None:
        self._context.exact = True
        self._connections.clear()

    def _requests(self, requests: inputs.Requests) -> None:
        audit = self._audit(requests.login, requests.port)
        if audit is None:
            return
        self._asking.add(audit)
        connection = audit.open.get(requests.connection)
        if connection is not None:
            connection.known = max(connection.known, requests.known)
            audit.requests += len(requests.messages)
        for data in requests.messages:
            audit.latest_request = Message(data, self._time, self.reader.length, True, requests.connection)
            audit.request(connection, audit.latest_request)

    def _connected(self, connected: inputs.Connected) -> None:
        if (audit := self._audit(connected.login, connected.port)) is not None:
            connection = audit.connected(connected, self._time)
            connection.opened_at = self.reader.length
            self._connections[connected.connection] = audit, connection

    def _disconnected(self, end: inputs.Disconnected) -> None:
        if (audit := self._audit(end.login, end.port)) is not None:
            audit.disconnected(end, self.reader.length)

    def _heartbeat_late(self, late: inputs.HeartbeatLate) -> None:
        if late.connection in self._connections:
            audit, connection = self._connections[late.connection]
            audit.heartbeat_late(connection)

    def _session_messages(self, messages: inputs.SessionMessages) -> None:
        if isinstance(audit := self._audit(messages.login, messages.port), FixSessionAudit):
            audit.session_messages(messages, self._time, self.reader.length)

    def _staff_cancel(self, cancel: inputs.StaffCancel) -> None:
        if isinstance(audit := self.audits.get(f"{cancel.port}-{cancel.login}"), FixAudit):
            audit.cancelled_by_staff(cancel.cl_ord_id.encode())

    def _clock_moved(self, _: inputs.ClockMoved) -> None:
        self._context.clock_moved_at = self.reader.length

    def _staff_reentry(self, _: inputs.StaffReentry) -> None:
        self._context.reentries["*", "*"] = self.reader.length  # it is for a whole group

    def _count_for_all(self, experience: str) -> None:
        for audit in self.audits.values():
            audit.been_through[experience] += bool(audit.open)
