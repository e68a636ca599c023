"""A series' book: interest ranked by signed book price, with what is displayed at each price."""

from __future__ import annotations

from typing import final

from mypy_extensions import i64, mypyc_attr

from bxsim.exchange.matching.terms import (
    BUY,
    NO_LIMIT,
    NOTHING,
    SELL,
    Capacity,
    PostOnly,
    Routing,
    TimeInForce,
)
from bxsim.exchange.matching.tiers import Tiers


class Displayed:
    """What the depth feed has of some interest, and what interest that replaces it needs to know."""

    __slots__ = ("display", "displayed_since", "serial", "shown_price", "shown_size", "side")

    def __init__(self, serial: i64, side: BookSide) -> None:
        self.serial = serial  # its age in the class, and its reference when displayed
        self.side = side
        self.display: i64 = NOTHING  # 0 for a bid below the lowest increment, which cannot be displayed
        self.displayed_since = serial  # at this display price, on the scale of serials
        self.shown_price: i64 = 0  # what the depth feed last said
        self.shown_size: i64 = 0


@final
@mypyc_attr(free_list_len=1)
class Interest(Displayed):
    """An order, or one side of a quote."""

    __slots__ = (
        "added_price", "ahead", "away", "behind", "best_at_receipt", "capacity", "customer", "earlier",
        "executed", "exposed_at", "immediate", "instances", "iso", "kept", "later", "level", "limit",
        "login", "min_quantity", "open", "order_id", "owner", "participant", "post_only", "posted_at_limit",
        "posting_period", "price", "quantity", "quote", "rank", "reference_price", "route_timer", "routing",
        "threshold", "tif",
    )  # fmt: skip

    def __init__(
        self, serial: i64, side: BookSide, participant: str, limit: i64, quantity: i64, capacity: Capacity
    ) -> None:
        super().__init__(serial, side)
        self.limit = limit
        self.quantity = quantity  # as entered
        self.open = quantity
        self.executed: i64 = 0
        self.level: Level | None = None
        self.ahead: Interest | None = None
        self.behind: Interest | None = None
        self.rank = serial  # time priority at its book price; a Public Customer's never changes
        self.price: i64 = NOTHING
        self.added_price: i64 = 0  # that of its Add or Replace, once the feed has said another

        self.best_at_receipt: i64 = NOTHING  # our disseminated best on the other side, for LMM Priority
        self.threshold: i64 = NO_LIMIT
        self.reference_price: i64 = 0
        self.instances: i64 = 0
        self.posting_period: i64 = 0  # the ids of its running timers
        self.route_timer: i64 = 0
        self.exposed_at: i64 = 0
        self.posted_at_limit = False

        self.customer = False
        self.immediate = False  # it never rests
        self.iso = False
        self.kept = False  # among the class's open orders
        self.quote: Quote | None = None
        self.owner = ""  # set on market maker interest alone
        self.min_quantity: i64 = 0
        self.post_only: PostOnly | None = None
        self.away: i64 = 0  # contracts at away markets
        self.participant = participant
        self.capacity = capacity
        self.order_id: i64 = 0
        self.login = ""
        self.tif: TimeInForce | None = None  # None for a quote's side
        self.routing: Routing | None = None  # None if it never routes
        self.earlier: Interest | None = None  # among its login's open orders
        self.later: Interest | None = None

    def copy_displayed(self) -> Displayed:
        copy = Displayed(self.serial, self.side)
        copy.display, copy.displayed_since = self.display, self.displayed_since
        copy.shown_price, copy.shown_size = self.shown_price, self.shown_size
        return copy

    def renew(self, serial: i64, side: BookSide, limit: i64, quantity: i64) -> None:
        """Makes a side of a quote, which has left the book, as a new one would be."""
        self.serial = self.rank = self.displayed_since = serial
        self.side = side  # a series that has been delisted and listed again has a new book
        self.limit = limit
        self.quantity = self.open = quantity
        self.price = self.display = self.best_at_receipt = NOTHING
        self.shown_price = self.shown_size = self.added_price = self.executed = 0
        self.threshold = NO_LIMIT
        self.reference_price = self.instances = 0
        self.posted_at_limit = False


@final
class Quote:
    __slots__ = ("ask", "bid", "book", "participant", "quote_id")

    def __init__(self, book: Book, participant: str) -> None:
        self.book = book
        self.participant = participant
        self.quote_id = 0
        self.bid: Interest | None = None
        self.ask: Interest | None = None


