"""Entered = executed + open + away + cancelled, and nothing happens to an order that is finished."""

from dataclasses import dataclass, replace
from itertools import count

from bxsim.exchange.matching import commands
from bxsim.exchange.matching import events as ev
from bxsim.exchange.matching.terms import (
    BUY,
    NO_LIMIT,
    SELL,
    Capacity,
    Liquidity,
    Request,
    Routing,
    TimeInForce,
    TimerKind,
    TradingState,
)


@dataclass
class Entry:
    """An order or a side of a quote. Prices are signed, so that higher is more aggressive."""

    series: int
    participant: str
    side: int
    limit: int
    entered: int
    market_maker: bool = True
    iso: bool = False
    routable: bool = False
    immediate: bool = False
    min_quantity: int = 0
    reference: int = 0  # of a quote's side
    executed: int = 0
    away: int = 0
    cancelled: int = 0
    threshold: int | None = None  # None while the events do not tell
    fill_or_kill: bool = False
    post_only: bool = False
    customer: bool = False
    received: int = 0
    repriced: int | None = None  # the book price that it was last told of
    worked: bool = False  # it was on the book, in open trading, before the command in hand
    highest_away: int = NO_LIMIT  # the highest that the away offer has been since it arrived

    @property
    def price(self):
        return self.limit if self.repriced is None else self.repriced

    @property
    def open(self):
        return self.entered - self.executed - self.away - self.cancelled

    @property
    def live(self):
        return bool(self.open or self.away)


