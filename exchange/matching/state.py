"""What one class holds. The rules in the other modules act on it."""

from __future__ import annotations

from typing import Final

from bxsim.exchange.matching.book import Book, Interest, Quote
from bxsim.exchange.matching.commands import ReplaceOrder
from bxsim.exchange.matching.events import Event, TimerStarted
from bxsim.exchange.matching.settings import ClassSettings, Registration
from bxsim.exchange.matching.terms import NS_PER_MS, CancelReason, Phase, Refusal, TimerKind
from bxsim.exchange.matching.thresholds import Thresholds

_MPV_BREAK: Final = 300


class MarketMaker:
    """One badge in the class."""

    def __init__(self, registration: Registration) -> None:
        self.participant = registration.participant
        self.owner = registration.owner
        self.thresholds = Thresholds(registration.risk)
        self.quotes: dict[int, Quote] = {}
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


class ClassState:
    def __init__(self, settings: ClassSettings) -> None:
        self.settings = settings
        self.pro_rata = settings.pro_rata
        self.lmm = settings.lmm
        self.mpv_below = settings.mpv.below
        self.mpv_above = settings.mpv.above
        self.atr = sorted(settings.atr, reverse=True)
        self.max_open_orders = settings.max_open_orders
        self.market_makers = {each.participant: MarketMaker(each) for each in settings.market_makers}
        self.away_markets = {market.name: market for market in settings.away_markets}

        self.phase = Phase.SYSTEM_CLOSED
        self.halted = False
        self.trading = False
        self.is_call: dict[int, bool] = {}  # for every listed series
        self.books: dict[int, Book] = {}  # for those that have been used
        self.orders: dict[int, Interest] = {}
        self.orders_of: dict[str, dict[int, Interest]] = {}  # by login
        self.waiting: dict[int, Waiting] = {}  # by order id
        self.timers: dict[int, Timer] = {}
        self.last_serial = 0
        self.last_timer = 0
        self.last_sequence = 0

        # Of the command in hand.
        self.now = 0
        self.events: list[Event] = []
        self.touched: list[Book] = []
        self.executed_makers: list[MarketMaker] = []

    def emit(self, event: Event) -> None:
        self.events.append(event)

    def book(self, series: int) -> Book | None:
        book = self.books.get(series)
        if book is None and series in self.is_call:
            book = self.books[series] = Book(series, self.is_call[series])
        return book

    def touch(self, book: Book) -> None:
        if not book.touched:
            book.touched = True
            self.touched.append(book)

    def on_increment(self, price: int) -> int:
        """A signed price, or the next worse one that is on the minimum price variation."""
        return price - price % (self.mpv_below if -_MPV_BREAK < price < _MPV_BREAK else self.mpv_above)

    def closed(self) -> Refusal | None:
        """Why the class takes no new interest now, if it takes none."""
        if self.trading or self.phase in (Phase.PRE_OPEN, Phase.OPEN):
            return None
        return Refusal.CLASS_CLOSED if self.phase is Phase.CLOSED else Refusal.SYSTEM_CLOSED

    def next_serial(self) -> int:
        self.last_serial += 1
        return self.last_serial

    def next_sequence(self) -> int:
        """Orders a class's quotes and purges for the firms that receive them."""
        self.last_sequence += 1
        return self.last_sequence

    def login_orders(self, login: str) -> dict[int, Interest]:
        orders = self.orders_of.get(login)
        if orders is None:
            orders = self.orders_of[login] = {}
        return orders

    def keep(self, order: Interest) -> None:
        self.orders[order.order_id] = order
        self.login_orders(order.login)[order.order_id] = order

    def forget(self, order: Interest) -> None:
        if self.orders.pop(order.order_id, None) is not None:
            del self.orders_of[order.login][order.order_id]

    def start_timer(self, kind: TimerKind, delay_ms: int, interest: Interest, route: Route | None) -> int:
        self.last_timer += 1
        self.timers[self.last_timer] = Timer(kind, self.now + delay_ms * NS_PER_MS, interest, route)
        self.emit(TimerStarted(self.last_timer, kind, delay_ms, interest.order_id))
        return self.last_timer
