"""The one reply that each SQF request gets, on the connection that sent it."""

from typing import Final

from librt.strings import BytesWriter, write_u64_be

from bxsim.exchange.gateways.codes import printable
from bxsim.exchange.gateways.members import Account
from bxsim.exchange.gateways.outlet import Notice
from bxsim.exchange.gateways.products import Job
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching.events import Purged, QuoteAccepted, QuoteRejected
from bxsim.exchange.matching.terms import Refusal
from bxsim.protocol import soup, sqf
from bxsim.protocol.layout import Message, packer, span, unpacker
from bxsim.protocol.sqf import Status

STATUSES: Final = {
    Refusal.SYSTEM_CLOSED: Status.MARKET_CLOSED,
    Refusal.CLASS_CLOSED: Status.MARKET_CLOSED,
    Refusal.CLASS_FAILED: Status.NOT_FREELY_TRADING,
    Refusal.NOT_TRADING: Status.NOT_FREELY_TRADING,
    Refusal.NOT_LISTED: Status.INSTRUMENT,
    Refusal.NOT_REGISTERED: Status.NOT_PERMITTED,
    Refusal.ORDER_PRICE_PROTECTION: Status.PRICE,
    Refusal.OFF_INCREMENT: Status.PRICE,
    Refusal.BID_NOT_BELOW_OFFER: Status.SPREAD,
    Refusal.REENTRY_REQUIRED: Status.REENTRY_REQUIRED,
    Refusal.STAFF_REENTRY_REQUIRED: Status.STAFF_REENTRY_REQUIRED,
}

# Each of these replies begins with the fields that begin its request, up to its status.
_REPLIES: Final[dict[bytes, type[Message]]] = {
    b"AB": sqf.SubscriptionReply,
    b"QA": sqf.QuoteBlockReply,
    b"QM": sqf.QuoteBlockReply,
    b"QD": sqf.QuoteBlockReply,
    b"Qa": sqf.QuoteBlockReplyDetailed,
    b"Qm": sqf.QuoteBlockReplyDetailed,
    b"Qd": sqf.QuoteBlockReplyDetailed,
    b"Pu": sqf.PurgeReply,
    b"RU": sqf.ReentryReply,
    b"AF": sqf.RapidFireReply,
    b"AE": sqf.RiskParameterReply,
    b"SB": sqf.SweepRejected,
    b"AC": sqf.ComplexInstrumentReply,
    b"SX": sqf.ComplexSweepRejected,
    b"AG": sqf.ActiveQuoteProtectionReply,
    b"RG": sqf.ActiveQuoteResetReply,
}

# The length of a quote in each kind of block.
_QUOTE_SIZES: Final = {
    **dict.fromkeys((b"QA", b"Qa"), unpacker(sqf.Quote).size),
    **dict.fromkeys((b"QM", b"Qm"), unpacker(sqf.QuoteLong).size),
    **dict.fromkeys((b"QD", b"Qd"), 34),
}
_QUOTE_COUNT: Final = span(sqf.QuoteBlock, "quote_count")

_entry: Final = packer(sqf.QuoteReply)
_detailed_entry: Final = packer(sqf.QuoteReplyDetailed)


class Caller:
    def __init__(self, account: Account, connection: int, request: bytes) -> None:
        self.account = account
        self.connection = connection
        self.request = request


