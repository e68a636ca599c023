"""SQF's findings. Its replies are unsequenced, so they rest on those that the journal keeps."""

from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar, Final

from bxsim.exchange.gateways.codes import NS_PER_SECOND
from bxsim.exchange.gateways.gateway import Gateway
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.inspection.audit.login import Connection, Context
from bxsim.exchange.inspection.audit.message import Message
from bxsim.exchange.inspection.audit.report import Severity
from bxsim.exchange.inspection.audit.soup import SoupAudit
from bxsim.protocol import sqf
from bxsim.protocol.layout import DecodeError, span, unpacker
from bxsim.protocol.sqf import PurgeReason, Status

_BADGE: Final = span(sqf.QuoteBlock, "badge")
_NAME: Final = span(sqf.QuoteBlock, "badge", "message_id")  # which a reply repeats
_READ: Final = (b"Pu", b"RU", b"SB", b"AF", b"AE")
_SHORT_BY_ONE: Final = {each.code: each.size - 1 for each in (sqf.PurgeRequest, sqf.ReentryRequest)}
_SHORT: Final = unpacker(sqf.Quote, "instrument_id", "reentry")
_LONG: Final = unpacker(sqf.QuoteLong, "instrument_id", "reentry")
_ENTRIES: Final = {b"QA": _SHORT, b"Qa": _SHORT, b"QM": _LONG, b"Qm": _LONG}
_BLOCKED: Final = (Status.REENTRY_REQUIRED, Status.STAFF_REENTRY_REQUIRED)
_INVALID: Final = (Status.BADGE, Status.SIDE, Status.SIZE, Status.SPREAD, Status.INDICATOR)
_PURGES: Final[dict[str, str]] = {PurgeReason.USER: "own purge", PurgeReason.MULTI_TRIGGER: "Multi-Trigger"}
_IN_A_ROW: Final = 3  # refused blocks
_LATEST_SERIES: Final = 8


@dataclass
class _Block:
    """A badge may not quote in an underlying."""

    told: Message  # the purge's notification, the client's own request, or the first refusal
    refused: int = 0