class Ledger:
    def __init__(self):
        self.orders = {}  # the live ones, by id
        self.quotes = {}  # by participant, series and side
        self.timers = {}  # the entry that each is for, by timer
        self.receipts = count()
        self.pending_replaces = {}  # the command, by the new order's id

    def entry(self, event):
        """What an event is about, or None for an away market's sweep."""
        if event.order_id:
            return self.orders[event.order_id]
        return self.quotes.get((event.participant, event.series, event.side))

    def receive(self, command, events):
        if isinstance(command, commands.CarryOrder):
            self._enter(command.order).executed = command.executed
        elif isinstance(command, commands.TimerExpired):
            entry = self.timers.pop(command.timer)
            assert entry.live or events == [], "a timer acted on a finished order"

    def apply(self, command, event):
        match event:
            case ev.PostOnlyRepriced(price=price):
                command.price = price  # it is worked as if it had come with that limit
            case ev.Accepted():
                self._enter(command)
            case ev.Executed():
                self._execute(event)
            case ev.Routed(order_id=order_id, quantity=quantity):
                order = self.orders[order_id]
                assert order.routable
                assert 0 < quantity <= order.open
                order.away += quantity
            case ev.Returned(order_id=order_id, quantity=quantity):
                assert 0 < quantity <= self.orders[order_id].away
                self.orders[order_id].away -= quantity
            case ev.Cancelled(order_id=order_id, quantity=quantity) if order_id:
                order = self.orders.pop(order_id)  # so an execution after it fails
                assert (order.open, order.away) == (quantity, 0)
                assert quantity == 0 or not 0 < order.executed < order.min_quantity
                order.cancelled = quantity
            case ev.Repriced(price=price, side=side):
                self.entry(event).repriced = price * side
            case ev.Replaced(order_id=order_id, new_order_id=new_order_id):
                self._replace(self.pending_replaces.pop(new_order_id, command), event)
            case ev.Pending(order_id=order_id, request=Request.REPLACE):
                self.pending_replaces[order_id] = command
            case ev.Rejected(order_id=order_id, request=Request.REPLACE):
                self.pending_replaces.pop(order_id, None)
            case ev.Exposed(order_id=order_id):
                order = self.orders[order_id]
                assert (event.series, event.side, event.size) == (order.series, order.side, order.open)
                assert not order.immediate
            case ev.TimerStarted(timer=timer, kind=kind, order_id=order_id) if order_id:
                self.timers[timer] = self.orders[order_id]
                assert kind is TimerKind.POSTING_PERIOD or self.orders[order_id].routable
            case ev.QuoteAccepted():
                self._quote(command, BUY, command.bid, command.bid_size, event.bid_reference)
                self._quote(command, SELL, command.ask, command.ask_size, event.ask_reference)
            case ev.QuoteRemoved(series=series, participant=participant):
                self._remove_quotes(lambda side: (side.participant, side.series) == (participant, series))
            case ev.Purged(participant=participant):
                self._remove_quotes(lambda side: side.participant == participant)
            case ev.StateChanged(state=TradingState.CLOSED):
                self._remove_quotes(lambda side: True)
        if isinstance(event, ev.TimerStarted) and not event.order_id:
            self.timers[event.timer] = None  # a quote's: `compare` finds the side

    def compare(self, state):
        self.orders = {order_id: order for order_id, order in self.orders.items() if order.live}
        assert {key: (each.executed, each.open, each.away) for key, each in self.orders.items()} == {
            key: (each.executed, each.open, each.away) for key, each in state.orders.items()
        }
        waiting = {each.order_id for each in self.pending_replaces.values()}
        assert waiting <= state.waiting.keys() <= self.orders.keys()

        on_book = [each for book in state.books.values() for each in book.interest()]
        assert {each.order_id for each in on_book if each.order_id} == {
            key for key, each in self.orders.items() if each.open and key not in state.waiting
        }
        assert {each.serial: each.open for each in on_book if not each.order_id} == {
            each.reference: each.open for each in self.quotes.values() if each.open
        }
        sides = {each.reference: each for each in self.quotes.values()}
        for timer, entry in self.timers.items():
            if entry is None:
                running = state.timers.get(timer)
                self.timers[timer] = sides[running.interest.serial] if running else Entry(0, "", 0, 0, 0)
        assert all(self.timers[timer].live for timer in state.timers)

    def _enter(self, order):
        immediate = _immediate(order.tif) or order.min_quantity > 0
        entry = self.orders[order.order_id] = Entry(
            order.series,
            order.participant,
            order.side,
            order.price * order.side or NO_LIMIT,
            order.quantity,
            market_maker=order.capacity is Capacity.MARKET_MAKER,
            iso=order.iso,
            routable=order.routing is not Routing.DNR and not order.iso,
            immediate=immediate,
            min_quantity=order.quantity if order.tif is TimeInForce.FOK else order.min_quantity,
            post_only=order.post_only is not None,
            customer=order.capacity is Capacity.PUBLIC_CUSTOMER,
            received=next(self.receipts),
        )
        return entry

    def _execute(self, event):
        entry = self.entry(event)
        if entry is None:
            return
        assert event.quantity > 0
        assert not entry.post_only or event.liquidity in (Liquidity.MAKER, Liquidity.EXPOSED)
        entry.executed += event.quantity
        if event.liquidity is Liquidity.ROUTED:
            entry.away -= event.quantity
            # The fill already counts what the same answer returns.
            assert event.open + event.away == entry.open + entry.away
        else:
            assert (event.open, event.away) == (entry.open, entry.away)
        assert min(entry.open, entry.away) >= 0

    def _replace(self, command, event):
        old = self.orders.pop(event.order_id)
        assert not old.away
        if event.priority_kept:
            new = old
        else:
            new = replace(old, limit=command.price * old.side or NO_LIMIT, threshold=None)
            new.received, new.repriced, new.worked = next(self.receipts), None, False
            old.cancelled = old.open
        new.entered = command.quantity
        new.min_quantity = min(new.min_quantity, new.open)
        new.fill_or_kill = command.tif is TimeInForce.FOK
        new.immediate = _immediate(command.tif) or new.min_quantity > 0
        assert event.open == new.open > 0
        self.orders[event.new_order_id] = new

    def _quote(self, quote, side, price, size, reference):
        key = (quote.participant, quote.series, side)
        old = self.quotes.pop(key, None)
        kept = old is not None and old.limit == price * side and 0 < size <= old.open
        assert kept == (old is not None and old.reference == reference)
        if kept:
            old.cancelled += old.open - size
            self.quotes[key] = old
            return
        if old is not None:
            old.cancelled += old.open
        if size:
            self.quotes[key] = Entry(
                quote.series, quote.participant, side, price * side, size, reference=reference
            )

    def _remove_quotes(self, chosen):
        for key, side in list(self.quotes.items()):
            if chosen(side):
                side.cancelled += side.open
                del self.quotes[key]


def _immediate(tif):
    return tif not in (TimeInForce.DAY, TimeInForce.GTC)
