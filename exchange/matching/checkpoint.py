"""A class's state as plain data, and back. It is stored: add fields only at the end, with a default."""

from operator import attrgetter
from typing import Final

from msgspec import Struct

from bxsim.exchange.matching.book import AwaySide, Book, Interest, Quote
from bxsim.exchange.matching.commands import ReplaceOrder
from bxsim.exchange.matching.packing import Packing
from bxsim.exchange.matching.settings import AwayMarket, Risk
from bxsim.exchange.matching.state import ClassState, MarketMaker, Route, Timer, Waiting
from bxsim.exchange.matching.terms import (
    NOTHING,
    CancelReason,
    Capacity,
    Phase,
    PostOnly,
    Refusal,
    Routing,
    TimeInForce,
    TimerKind,
)


class InterestRecord(Struct, array_like=True, gc=False):
    series: int
    sign: int
    resting: bool
    held: bool
    following: bool
    # The rest are attributes of `Interest`.
    serial: int
    participant: str
    limit: int
    quantity: int
    capacity: Capacity
    open: int
    order_id: int
    login: str
    customer: bool
    owner: str
    tif: TimeInForce | None
    immediate: bool
    min_quantity: int
    iso: bool
    routing: Routing | None
    executed: int
    away: int
    rank: int
    price: int
    display: int
    displayed_since: int
    shown_price: int
    shown_size: int
    best_at_receipt: int
    threshold: int
    reference_price: int
    instances: int
    posting_period: int
    route_timer: int
    exposed_at: int
    posted_at_limit: bool
    added_price: int
    post_only: PostOnly | None = None


_ATTRIBUTES: Final = InterestRecord.__struct_fields__[5:]
_attributes: Final = attrgetter(*_ATTRIBUTES)


class QuoteRecord(Struct, array_like=True):
    series: int
    quote_id: int
    sides: list[InterestRecord]


class MakerRecord(Struct):
    risk: Risk
    blocked: Refusal | None
    executions: list[tuple[int, int, bool, int, int]]  # as `Thresholds.window` gives them
    quotes: list[QuoteRecord]


class BookRecord(Struct, array_like=True):
    away_quotes: list[tuple[str, int, int, int]]  # market, side, signed price, size
    top_bid: tuple[int, int, int]  # price, size and market orders' size, as Top of Market last said
    top_ask: tuple[int, int, int]
    not_firm: int


class TimerRecord(Struct):
    kind: TimerKind
    due: int
    serial: int
    route: tuple[str, int, int, int] | None  # market, price, contracts, filled


class WaitingRecord(Struct):
    cancel: CancelReason | None
    cancels: list[int]  # the id that each pending cancel names
    replace: tuple[int, int, int, TimeInForce, bool] | None  # ReplaceOrder's, from the new id on
    original_stands: bool = False


class PackedRecord(Struct):
    """Each list has what is not packed too, so that everything keeps its order."""

    names: list[str]
    series: list[int]
    books: list[bytes | None]  # of those series
    quoted: dict[str, list[int]]  # each market maker's series


class ClassRecord(Struct):
    lmm: str
    phase: Phase
    halted: bool
    trading: bool
    last_serial: int
    last_timer: int
    last_sequence: int
    away_markets: list[AwayMarket]
    makers: dict[str, MakerRecord]
    books: dict[int, BookRecord]  # by series
    orders: list[InterestRecord]
    waiting: dict[int, WaitingRecord]  # by order id
    timers: dict[int, TimerRecord]
    packed: PackedRecord | None = None  # `books` and the makers' `quotes` leave out what it has


_EMPTY_BOOK: Final = BookRecord([], (0, 0, 0), (0, 0, 0), 0)


def save_class(state: ClassState, packed: bool = False) -> ClassRecord:
    """It first packs every book that can be packed, or else unpacks them all."""
    if packed:
        for series in [series for series, book in state.books.items() if isinstance(book, Book)]:
            state.pack(series)
    else:
        state.unpacked(state.books)
    books = ((series, _save_book(book)) for series, book in state.books.items() if isinstance(book, Book))
    return ClassRecord(
        state.lmm,
        state.phase,
        state.halted,
        state.trading,
        state.last_serial,
        state.last_timer,
        state.last_sequence,
        list(state.away_markets.values()),
        {name: _save_maker(maker) for name, maker in state.market_makers.items()},
        {series: book for series, book in books if book != _EMPTY_BOOK},
        [save_interest(order) for order in state.orders.values()],
        {order_id: _save_waiting(waiting) for order_id, waiting in state.waiting.items()},
        {number: _save_timer(timer) for number, timer in state.timers.items()},
        _save_packed(state) if packed else None,
    )


def save_interest(interest: Interest) -> InterestRecord:
    side, serial = interest.side, interest.serial
    places = (interest.level is not None, serial in side.book.held, serial in side.following)
    return InterestRecord(side.book.series, side.sign, *places, *_attributes(interest))