@final
class Level:
    """The interest with one book price, and the size that is displayed at that price.

    It is one linked queue: Public Customers in time priority, and then everyone else in time priority.
    """

    __slots__ = (
        "_in_order", "_tiers", "displayed", "first", "last", "last_customer", "market_makers", "market_size",
        "price",
    )  # fmt: skip

    def __init__(self, price: i64) -> None:
        self.price = price
        self.first: Interest | None = None
        self.last: Interest | None = None
        self.last_customer: Interest | None = None
        self.market_makers: i64 = 0  # how much of the queue is market maker interest
        self.displayed: i64 = 0
        self.market_size: i64 = 0  # the part of `displayed` that is market orders
        self._in_order = True  # re-priced interest may keep an earlier rank: the queue is sorted when read
        self._tiers: Tiers | None = None

    def move(self, price: i64) -> None:
        """Of an empty level."""
        self.price = price
        self._in_order = True
        self._tiers = None

    def add(self, interest: Interest) -> None:
        if interest.customer:
            ahead, self.last_customer = self.last_customer, interest
        else:
            ahead = self.last
        if ahead is None:
            behind, self.first = self.first, interest
        else:
            behind, ahead.behind = ahead.behind, interest
            if ahead.rank > interest.rank and ahead.customer == interest.customer:
                self._in_order = False
                self._tiers = None
        if behind is None:
            self.last = interest
        else:
            behind.ahead = interest
        interest.ahead, interest.behind = ahead, behind
        if interest.owner:
            self.market_makers += 1
        if self._tiers is not None:
            self._tiers.add(interest)

    def remove(self, interest: Interest) -> None:
        ahead, behind = interest.ahead, interest.behind
        if interest is self.last_customer:
            self.last_customer = ahead
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
        interest.ahead = interest.behind = None
        if interest.owner:
            self.market_makers -= 1
        if self._tiers is not None:
            self._tiers.reduce(interest, interest.open)

    def reduce(self, interest: Interest, contracts: i64) -> None:
        if self._tiers is not None:
            self._tiers.reduce(interest, contracts)

    def front(self, customers: bool, contracts: i64) -> list[Interest]:
        """As many of the Public Customers, or of everyone else, as it takes to fill `contracts`."""
        if not self._in_order:
            self._sort()
        front: list[Interest] = []
        interest = self.first if customers or self.last_customer is None else self.last_customer.behind
        while interest is not None and contracts > 0 and interest.customer == customers:
            front.append(interest)
            contracts -= interest.open
            interest = interest.behind
        return front

    def queue(self) -> list[Interest]:
        if not self._in_order:
            self._sort()
        queue: list[Interest] = []
        interest = self.first
        while interest is not None:
            queue.append(interest)
            interest = interest.behind
        return queue

    def interest(self) -> list[Interest]:
        """In time priority alone."""
        return in_time_priority(self.queue())

    def may_hold(self, market_maker: str, display: i64) -> bool:
        """False if it is plain without the index that the market maker has nothing with this display."""
        if not market_maker or not self.market_makers or self.price < display:
            return False
        return self.first is not self.last or (
            self.first is not None and self.first.participant == market_maker
        )

    def tiers(self, pro_rata: bool) -> Tiers:
        if self._tiers is None:
            self._tiers = Tiers(pro_rata, self.queue())
        return self._tiers

    def _sort(self) -> None:
        self._in_order = True
        interest = self.interest()
        self.first = self.last = self.last_customer = None
        self.market_makers = 0
        for each in interest:
            self.add(each)


