"""A series' book: interest ranked by signed book price, with what is displayed at each price."""

from __future__ import annotations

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


class Interest:
    """An order, or one side of a quote."""

    __slots__ = (
        "added_price", "ahead", "away", "behind", "best_at_receipt", "capacity", "customer", "display",
        "displayed_since", "executed", "exposed_at", "immediate", "instances", "iso", "level", "limit",
        "login", "min_quantity", "open", "order_id", "owner", "participant", "post_only",
        "posted_at_limit", "posting_period", "price", "quantity", "quote", "rank", "reference_price",
        "route_timer", "routing", "serial", "shown_price", "shown_size", "side", "threshold", "tif",
    )  # fmt: skip

    def __init__(
        self, serial: int, side: BookSide, participant: str, limit: int, quantity: int, capacity: Capacity
    ) -> None:
        self.serial = serial  # its age in the class, and its reference when displayed
        self.side = side
        self.participant = participant
        self.capacity = capacity
        self.limit = limit
        self.quantity = quantity  # as entered
        self.open = quantity

        self.order_id = 0
        self.login = ""
        self.quote: Quote | None = None
        self.customer = False
        self.owner = ""  # set on market maker interest alone
        self.tif: TimeInForce | None = None  # None for a quote's side
        self.immediate = False  # it never rests
        self.min_quantity = 0
        self.iso = False
        self.routing: Routing | None = None  # None if it never routes
        self.post_only: PostOnly | None = None
        self.executed = 0
        self.away = 0  # contracts at away markets

        self.level: Level | None = None
        self.ahead: Interest | None = None
        self.behind: Interest | None = None
        self.rank = serial  # time priority at its book price; a Public Customer's never changes
        self.price = NOTHING
        self.display = NOTHING  # 0 for a bid below the lowest increment, which cannot be displayed
        self.displayed_since = serial  # at this display price, on the scale of serials
        self.shown_price = 0  # what the depth feed last said
        self.shown_size = 0
        self.added_price = 0  # that of its Add or Replace, once the feed has said another

        self.best_at_receipt = NOTHING  # our disseminated best on the other side, for LMM Priority
        self.threshold = NO_LIMIT
        self.reference_price = 0
        self.instances = 0
        self.posting_period = 0  # the ids of its running timers
        self.route_timer = 0
        self.exposed_at = 0
        self.posted_at_limit = False


class Quote:
    def __init__(self, book: Book, participant: str) -> None:
        self.book = book
        self.participant = participant
        self.quote_id = 0
        self.bid: Interest | None = None
        self.ask: Interest | None = None


class Level:
    """The interest with one book price, and the size that is displayed at that price.

    It is one linked queue: Public Customers in time priority, and then everyone else in time priority.
    """

    __slots__ = (
        "_in_order", "_tiers", "displayed", "first", "last", "last_customer", "market_makers", "market_size",
        "price",
    )  # fmt: skip

    def __init__(self, price: int) -> None:
        self.price = price
        self.first: Interest | None = None
        self.last: Interest | None = None
        self.last_customer: Interest | None = None
        self.market_makers = 0  # how much of the queue is market maker interest
        self.displayed = 0
        self.market_size = 0  # the part of `displayed` that is market orders
        self._in_order = True  # re-priced interest may keep an earlier rank: the queue is sorted when read
        self._tiers: Tiers | None = None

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

    def reduce(self, interest: Interest, contracts: int) -> None:
        if self._tiers is not None:
            self._tiers.reduce(interest, contracts)

    def front(self, customers: bool, contracts: int) -> list[Interest]:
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

    def may_hold(self, market_maker: str, display: int) -> bool:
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


class BookSide:
    contra: BookSide

    def __init__(self, book: Book, sign: int) -> None:
        self.book = book
        self.sign = sign
        self.levels: list[Level] = []  # by price, so the best is last
        self.best = NOTHING  # book price
        self.best_level: Level | None = None
        self.away = NOTHING  # the ABBO on this side
        self.following: dict[int, Interest] = {}  # interest that an away market holds back
        self.top_price = 0  # what Top of Market last said
        self.top_size = 0
        self.top_market_size = 0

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

    def reduce(self, interest: Interest, contracts: int) -> None:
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

    def best_displayed(self) -> int:
        level = self.top()
        return NOTHING if level is None else level.price

    def levels_from(self, price: int) -> list[Level]:
        """The levels at `price` or better, best first."""
        return self.levels[self._place(price) :][::-1]

    def interest_from(self, price: int) -> list[Interest]:
        return [each for level in self.levels_from(price) for each in level.interest()]

    def _display(self, interest: Interest, own_level: Level, contracts: int) -> None:
        if interest.display == 0:
            return
        level = own_level if interest.display == interest.price else self._level(interest.display)
        level.displayed += contracts
        if interest.limit == NO_LIMIT:
            level.market_size += contracts
        if level is not own_level:
            self._prune(level)

    def _place(self, price: int) -> int:
        """As `bisect_left` would, but compiled this calls nothing in Python."""
        low, high = 0, len(self.levels)
        while low < high:
            middle = (low + high) >> 1
            if self.levels[middle].price < price:
                low = middle + 1
            else:
                high = middle
        return low

    def _level(self, price: int) -> Level:
        if price > self.best:
            self.best = price
            self.best_level = level = Level(price)
            self.levels.append(level)
            return level
        place = self._place(price)
        if self.levels[place].price != price:
            self.levels.insert(place, Level(price))
        return self.levels[place]

    def _prune(self, level: Level) -> None:
        if level.displayed or level.first is not None:
            return
        if level is self.best_level:
            self.levels.pop()
            self.best_level = self.levels[-1] if self.levels else None
            self.best = NOTHING if self.best_level is None else self.best_level.price
        else:
            self.levels.pop(self._place(level.price))


class AwaySide:
    """One side of one away market's quote."""

    def __init__(self, price: int, size: int) -> None:
        self.price = price
        self.size = size


class Book:
    def __init__(self, series: int, is_call: bool) -> None:
        self.series = series
        self.is_call = is_call
        self.bids = BookSide(self, BUY)
        self.asks = BookSide(self, SELL)
        self.bids.contra = self.asks
        self.asks.contra = self.bids
        self.held: dict[int, Interest] = {}  # market and IOC orders that wait for an opening
        self.posting: dict[int, Interest] = {}  # interest in a Posting Period, by serial, the latest last
        self.away_quotes: dict[tuple[str, int], AwaySide] = {}  # by market and side
        self.top_not_firm = 0
        self.touched = False

    def side(self, sign: int) -> BookSide:
        return self.bids if sign == BUY else self.asks

    def interest(self) -> list[Interest]:
        """All that rests or is held, oldest first."""
        resting = [each for level in self.bids.levels + self.asks.levels for each in level.queue()]
        return oldest_first([*resting, *self.held.values()])


def oldest_first(interest: list[Interest]) -> list[Interest]:
    return sorted(interest, key=_serial)


def in_time_priority(interest: list[Interest]) -> list[Interest]:
    return sorted(interest, key=_rank)


def _serial(interest: Interest) -> int:
    return interest.serial


def _rank(interest: Interest) -> int:
    return interest.rank