class SqfReplies:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    def reply(self, caller: Caller, status: Status, rest: bytes = b"") -> None:
        if status is not Status.VALID:
            count_reject(self._venue, status)
        packet = reply_packet(caller.request, status, rest)
        if _REPLIES[caller.request[:2]].sequenced:
            caller.account.outlet.send(packet)
        else:
            caller.account.outlet.notify(packet, caller.connection, status is not Status.VALID)

    def refuse(self, caller: Caller, status: Status) -> None:
        """A block whose quotes can be counted gets an entry for each."""
        request, rest = caller.request, b""
        size, count = _QUOTE_SIZES.get(request[:2]), int.from_bytes(request[_QUOTE_COUNT])
        if size and count <= sqf.MAX_QUOTES and len(request) == _QUOTE_COUNT.stop + count * size:
            code = status.encode()
            entry = _detailed_entry(code, 0, 0, 0) if request[1:2].islower() else _entry(code, 0)
            rest = count.to_bytes(2) + bytes(2) + entry * count
        self.reply(caller, status, rest)

    def outcome(self, caller: Caller, jobs: list[Job]) -> None:
        """Answers a purge or a re-entry. A purge of all underlyings gives the highest of their sequences."""
        status, sequence = Status.VALID, 0
        for job in jobs:
            for event in job.events[:1]:
                if isinstance(event, QuoteRejected):
                    status = STATUSES[event.reason]
                elif isinstance(event, Purged):
                    sequence = max(sequence, event.sequence)
        self.reply(caller, status, sequence.to_bytes(8) if sequence else b"")

    def subscribed(self, caller: Caller, letters: bytes) -> None:
        caller.account.subscription = letters
        self.reply(caller, Status.VALID)


class BlockReply:
    """Takes its place before a block's events, and is written after them, when the references are known."""

    def __init__(self, venue: Venue, caller: Caller) -> None:
        self._venue = venue
        self.caller = caller
        self.detailed = caller.request[1:2].islower()
        self.outcomes: list[Job | Status] = []
        self._references: dict[Job, tuple[int, int]] = {}
        self._notice: Notice | None = None

    def take_place(self) -> None:
        self._notice = self.caller.account.outlet.notify(b"", self.caller.connection)

    def note_references(self, quote: Job) -> None:
        """Runs straight after the quote's events: a later quote of the block may take it off the feed."""
        event = quote.events[0]
        if isinstance(event, QuoteAccepted) and quote.product is not None:
            shown = quote.product.references
            self._references[quote] = (shown.get(event.bid_reference), shown.get(event.ask_reference))

    def write(self) -> None:
        detailed = self.detailed
        entries = BytesWriter()
        valid = 0
        for outcome in self.outcomes:
            status = b" "
            sequence = bid_reference = ask_reference = 0
            if not isinstance(outcome, Job):
                status = count_reject(self._venue, outcome)
            elif isinstance(event := outcome.events[0], QuoteAccepted):
                valid += 1
                sequence = event.sequence
                if detailed:
                    bid_reference, ask_reference = self._references[outcome]
            elif isinstance(event, QuoteRejected):
                status = count_reject(self._venue, STATUSES[event.reason])
            entries.write(status)
            write_u64_be(entries, sequence)
            if detailed:
                write_u64_be(entries, bid_reference)
                write_u64_be(entries, ask_reference)
        assert self._notice is not None
        self._notice.kept = valid < len(self.outcomes)
        counts = len(self.outcomes).to_bytes(2) + valid.to_bytes(2)
        self._notice.packet = reply_packet(self.caller.request, Status.VALID, counts + entries.getvalue())


def count_reject(venue: Venue, status: Status) -> bytes:
    """For the metrics. It gives the status as it is sent."""
    venue.rejects[f"sqf {status.name.lower()}"] += 1
    return status.encode()


def reply_packet(request: bytes, status: Status, rest: bytes = b"") -> bytes:
    """The reply to a request, even to one that was cut short. `rest` is what follows the status."""
    layout = _REPLIES[request[:2]]
    where = span(layout, "status")
    reply = bytearray(layout.code + request[2 : where.start].ljust(where.start - 2) + status.encode())
    reply += rest.ljust(layout.size - where.stop, b" " if "reserved" in layout.layout.fields else b"\0")
    for name in ("badge", "underlying"):
        if name in layout.layout.fields:
            reply[span(layout, name)] = printable(bytes(reply[span(layout, name)]))
    return soup.packet(soup.SEQUENCED if layout.sequenced else soup.UNSEQUENCED, bytes(reply))
