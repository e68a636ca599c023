"""SoupBinTCP's findings: where a client resumes, and its heartbeats. They are all that a feed has."""

from array import array
from bisect import bisect_left, bisect_right
from typing import ClassVar

from bxsim.exchange.day import inputs
from bxsim.exchange.day.inputs import LATE_AFTER_SECONDS
from bxsim.exchange.gateways.gateway import Gateway
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.inspection.audit.login import Connection, Context, LoginAudit
from bxsim.exchange.inspection.audit.message import Message
from bxsim.exchange.inspection.audit.report import Severity


class SoupAudit(LoginAudit):
    PARAGRAPHS: ClassVar = {
        "resume_beyond_end": "SoupBinTCP 3.00, 1.2 and 2.3.1",
        "resume_skipped": "SoupBinTCP 3.00, 1.2 and 2.2.3",
        "resume_repeated": "SoupBinTCP 3.00, 1.2 and 2.3.1",
        "late_heartbeat": "SoupBinTCP 3.00, 1.3",
        "silent_connection": "SoupBinTCP 3.00, 1.3",
        "no_logout": "SoupBinTCP 3.00, 2.3.4",
        "protocol_fault": "SoupBinTCP 3.00, 1.1 and 2.3",
    }

    def __init__(self, login: str, gateway: Gateway, context: Context) -> None:
        super().__init__(login, gateway, context)
        self._delivered: int | None = 0  # the most that ended connections can have had; None if not known
        self._last: Connection | None = None  # that ended
        self._places = array("Q")  # of the stream's messages
        self._reports: list[Message] = []  # those about orders and executions

    def connected(self, connected: inputs.Connected, time: int) -> Connection:
        alone, first = not self.open, not self.connections
        connection = super().connected(connected, time)
        asked, available = connected.asked, connected.available
        if asked is None:
            return connection
        if asked > available + 1:
            # A server that has started afresh may have given its session the last one's name.
            severity: Severity = "warning" if first and connected.named_session else "error"
            text = f"The login asked for message {asked}, but the next was to be {available + 1}."
            self.find(connection, "resume_beyond_end", severity, text)
            self.skipped.append(range((self._delivered or 0) + 1, available + 1))
        elif alone and self._delivered is not None and (asked or not first):
            self._check_resume(connection, asked, available, self._delivered, first)
        else:
            self.been_through["resume"] += asked > 1 and not first
        return connection

    def disconnected(self, end: inputs.Disconnected, place: int) -> None:
        self._last = self.open.get(end.connection)
        known = self._delivered is not None and end.delivered is not None
        self._delivered = max(self._delivered or 0, end.delivered or 0) if known else None
        super().disconnected(end, place)

    def heartbeat_late(self, connection: Connection) -> None:
        text = f"The client sent nothing for over {LATE_AFTER_SECONDS} seconds. A heartbeat is due after one."
        self.find(connection, "late_heartbeat", "warning", text)

    def sent(self, message: Message, report: SentReport | None) -> None:
        self._places.append(message.place)
        if report is not None:
            self._reports.append(message)

    def _check_resume(
        self, connection: Connection, asked: int, available: int, delivered: int, first: bool
    ) -> None:
        start = asked or available + 1
        if start > delivered + 1:
            self._skips(connection, asked, range(delivered + 1, start), first)
            return
        self.been_through["resume"] += asked > 1 and not first
        if start > delivered:
            return
        self.repeated.append(range(start, delivered + 1))
        # Starting again from 1 is a way to recover, and the last messages may have been lost on the way.
        read = 0 if self._last is None else bisect_right(self._places, self._last.known)
        if start > 1 and (start == delivered or start <= read):
            text = f"The login asked for message {start}, but it had been sent all up to {delivered}."
            self.find(connection, "resume_repeated", "warning", text)

    def _skips(self, connection: Connection, asked: int, skipped: range, first: bool) -> None:
        at = bisect_left(self._reports, skipped.start, key=lambda each: each.sequence)
        lost = [each for each in self._reports[at : at + 3] if each.sequence in skipped]
        if self.READS_STREAM:
            self.skipped.append(skipped)
        elif first or not asked:  # a feed may be joined anywhere
            return
        # A feed's gap may have been filled from elsewhere, and 0 is a way to skip what does not matter.
        wrong = self.READS_STREAM and not first and (asked or lost)
        if asked or lost:
            which = f"{skipped.start} to {skipped[-1]}" if len(skipped) > 1 else str(skipped.start)
            text = (
                f"The login asked for message {asked or '0, the next new one'}, and so was never sent "
                f"message{'s' * (len(skipped) > 1)} {which}."
            )
            self.find(connection, "resume_skipped", "error" if wrong else "warning", text, lost)


class FeedAudit(SoupAudit):
    EXPERIENCES = (*SoupAudit.EXPERIENCES, "halt", "reopening")
    READS_STREAM = False
