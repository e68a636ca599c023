"""Nothing trades or shows where it may not, and all interest rests as far forward as it may.

Prices are signed, so each check is written for buys.
"""

from bxsim.exchange.matching import commands
from bxsim.exchange.matching import events as ev
from bxsim.exchange.matching.terms import (
    BUY,
    NO_LIMIT,
    NOTHING,
    SELL,
    Bound,
    Liquidity,
    Routing,
    TradingState,
)


class Prices:
    def __init__(self, settings, feed, ledger):
        self.settings = settings
        self.feed = feed
        self.ledger = ledger
        self.owners = {each.participant: each.owner for each in settings.market_makers}
        self.away_quotes = {}  # [signed price, size] by series, side and market
        self.state = None
        self.posting = {}  # the entry in each Posting Period, by timer
        self.routed = set()  # the orders that have been away, and may have come back with no price
        self.quoted = {}  # the references of each quote, and the latest of all, before the command in hand
        self.last_reference = 0

        # Of the command in hand.
        self.shown_before = {}
        self.opened = False
        self.resting = None  # the first side of an execution

    def away_offer(self, series, side):
        """The most that the away markets let `side` pay."""
        offers = [
            -price for key, (price, size) in self.away_quotes.items() if size and key[:2] == (series, -side)
        ]
        return min(offers, default=NO_LIMIT)

    def receive(self, command):
        self.shown_before = dict(self.feed.depth)
        self.opened = False
        if isinstance(command, commands.AwayQuote):
            self.away_quotes[command.series, BUY, command.market] = [command.bid, command.bid_size]
            self.away_quotes[command.series, SELL, command.market] = [-command.ask, command.ask_size]
            self._away_moved()
        elif isinstance(command, commands.DelistSeries):
            self.away_quotes = {
                key: each for key, each in self.away_quotes.items() if key[0] != command.series
            }
        elif isinstance(command, commands.TimerExpired):
            entry = self.posting.pop(command.timer, None)
            if entry is not None and entry.threshold is not None:
                best_bid = self._national_best(entry.series, entry.side)
                entry.threshold = self._threshold(max(entry.threshold, best_bid))

    def apply(self, command, event):
        match event:
            case ev.StateChanged(state=state):
                self._change_state(state)
            case ev.Accepted(order_id=order_id) | ev.Replaced(new_order_id=order_id, priority_kept=False):
                self._first_range(self.ledger.orders[order_id])
            case ev.QuoteAccepted(series=series, participant=participant):
                for side in (BUY, SELL):
                    entry = self.ledger.quotes.get((participant, series, side))
                    if entry is not None and entry.reference > self.last_reference:
                        self._first_range(entry, self.quoted.get((participant, series), ()))
            case ev.QuoteRemoved(series=series) if isinstance(command, commands.NewQuote):
                ask = self.ledger.quotes.get((command.participant, series, SELL))
                if ask is not None and ask.reference > self.last_reference:
                    ask.threshold = None  # its bid has changed the market before it arrives
            case ev.Repriced(bound=Bound.THRESHOLD_PRICE):
                entry = self.ledger.entry(event)
                assert entry.threshold in (None, event.price * event.side)
                entry.threshold = event.price * event.side
            case ev.Posted() | ev.QuotePosted() | ev.Changed() if not self.opened:
                self._shown(event.series)
            case ev.Routed():
                self._route(event)
            case ev.Exposed(series=series, side=side, price=price):
                assert price * side == self.away_offer(series, side)
            case ev.Executed(market=""):
                self._execute(event)

    def compare(self, state):
        self.posting = {
            timer: self.ledger.timers[timer]
            for timer, each in state.timers.items()
            if timer == each.interest.posting_period
        }
        self.last_reference = state.last_serial
        self.quoted = {}
        for (participant, series, _), side in self.ledger.quotes.items():
            self.quoted.setdefault((participant, series), []).append(side.reference)

        assert state.trading == (self.state is TradingState.TRADING)
        for series, book in state.books.items():
            not_firm = self.feed.tops[series].not_firm if series in self.feed.tops else 0
            posting = {each.side for each in self.posting.values() if each.series == series}
            assert -not_firm in (posting or {0})
            if state.trading:
                assert book.bids.best + book.asks.best < 0, "the book is locked or crossed"
                for interest in book.interest():
                    self._rests(interest, series, interest.side.sign)
        if not state.trading:
            assert all(timer.route for timer in state.timers.values()), "a timer outlived trading"

    def _rests(self, interest, series, side):
        entry = (
            self.ledger.orders.get(interest.order_id)
            or self.ledger.quotes[interest.participant, series, side]
        )
        assert not entry.immediate
        assert (
            entry.threshold in (None, interest.threshold)
            or entry.threshold >= entry.limit
            or not interest.order_id
        )
        away = NO_LIMIT if entry.iso else self.away_offer(series, side)
        furthest = min(entry.limit, interest.threshold)
        assert interest.price == max(min(furthest, away), interest.display) <= furthest
        assert interest.display == self._on_increment(interest.display)
        assert interest.display >= self._on_increment(min(furthest, away - 1))

        before = self.shown_before.get(interest.serial)
        if interest.display >= away and (self.opened or before is None or before[2] != abs(interest.display)):
            assert interest.display == away, "a new display crosses an away market"
            assert interest.display <= self._established(series, side), "a new display locks an away market"
        if before is not None and not self.opened and interest.order_id not in self.routed:
            assert interest.display >= before[2] * side, "a display backed off"

        assert interest.posting_period or furthest == entry.limit or away <= furthest
        may_route = entry.routable and (interest.routing is Routing.SRCH or not interest.posted_at_limit)
        assert bool(interest.route_timer) == (may_route and away <= furthest)

    def _established(self, series, side):
        """The best price that an order may join: one that we showed, unless before an opening."""
        if self.opened:
            return NOTHING
        shown = [price * side for *key, price, _ in self.shown_before.values() if key == [series, side]]
        return max(shown, default=NOTHING)

    def _change_state(self, state):
        self.state = state
        if state in (TradingState.OPENING, TradingState.REOPENING):
            for entry in self._entries():
                entry.iso = False
        if state is TradingState.TRADING:
            self.opened = True
            for entry in self._entries():
                entry.threshold, entry.worked = None, False
                entry.highest_away = self.away_offer(entry.series, entry.side)
            for series, top in self.feed.tops.items():
                assert not top.ask_size or top.bid < top.ask, "the top is crossed as trading begins"
                self._shown(series)

    def _shown(self, series):
        (bid, _), (offer, _) = self.feed.best(series, BUY), self.feed.best(series, SELL)
        assert self.state is not TradingState.TRADING or not offer or bid < offer, "the feed is crossed"

    def _route(self, event):
        order = self.ledger.orders[event.order_id]
        price = event.price * order.side
        assert self.state is TradingState.TRADING
        assert not order.immediate
        assert price == self.away_offer(order.series, order.side)
        self._within_limits(order, price)
        quote = self.away_quotes[order.series, -order.side, event.market]
        assert -quote[0] == price
        assert event.quantity <= quote[1]
        quote[1] -= event.quantity
        self._away_moved()
        self.routed.add(event.order_id)

    def _execute(self, event):
        entry = self.ledger.entry(event)
        price = event.price * event.side
        away = self.away_offer(event.series, event.side)
        assert event.price > 0
        if event.liquidity is Liquidity.OPENING:
            assert self.state in (TradingState.OPENING, TradingState.REOPENING)
            assert price <= min(entry.limit, away)
            return
        assert self.state is TradingState.TRADING
        if event.liquidity in (Liquidity.MAKER, Liquidity.EXPOSED):
            self.resting = entry
            # A display that is through an away market was there first.
            assert price <= entry.highest_away or entry.iso, "through an away price that was there before it"
            assert price <= away or entry.iso or event.price == event.display, "a trade-through"
        elif entry is None:
            return
        else:
            assert price <= away or entry.iso, "a trade-through"
            if entry.market_maker and self.resting.market_maker:
                assert self.owners[entry.participant] != self.owners[self.resting.participant]
        self._within_limits(entry, price)

    def _within_limits(self, entry, price):
        assert price <= entry.limit, "beyond its limit"
        assert entry.threshold is None or price <= entry.threshold, "beyond its threshold"

    def _first_range(self, entry, without=()):
        entry.highest_away = self.away_offer(entry.series, entry.side)
        if self.state is TradingState.TRADING:
            entry.threshold = self.first_threshold(entry, without)

    def first_threshold(self, entry, without=()):
        offer = self._national_best(entry.series, -entry.side, without)
        return NO_LIMIT if offer == NOTHING else self._threshold(-offer)

    def _away_moved(self):
        for entry in self._entries():
            entry.highest_away = max(entry.highest_away, self.away_offer(entry.series, entry.side))

    def _entries(self):
        return [*self.ledger.orders.values(), *self.ledger.quotes.values()]

    def _national_best(self, series, side, without=()):
        price, size = self.feed.best(series, side, without)
        return max(price * side if size else NOTHING, -self.away_offer(series, -side))

    def _threshold(self, reference):
        bands = [band for band in self.settings.atr if band[0] <= abs(reference)]
        if not bands or reference == NO_LIMIT:
            return NO_LIMIT
        threshold = reference + max(bands)[1]
        return NO_LIMIT if reference < 0 <= threshold else threshold

    def _on_increment(self, price):
        while price % (self.settings.mpv.below if abs(price) < 300 else self.settings.mpv.above):
            price -= 1
        return price