@final
class BookSide:
    __deletable__ = ("book", "contra")  # see `Book.discard`

    contra: BookSide

    def __init__(self, book: Book, sign: i64) -> None:
        self.book = book
        self.sign = sign
        self.levels: list[Level] = []  # by price, so the best is last
        self.best: i64 = NOTHING  # book price
        self.best_level: Level | None = None
        self.away: i64 = NOTHING  # the ABBO on this side
        self.following: dict[int, Interest] = {}  # interest that an away market holds back
        self.top_price: i64 = 0  # what Top of Market last said
        self.top_size: i64 = 0
        self.top_market_size: i64 = 0
        self._spare: Level | None = None  # the last level to empty, which a requote takes for its new price

    def add(self, interest: Interest) -> None:
        level = self._level(interest.price)
        level.add(interest)
        interest.level = level
        self._display(interest, level, interest.open)

    def remove(self, interest: Interest) -> None:
        level = interest.level
        if level is not None:
            level.remove(interest)
            interest.level = None
            self._display(interest, level, -interest.open)
            self._prune(level)

    def reduce(self, interest: Interest, contracts: i64) -> None:
        """Takes contracts off interest, which keeps its place unless nothing is left."""
        if contracts == interest.open:
            self.remove(interest)
        elif interest.level is not None:
            interest.level.reduce(interest, contracts)
            self._display(interest, interest.level, -contracts)
        interest.open -= contracts

    def top(self) -> Level | None:
        """The best level at which something is displayed."""
        if self.best_level is None or self.best_level.displayed:
            return self.best_level
        for level in reversed(self.levels):
            if level.displayed:
                return level
        return None

    def best_displayed(self) -> i64:
        level = self.top()
        return NOTHING if level is None else level.price

    def levels_from(self, price: i64) -> list[Level]:
        """The levels at `price` or better, best first."""
        return self.levels[self._place(price) :][::-1]

    def interest_from(self, price: i64) -> list[Interest]:
        return [each for level in self.levels_from(price) for each in level.interest()]

    def _display(self, interest: Interest, own_level: Level, contracts: i64) -> None:
        if interest.display == 0:
            return
        level = own_level if interest.display == interest.price else self._level(interest.display)
        level.displayed += contracts
        if interest.limit == NO_LIMIT:
            level.market_size += contracts
        if level is not own_level:
            self._prune(level)

    def _place(self, price: i64) -> i64:
        """As `bisect_left` would, but compiled this calls nothing in Python."""
        low: i64 = 0
        high: i64 = len(self.levels)
        while low < high:
            middle = (low + high) >> 1
            if self.levels[middle].price < price:
                low = middle + 1
            else:
                high = middle
        return low

    def _level(self, price: i64) -> Level:
        if price > self.best:
            self.best = price
            self.best_level = level = self._new_level(price)
            self.levels.append(level)
            return level
        place = self._place(price)
        level = self.levels[place]
        if level.price != price:
            level = self._new_level(price)
            self.levels.insert(place, level)
        return level

    def _new_level(self, price: i64) -> Level:
        level, self._spare = self._spare, None
        if level is None:
            return Level(price)
        level.move(price)
        return level

    def _prune(self, level: Level) -> None:
        if level.displayed or level.first is not None:
            return
        self._spare = level
        if level is self.best_level:
            self.levels.pop()
            self.best_level = self.levels[-1] if self.levels else None
            self.best = NOTHING if self.best_level is None else self.best_level.price
        else:
            self.levels.pop(self._place(level.price))


@final
class AwaySide:
    """One side of one away market's quote."""

    def __init__(self, price: i64, size: i64) -> None:
        self.price = price
        self.size = size


@final
class Book:
    def __init__(self, series: i64, is_call: bool) -> None:
        self.series = series
        self.is_call = is_call
        self.bids = BookSide(self, BUY)
        self.asks = BookSide(self, SELL)
        self.bids.contra = self.asks
        self.asks.contra = self.bids
        self.held: dict[int, Interest] = {}  # market and IOC orders that wait for an opening
        self.posting: dict[int, Interest] = {}  # interest in a Posting Period, by serial, the latest last
        self.away_quotes: dict[tuple[str, int], AwaySide] = {}  # by market and side
        self.top_not_firm: i64 = 0
        self.touched = False
        self.touched_next: Book | None = None
        self.orders: i64 = 0  # that are open, whether they are here or at an away market
        self.in_use = False  # its class has reported it as used, and nobody has tried to pack it since

    def side(self, sign: i64) -> BookSide:
        return self.bids if sign == BUY else self.asks

    def interest(self) -> list[Interest]:
        """All that rests or is held, oldest first."""
        resting = [each for level in self.bids.levels + self.asks.levels for each in level.queue()]
        return oldest_first([*resting, *self.held.values()])

    def discard(self) -> None:
        """Of an empty book. Its sides point back at it, so it would wait for the cycle collector."""
        del self.bids.book, self.bids.contra, self.asks.book, self.asks.contra


def oldest_first(interest: list[Interest]) -> list[Interest]:
    return sorted(interest, key=_serial)


def in_time_priority(interest: list[Interest]) -> list[Interest]:
    return sorted(interest, key=_rank)


def _serial(interest: Interest) -> int:
    return interest.serial


def _rank(interest: Interest) -> int:
    return interest.rank
