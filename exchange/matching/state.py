"""What one class holds. The rules in the other modules act on it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Final, final

from mypy_extensions import i64

from bxsim.exchange.matching.book import Book, Interest, Quote
from bxsim.exchange.matching.commands import ReplaceOrder
from bxsim.exchange.matching.events import Event, TimerStarted
from bxsim.exchange.matching.login_orders import LoginOrders
from bxsim.exchange.matching.packing import Packing, can_pack
from bxsim.exchange.matching.settings import ClassSettings, Registration
from bxsim.exchange.matching.terms import NS_PER_MS, CancelReason, Phase, Refusal, TimerKind
from bxsim.exchange.matching.thresholds import Thresholds

_MPV_BREAK: Final = 300


@final
class MarketMaker:
    """One badge in the class."""

    def __init__(self, registration: Registration) -> None:
        self.participant = registration.participant
        self.owner = registration.owner
        self.thresholds = Thresholds(registration.risk)
        self.quotes: dict[int, Quote | None] = {}  # by series, oldest first; None while its book is packed
        self.blocked: Refusal | None = None


class Route:
    """Contracts at an away market."""

    def __init__(self, market: str, price: int, contracts: int, filled: int) -> None:
        self.market = market
        self.price = price
        self.contracts = contracts
        self.filled = filled


class Timer:
    def __init__(self, kind: TimerKind, due: int, interest: Interest, route: Route | None) -> None:
        self.kind = kind
        self.due = due
        self.interest = interest
        self.route = route


class Waiting:
    """What becomes of an order, now off the book, when its last routed contracts are answered."""

    def __init__(self) -> None:
        self.cancel: CancelReason | None = None
        self.cancels: list[int] = []  # the id that each pending cancel names: its own or its replacement's
        self.replace: ReplaceOrder | None = None


@final
class TradeRange:
    def __init__(self, at_least: i64, width: i64) -> None:
        self.at_least = at_least  # the reference price
        self.width = width


@final
class ClassState:
    def __init__(self, settings: ClassSettings) -> None:
        self.settings = settings
        self.pro_rata = settings.pro_rata
        self.lmm = settings.lmm
        self.mpv_below: i64 = settings.mpv.below
        self.mpv_above: i64 = settings.mpv.above
        self.atr = [TradeRange(at_least, width) for at_least, width in sorted(settings.atr, reverse=True)]
        self.max_open_orders: i64 = settings.max_open_orders
        self.market_makers = {each.participant: MarketMaker(each) for each in settings.market_makers}
        self.away_markets = {market.name: market for market in settings.away_markets}

        self.phase = Phase.SYSTEM_CLOSED
        self.halted = False
        self.trading = False
        self.is_call: dict[int, bool] = {}  # for every listed series
        self.books: dict[int, Book | bytes] = {}  # for those that have been used, some of them packed
        self.packing = Packing([*self.market_makers, *self.away_markets])
        self.used: list[int] = []  # the series whose books have come into use, for whoever packs them
        self.orders: dict[int, Interest] = {}
        self.orders_of: dict[str, LoginOrders] = {}
        self._last_login: str | None = None  # one login's orders come in runs
        self._last_orders = LoginOrders()
        self.waiting: dict[int, Waiting] = {}  # by order id
        self.timers: dict[int, Timer] = {}
        self.last_serial: i64 = 0
        self.last_timer = 0
        self.last_sequence = 0

        # Of the command in hand.
        self.now = 0
        self.events: list[Event] = []
        self.first_touched: Book | None = None  # the books are linked, so that no list is made
        self.last_touched: Book | None = None
        self.executed_makers: list[MarketMaker] = []

    def emit(self, event: Event) -> None:
        self.events.append(event)

    def book(self, series: int) -> Book | None:
        """None if the series is not listed."""
        found = self.books.get(series)
        if isinstance(found, Book):
            return found
        if series not in self.is_call:
            return None
        book = self.books[series] = Book(series, self.is_call[series])
        if found is not None:
            for quote in self.packing.unpack(found, book, self._owner):
                self.market_makers[quote.participant].quotes[series] = quote
        self._note_use(book)
        return book

    def view(self, series: int) -> Book | None:
        """For reading only: a packed book stays packed. None if the series has not been used."""
        found = self.books.get(series)
        if not isinstance(found, bytes):
            return found
        book = Book(series, self.is_call[series])
        self.packing.unpack(found, book, self._owner)
        return book

    def unpacked(self, series: Iterable[int]) -> list[Book]:
        """The books of those that have been used."""
        used = [each for each in series if each in self.books]
        return [book for each in used if (book := self.book(each)) is not None]

    def quotes_of(self, maker: MarketMaker) -> list[Quote]:
        self.unpacked(maker.quotes)
        return [quote for quote in maker.quotes.values() if quote is not None]

    def pack(self, series: int) -> None:
        """Packs the series' book, if it can be packed. Never during a command."""
        book = self.books.get(series)
        if not isinstance(book, Book):
            return
        book.in_use = False
        quotes = [each for maker in self.market_makers.values() if (each := maker.quotes.get(series))]
        if can_pack(book, quotes):
            self.books[series] = self.packing.pack(book, quotes)
            for quote in quotes:
                self.market_makers[quote.participant].quotes[series] = None

    def touch(self, book: Book) -> None:
        if not book.touched:
            book.touched = True
            if self.last_touched is None:
                self.first_touched = book
            else:
                self.last_touched.touched_next = book
            self.last_touched = book
            self._note_use(book)

    def on_increment(self, price: i64) -> i64:
        """A signed price, or the next worse one that is on the minimum price variation."""
        mpv = self.mpv_below if -_MPV_BREAK < price < _MPV_BREAK else self.mpv_above
        return price if mpv == 1 else price - price % mpv

    def closed(self) -> Refusal | None:
        """Why the class takes no new interest now, if it takes none."""
        if self.trading or self.phase in (Phase.PRE_OPEN, Phase.OPEN):
            return None
        return Refusal.CLASS_CLOSED if self.phase is Phase.CLOSED else Refusal.SYSTEM_CLOSED

    def next_serial(self) -> i64:
        self.last_serial += 1
        return self.last_serial

    def next_sequence(self) -> int:
        """Orders a class's quotes and purges for the firms that receive them."""
        self.last_sequence += 1
        return self.last_sequence

    def login_orders(self, login: str) -> LoginOrders:
        if login is not self._last_login:
            if login not in self.orders_of:
                self.orders_of[login] = LoginOrders()
            self._last_login, self._last_orders = login, self.orders_of[login]
        return self._last_orders

    def open_orders(self, login: str) -> Iterator[Interest]:
        """The newest first."""
        return self.orders_of.get(login, LoginOrders()).newest_first()

    def keep(self, order: Interest) -> None:
        self.orders[order.order_id] = order
        self.login_orders(order.login).add(order)
        order.kept = True
        order.side.book.orders += 1

    def forget(self, order: Interest) -> None:
        if order.kept:
            order.kept = False
            del self.orders[order.order_id]
            self.login_orders(order.login).remove(order)
            order.side.book.orders -= 1

    def start_timer(self, kind: TimerKind, delay_ms: int, interest: Interest, route: Route | None) -> int:
        self.last_timer += 1
        self.timers[self.last_timer] = Timer(kind, self.now + delay_ms * NS_PER_MS, interest, route)
        self.emit(TimerStarted(self.last_timer, kind, delay_ms, interest.order_id))
        return self.last_timer

    def _owner(self, participant: str) -> str:
        return self.market_makers[participant].owner

    def _note_use(self, book: Book) -> None:
        if not book.in_use:
            book.in_use = True
            self.used.append(book.series)
