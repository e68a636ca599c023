"""SQF requests become commands."""

from collections.abc import Callable
from functools import partial
from typing import Final

from librt.strings import read_u32_be, read_u64_be

from bxsim.exchange.gateways.codes import CENT_IN_P4, MAX_QUANTITY, printable, to_cents
from bxsim.exchange.gateways.instructions import instructions
from bxsim.exchange.gateways.members import Account, Participant
from bxsim.exchange.gateways.products import Job, Product
from bxsim.exchange.gateways.sqf.replies import BlockReply, Caller, SqfReplies
from bxsim.exchange.gateways.sqf.reports import SqfReports
from bxsim.exchange.gateways.tickets import Ticket
from bxsim.exchange.gateways.venue import ProtocolFault, Venue
from bxsim.exchange.matching.commands import NewQuote, Purge, Reenter, SetRisk
from bxsim.exchange.matching.settings import Risk
from bxsim.exchange.matching.terms import PurgeReason
from bxsim.protocol import sqf
from bxsim.protocol.layout import Message, span, unpacker
from bxsim.protocol.sqf import Status

_BADGE: Final = span(sqf.QuoteBlock, "badge")
_BLOCK_HEAD: Final = sqf.QuoteBlock.size
_SHORT_QUOTE: Final[int] = sqf.Quote.size
_LONG_QUOTE: Final[int] = sqf.QuoteLong.size  # its quote_id, and then the fields of the short form
_BID_AT: Final[int] = span(sqf.Quote, "bid_price").start
_BID_SIZE_AT: Final[int] = span(sqf.Quote, "bid_size").start
_ASK_AT: Final[int] = span(sqf.Quote, "ask_price").start
_ASK_SIZE_AT: Final[int] = span(sqf.Quote, "ask_size").start
_REENTRY_AT: Final[int] = span(sqf.Quote, "reentry").start
_NORMAL: Final = ord("N")
_REENTRY: Final = ord("R")
_unpack_block: Final = unpacker(sqf.QuoteBlock, "message_id", "quote_count").unpack_from
_unpack_purge: Final = unpacker(sqf.PurgeRequest, "message_id", "underlying", "instrument_type").unpack
_unpack_reentry: Final = unpacker(sqf.ReentryRequest, "message_id", "underlying", "instrument_type").unpack
_unpack_rapid_fire: Final = unpacker(sqf.RapidFireRequest).unpack
_unpack_risk: Final = unpacker(sqf.RiskParameterRequest).unpack
_unpack_sweep: Final = unpacker(sqf.SweepRequest).unpack
_unpack_subscription: Final = unpacker(sqf.SubscriptionRequest, "subscription").unpack

_ALL: Final = b"*".ljust(13)
_LEAST_INTERVAL_MS: Final = 100
_LETTERS: Final = frozenset("".join(sqf.Subscription).encode() + b" ")
_UNSUPPORTED: Final = (b"AC", b"QD", b"Qd", b"SX", b"AG", b"RG")  # complex orders, Active Quote Protection


_SIZES: Final = {
    *(
        (each.code, each.size)
        for each in (
            sqf.PurgeRequest, sqf.ReentryRequest, sqf.RapidFireRequest, sqf.RiskParameterRequest,
            sqf.SweepRequest, sqf.SubscriptionRequest,
        )
    ),
    *((each.code, each.size - 1) for each in (sqf.PurgeRequest, sqf.ReentryRequest)),  # no instrument type
}  # fmt: skip
_QUOTE_SIZES: Final = {
    sqf.QuoteBlock.code: _SHORT_QUOTE,
    sqf.QuoteBlockDetailed.code: _SHORT_QUOTE,
    sqf.QuoteBlockLong.code: _LONG_QUOTE,
    sqf.QuoteBlockLongDetailed.code: _LONG_QUOTE,
}
_QUOTE_COUNT: Final = span(sqf.QuoteBlock, "quote_count")


def are_requests(requests: list[bytes]) -> bool:
    """Each is of a type that the port takes, and of that type's length."""
    return all(_is_request(each) for each in requests)


def _is_request(request: bytes) -> bool:
    if quote_size := _QUOTE_SIZES.get(request[:2]):
        return len(request) == _BLOCK_HEAD + quote_size * int.from_bytes(request[_QUOTE_COUNT])
    return (request[:2], len(request)) in _SIZES


class Refused(Exception):
    """A whole request is refused. The one argument is the status."""