class SqfAudit(SoupAudit):
    PARAGRAPHS: ClassVar = SoupAudit.PARAGRAPHS | {
        "quoting_while_blocked": "Chapter VI Sec. 18(c)(2)(F)",
        "malformed_request": "SQF 9.0, status Y",
        "invalid_field": "SQF 9.0, the status codes",
        "reject_storm": "SQF 9.0, the status codes",
    }
    EXPERIENCES = (
        "quote", "reject", "fill", "sweep", "own purge", "purge by the exchange", "Multi-Trigger", "re-entry",
        "halt", "reopening", *SoupAudit.EXPERIENCES,
    )  # fmt: skip

    def __init__(self, login: str, gateway: Gateway, context: Context) -> None:
        super().__init__(login, gateway, context)
        self.latest_series: deque[int] = deque(maxlen=_LATEST_SERIES)  # that it has quoted
        self._underlyings: dict[int, str] = {}  # by instrument id
        self._blocks: dict[tuple[str, str], _Block] = {}  # by badge and underlying
        self._unanswered: dict[bytes, list[tuple[Connection, Message]]] = {}  # by badge and message id

    def request(self, connection: Connection | None, message: Message) -> None:
        if connection is None:
            return
        data = message.data
        if self.context.exact:
            self._unanswered.setdefault(data[_NAME], []).append((connection, message))
        if data[:2] in _ENTRIES:
            self._quote_block(connection, message)
        elif data[:2] in _READ:
            optional_last_byte = b"O" * (len(data) == _SHORT_BY_ONE.get(data[:2]))
            with suppress(DecodeError):
                self._other_request(connection, message, sqf.decode(data + optional_last_byte))

    def answered(self) -> None:
        self._unanswered.clear()

    def sent(self, message: Message, report: SentReport | None) -> None:
        super().sent(message, report)
        if report is not None:
            self.been_through["fill"] += 1
            self.ledger.executed(message, report)
        elif message.data[:2] in (sqf.InstrumentDirectory.code, sqf.SweepRejected.code):
            sent = sqf.decode(message.data)
            if isinstance(sent, sqf.InstrumentDirectory):
                self._underlyings[sent.instrument_id] = sent.underlying
            elif self.connections:
                self.rejected(self.connections[-1], message)

    def notice(self, message: Message) -> None:
        sent = sqf.decode(message.data)
        if isinstance(sent, sqf.UnderlyingPurged):
            message.time = sent.seconds * NS_PER_SECOND + sent.nanoseconds
            self._purged(message, sent)
        elif isinstance(sent, sqf.Reentered):
            self.been_through["re-entry"] += 1
            self._blocks.pop((sent.badge, sent.underlying), None)
        elif message.connection:
            self._refusal(message, sent)

    def _quote_block(self, connection: Connection, message: Message) -> None:
        quotes, badge = _quotes(message.data), _badge(message.data)
        self.been_through["quote"] += 1
        self.latest_series.extend(instrument_id for instrument_id, _ in quotes[:_LATEST_SERIES])
        underlyings = {self._underlyings.get(instrument_id, "") for instrument_id, _ in quotes} - {""}
        for instrument_id, reentry in quotes:
            if reentry == b"R":
                self.context.reentries[badge, self._underlyings.get(instrument_id, "")] = message.place
        if len(underlyings) > 1:
            text = "The block mixes underlyings. bxsim allows that, but SQF is not known to."
            self.find(connection, "only_ours", "warning", text, [message])
        if not self.context.exact:  # with no replies, only a block of the client's own making is seen
            for underlying in underlyings:
                if (block := self._block(badge, underlying)) is not None:
                    self._quoted_in_vain(connection, block, underlying, [message])

    def _other_request(self, connection: Connection, message: Message, request: object) -> None:
        if isinstance(request, sqf.ReentryRequest):
            self.context.reentries[request.badge, request.underlying] = message.place
        elif isinstance(request, sqf.SweepRequest):
            self.been_through["sweep"] += 1
        elif isinstance(request, sqf.RapidFireRequest | sqf.RiskParameterRequest):
            if bool(request.percentage) != bool(request.volume):
                text = "A threshold of 0 is off at bxsim. SQF does not say that it is so at the exchange."
                self.find(connection, "only_ours", "warning", text, [message])
        elif (
            isinstance(request, sqf.PurgeRequest)
            and request.instrument_type == "O"
            and not self.context.exact
        ):
            every = request.underlying == "*"
            for underlying in set(self._underlyings.values()) if every else [request.underlying]:
                self._blocks[request.badge, underlying] = _Block(message)
            self.been_through["own purge"] += 1

    def _purged(self, message: Message, purged: sqf.UnderlyingPurged) -> None:
        if purged.purge_reason == PurgeReason.DISCONNECT:  # it needs no re-entry
            return
        self.been_through[_PURGES.get(purged.purge_reason, "purge by the exchange")] += 1
        # The latest counts, since a halt's purge looks the same as a threshold's, and blocks nothing.
        asked = self._unanswered.get(purged.badge.encode().ljust(4) + purged.message_id.to_bytes(8), [])
        told = next((each for _, each in asked if each.data[:2] == sqf.PurgeRequest.code), message)
        self._blocks[purged.badge, purged.underlying] = _Block(told)

    def _refusal(self, reply: Message, sent: object) -> None:
        is_block = isinstance(sent, sqf.QuoteBlockReply | sqf.QuoteBlockReplyDetailed)
        asked = [
            (connection, each)
            for connection, each in self._unanswered.get(reply.data[_NAME], ())
            if each.connection == reply.connection and each.data[:1] == reply.data[:1]
        ]
        connection = asked[0][0] if asked else self.open.get(reply.connection)
        statuses = [each.status for each in getattr(sent, "replies", ())] or [getattr(sent, "status", "")]
        if isinstance(sent, sqf.SubscriptionReply) and sent.status == Status.BADGE and not sent.badge:
            return  # a way to find the end of the replay before any badge is known
        self.rejected(connection, reply)
        # Blocks that share an id cannot be told apart by their replies.
        request = asked[0][1] if asked and all(each.data == asked[0][1].data for _, each in asked) else None
        messages = [reply] if request is None else [request, reply]
        if Status.BAD_FORMAT in statuses:
            text = "The request has the wrong length or a wrong count of quotes."
            self.find(connection, "malformed_request", "error", text, messages)
        elif invalid := next((each for each in statuses if each in _INVALID), None):
            text = f"The request was refused with status {invalid}: invalid {Status(invalid).name.lower()}."
            self.find(connection, "invalid_field", "warning", text, messages)
        if is_block and request is not None and connection is not None:
            self._refused_quotes(connection, request, reply, statuses)

    def _refused_quotes(
        self, connection: Connection, request: Message, reply: Message, statuses: list[str]
    ) -> None:
        badge = _badge(request.data)
        underlyings = {
            self._underlyings.get(instrument_id, "")
            for (instrument_id, _), status in zip(_quotes(request.data), statuses, strict=False)
            if status in _BLOCKED
        }
        for underlying in sorted(underlyings):
            block = self._block(badge, underlying)
            if block is None or not _reached(block.told, connection):
                block = self._blocks[badge, underlying] = _Block(reply)
            self._quoted_in_vain(connection, block, underlying, [request, reply])

    def _block(self, badge: str, underlying: str) -> _Block | None:
        """Unless a re-entry has been asked for since, whose notification the client may not subscribe to."""
        block, reentries = self._blocks.get((badge, underlying)), self.context.reentries
        asked = max(reentries.get(key, 0) for key in ((badge, underlying), (badge, "*"), ("*", "*")))
        return block if block is not None and block.told.place > asked else None

    def _quoted_in_vain(
        self, connection: Connection, block: _Block, underlying: str, messages: list[Message]
    ) -> None:
        told = block.told
        block.refused += 1
        own = told.from_client and told.connection == connection.number
        knows = self.knows(connection, told) or (own and block.refused >= _IN_A_ROW)
        if (
            knows
            or own
            or block.refused >= _IN_A_ROW
            or self.seems_to_know(connection, told, messages[0].time)
        ):
            since = "after its own purge" if own else "long after being told" if knows else "after being told"
            text = (
                f"The client quotes in {underlying} with no re-entry, {since}{'' if own else ' of a purge'}."
            )
            severity: Severity = "error" if knows else "warning"
            shown = [told, *(each for each in messages if each is not told)]
            self.find(connection, "quoting_while_blocked", severity, text, shown)


def _reached(told: Message, connection: Connection) -> bool:
    """An unsequenced message reaches only the connections that are open."""
    return told.place > connection.opened_at and told.connection in (0, connection.number)


def _badge(request: bytes) -> str:
    return request[_BADGE].decode("latin-1").rstrip()


def _quotes(block: bytes) -> list[tuple[int, bytes]]:
    """The instrument id and the re-entry indicator of each. A block of a wrong length has none."""
    entry, entries = _ENTRIES.get(block[:2]), block[sqf.QuoteBlock.size :]
    return [] if entry is None or len(entries) % entry.size else list(entry.iter_unpack(entries))