def restore_class(state: ClassState, record: ClassRecord) -> None:
    """`state` has its series and no interest. It may have more market makers and away markets."""
    state.lmm, state.phase, state.halted = record.lmm, record.phase, record.halted
    state.trading, state.last_serial = record.trading, record.last_serial
    state.last_timer, state.last_sequence = record.last_timer, record.last_sequence
    state.away_markets.update({market.name: market for market in record.away_markets})
    if record.packed is not None:
        _restore_packed(state, record.packed)
    for series, book in record.books.items():
        _restore_book(_book(state, series), book)

    restored = [(each, _restore_interest(state, each)) for each in record.orders]
    for _, order in restored:
        state.keep(order)
    for name, maker in record.makers.items():
        restored += _restore_maker(state, state.market_makers[name], maker)
    for each, interest in sorted(restored, key=lambda pair: pair[0].rank):
        if each.resting:
            interest.side.add(interest)
        if each.held:
            interest.side.book.held[interest.serial] = interest
        if each.following:
            interest.side.following[interest.serial] = interest

    by_serial = {interest.serial: interest for _, interest in restored}
    for number, timer in sorted(record.timers.items()):
        interest, route = by_serial[timer.serial], None if timer.route is None else Route(*timer.route)
        state.timers[number] = Timer(timer.kind, timer.due, interest, route)
        if timer.kind is TimerKind.POSTING_PERIOD:
            interest.side.book.posting[interest.serial] = interest
    for order_id, waiting in record.waiting.items():
        state.waiting[order_id] = _restore_waiting(order_id, waiting)


def _save_packed(state: ClassState) -> PackedRecord:
    return PackedRecord(
        list(state.packing.names),
        list(state.books),
        [book if isinstance(book, bytes) else None for book in state.books.values()],
        {name: list(maker.quotes) for name, maker in state.market_makers.items()},
    )


def _restore_packed(state: ClassState, record: PackedRecord) -> None:
    state.packing = Packing(record.names)
    for series, book in zip(record.series, record.books, strict=True):
        if book is None:
            state.book(series)
        else:
            state.books[series] = book
    for name, quoted in record.quoted.items():
        state.market_makers[name].quotes = dict.fromkeys(quoted)


def _book(state: ClassState, series: int) -> Book:
    """An order can wait for an away market after its series has been delisted."""
    return state.book(series) or Book(series, True)


def _save_book(book: Book) -> BookRecord:
    bids, asks = book.bids, book.asks
    return BookRecord(
        [(market, sign, quote.price, quote.size) for (market, sign), quote in book.away_quotes.items()],
        (bids.top_price, bids.top_size, bids.top_market_size),
        (asks.top_price, asks.top_size, asks.top_market_size),
        book.top_not_firm,
    )


def _restore_book(book: Book, record: BookRecord) -> None:
    for market, sign, price, size in record.away_quotes:
        book.away_quotes[market, sign] = AwaySide(price, size)
        book.side(sign).away = max(book.side(sign).away, price if size else NOTHING)
    book.bids.top_price, book.bids.top_size, book.bids.top_market_size = record.top_bid
    book.asks.top_price, book.asks.top_size, book.asks.top_market_size = record.top_ask
    book.top_not_firm = record.not_firm


def _restore_interest(state: ClassState, record: InterestRecord) -> Interest:
    side = _book(state, record.series).side(record.sign)
    interest = Interest(
        record.serial, side, record.participant, record.limit, record.quantity, record.capacity
    )
    for name, value in zip(_ATTRIBUTES, _attributes(record), strict=True):
        setattr(interest, name, value)
    return interest


def _save_maker(maker: MarketMaker) -> MakerRecord:
    quotes = [
        QuoteRecord(series, quote.quote_id, [save_interest(side) for side in (quote.bid, quote.ask) if side])
        for series, quote in maker.quotes.items()
        if quote is not None
    ]
    return MakerRecord(maker.thresholds.risk, maker.blocked, maker.thresholds.window(), quotes)


def _restore_maker(
    state: ClassState, maker: MarketMaker, record: MakerRecord
) -> list[tuple[InterestRecord, Interest]]:
    maker.blocked, maker.thresholds.risk = record.blocked, record.risk
    maker.thresholds.restore(record.executions)
    restored = []
    for stored in record.quotes:
        quote = maker.quotes[stored.series] = Quote(_book(state, stored.series), maker.participant)
        quote.quote_id = stored.quote_id
        for each in stored.sides:
            side = _restore_interest(state, each)
            side.quote = quote
            quote.bid, quote.ask = (side, quote.ask) if each.sign > 0 else (quote.bid, side)
            restored.append((each, side))
    return restored


def _save_timer(timer: Timer) -> TimerRecord:
    route = timer.route
    away = None if route is None else (route.market, route.price, route.contracts, route.filled)
    return TimerRecord(timer.kind, timer.due, timer.interest.serial, away)


def _save_waiting(waiting: Waiting) -> WaitingRecord:
    new = waiting.replace
    terms = None if new is None else (new.new_order_id, new.price, new.quantity, new.tif, new.amended)
    stands = new is not None and new.original_stands
    return WaitingRecord(waiting.cancel, list(waiting.cancels), terms, stands)


def _restore_waiting(order_id: int, record: WaitingRecord) -> Waiting:
    waiting = Waiting()
    waiting.cancel, waiting.cancels = record.cancel, list(record.cancels)
    if record.replace is not None:
        waiting.replace = ReplaceOrder(order_id, *record.replace, original_stands=record.original_stands)
    return waiting