class SqfRequests:
    def __init__(self, venue: Venue, replies: SqfReplies, reports: SqfReports) -> None:
        self._venue = venue
        self._replies = replies
        self._reports = reports
        self._readers: dict[bytes, Callable[[Caller, Participant], None]] = {
            sqf.QuoteBlock.code: self._quote_block,
            sqf.QuoteBlockDetailed.code: self._quote_block,
            sqf.QuoteBlockLong.code: self._quote_block,
            sqf.QuoteBlockLongDetailed.code: self._quote_block,
            sqf.PurgeRequest.code: self._purge,
            sqf.ReentryRequest.code: self._reenter,
            sqf.RapidFireRequest.code: self._rapid_fire,
            sqf.RiskParameterRequest.code: self._risk_parameters,
            sqf.SweepRequest.code: self._sweep,
            sqf.SubscriptionRequest.code: self._subscribe,
        }

    def read(self, account: Account, connection: int, requests: list[bytes]) -> None:
        login = account.login
        for request in requests:
            code = request[:2]
            caller = Caller(account, connection, request)
            try:
                _require(code not in _UNSUPPORTED, Status.NOT_PERMITTED)
                if code not in self._readers:
                    raise ProtocolFault(f"unknown SQF request type {printable(code).decode()!r}")
                _require(len(request) >= _BADGE.stop, Status.BAD_FORMAT)
                _require(request[_BADGE] in login.participants, Status.BADGE)
                self._readers[code](caller, login.participants[request[_BADGE]])
            except Refused as refused:
                self._venue.then(partial(self._replies.refuse, caller, refused.args[0]))

    def _quote_block(self, caller: Caller, participant: Participant) -> None:
        request = caller.request
        _require(len(request) >= _BLOCK_HEAD, Status.BAD_FORMAT)
        message_id, count = _unpack_block(request)
        long_form = request[1:2] in b"Mm"
        size = _LONG_QUOTE if long_form else _SHORT_QUOTE
        _require(0 < count <= sqf.MAX_QUOTES, Status.BAD_FORMAT)
        _require(len(request) == _BLOCK_HEAD + count * size, Status.BAD_FORMAT)

        reply = BlockReply(self._venue, caller)
        self._venue.then(reply.take_place)  # the reply comes before the executions that the block causes
        quote_id: int = message_id
        for at in range(_BLOCK_HEAD, len(request), size):
            if long_form:
                quote_id = read_u64_be(request, at)
            outcome = self._quote(participant, quote_id, request, at + size - _SHORT_QUOTE)
            reply.outcomes.append(outcome)
            if reply.detailed and isinstance(outcome, Job):
                self._venue.then(partial(reply.note_references, outcome))
        self._venue.then(reply.write)

    def _quote(self, participant: Participant, quote_id: int, request: bytes, at: int) -> Job | Status:
        """Its instrument id is at `at`."""
        instrument_id: int = read_u32_be(request, at)
        bid_size: int = read_u32_be(request, at + _BID_SIZE_AT)
        ask_size: int = read_u32_be(request, at + _ASK_SIZE_AT)
        reentry = request[at + _REENTRY_AT]
        instrument = self._venue.instruments.get(instrument_id)
        if instrument is None:
            return Status.INSTRUMENT
        if reentry != _NORMAL and reentry != _REENTRY:
            return Status.INDICATOR
        if bid_size > MAX_QUANTITY or ask_size > MAX_QUANTITY:
            return Status.SIZE
        bid = to_cents(read_u32_be(request, at + _BID_AT), CENT_IN_P4)
        ask = to_cents(read_u32_be(request, at + _ASK_AT), CENT_IN_P4)
        if (bid_size and not bid) or (ask_size and not ask):
            return Status.PRICE
        quote = NewQuote(
            instrument_id, participant.name, bid, bid_size, ask, ask_size, quote_id, reentry == _REENTRY
        )
        return self._venue.submit(instrument.product, quote)

    def _purge(self, caller: Caller, participant: Participant) -> None:
        message_id, underlying, instrument_type = _unpack_purge(_whole(caller, sqf.PurgeRequest, b"O"))
        _require_simple(instrument_type, b"O")
        self._for_each(caller, participant, underlying, Purge(participant.name, PurgeReason.USER, message_id))

    def _reenter(self, caller: Caller, participant: Participant) -> None:
        message_id, underlying, instrument_type = _unpack_reentry(_whole(caller, sqf.ReentryRequest, b"O"))
        _require_simple(instrument_type, b"O")
        self._for_each(caller, participant, underlying, Reenter(participant.name, False, message_id))

    def _for_each(
        self, caller: Caller, participant: Participant, underlying: bytes, command: Purge | Reenter
    ) -> None:
        """One reply, and then one notification for each underlying."""
        products = self._products(participant, underlying)
        jobs: list[Job] = []
        self._venue.then(partial(self._replies.outcome, caller, jobs))
        jobs.extend([self._venue.submit(product, command) for product in products])

    def _rapid_fire(self, caller: Caller, participant: Participant) -> None:
        _, underlying, percentage, interval, volume = _unpack_rapid_fire(_whole(caller, sqf.RapidFireRequest))
        risk, told = Risk(interval, percentage, volume), self._reports.accounts_of(participant)
        for product in self._set_risk(caller, participant, underlying, risk):
            self._venue.then(partial(self._reports.rapid_fire_settings, told, participant, product, risk))

    def _risk_parameters(self, caller: Caller, participant: Participant) -> None:
        _, _, instrument_type, underlying, interval, percentage, volume, delta, vega, _ = _unpack_risk(
            _whole(caller, sqf.RiskParameterRequest)
        )
        _require_simple(instrument_type, b"S")
        risk, told = Risk(interval, percentage, volume), self._reports.accounts_of(participant)
        for product in self._set_risk(caller, participant, underlying, risk):
            self._venue.then(
                partial(self._reports.risk_parameters, told, participant, product, risk, delta, vega)
            )

    def _set_risk(
        self, caller: Caller, participant: Participant, underlying: bytes, risk: Risk
    ) -> list[Product]:
        products = self._products(participant, underlying)
        _require(_LEAST_INTERVAL_MS <= risk.interval_ms <= self._venue.max_risk_interval_ms, Status.INDICATOR)
        _require(risk.percentage > 0 or risk.volume > 0, Status.INDICATOR)  # Sec. 18(c)(2)(G)
        for product in products:
            self._venue.submit(product, SetRisk(participant.name, risk))
        self._venue.then(partial(self._replies.reply, caller, Status.VALID))
        return products

    def _sweep(self, caller: Caller, participant: Participant) -> None:
        request = _whole(caller, sqf.SweepRequest)
        _, _, instrument_id, sweep_type, auction_id, price, side, contracts = _unpack_sweep(request)
        venue = self._venue
        cents = to_cents(price, CENT_IN_P4)
        _require(instrument_id in venue.instruments, Status.INSTRUMENT)
        _require(sweep_type in b"MA", Status.INDICATOR)
        _require(sweep_type == b"M" and not auction_id, Status.AUCTION)  # no auction here takes responses
        _require(side in (b"B", b"S"), Status.SIDE)
        _require(0 < contracts <= MAX_QUANTITY, Status.SIZE)
        _require(cents > 0, Status.PRICE)
        _require(not participant.killed, Status.NOT_PERMITTED)
        own_side = b"S" if side == b"B" else b"B"  # a sweep names the side of the book that it hits
        terms = instructions(b"N", own_side, b"L", b"I", b"M", b"N", b"L", 1, b"")
        instrument = venue.instruments[instrument_id]
        order_id = venue.next_order_id()
        ticket = Ticket(
            order_id, self._reports, caller.account, participant, instrument, b"", terms, b"", cents, request
        )
        venue.tickets[order_id] = ticket
        sweep = ticket.new_order(contracts, 0)
        sweep.sweep = True
        venue.submit(instrument.product, sweep)

    def _subscribe(self, caller: Caller, _: Participant) -> None:
        (letters,) = _unpack_subscription(_whole(caller, sqf.SubscriptionRequest))
        _require(set(letters) <= _LETTERS, Status.INDICATOR)
        self._venue.then(partial(self._replies.subscribed, caller, letters.replace(b"I", b"A")))

    def _products(self, participant: Participant, underlying: bytes) -> list[Product]:
        if underlying == _ALL:
            _require(bool(participant.products), Status.NOT_PERMITTED)
            return list(participant.products.values())
        _require(underlying.decode("latin-1").rstrip(" ") in self._venue.product_on, Status.INSTRUMENT)
        _require(underlying in participant.products, Status.NOT_PERMITTED)
        return [participant.products[underlying]]


def _whole(caller: Caller, layout: type[Message], optional_last_byte: bytes = b"") -> bytes:
    request = caller.request
    if len(request) == layout.size - 1:
        request += optional_last_byte
    _require(len(request) == layout.size, Status.BAD_FORMAT)
    return request


def _require_simple(instrument_type: bytes, simple: bytes) -> None:
    _require(instrument_type != b"C", Status.NOT_PERMITTED)  # as any request about complex instruments
    _require(instrument_type == simple, Status.INDICATOR)


def _require(condition: bool, status: Status) -> None:
    if not condition:
        raise Refused(status)
