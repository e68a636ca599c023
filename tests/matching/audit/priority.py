"""Nobody is passed over: not a Public Customer, not the LMM, and not an order that could have traded.

Each entry's book price is what the events have told its owner, so the book is held to the story as well.
"""

from bxsim.exchange.matching import commands
from bxsim.exchange.matching import events as ev
from bxsim.exchange.matching.terms import NO_LIMIT, CancelReason, Liquidity

_RESTING = (Liquidity.MAKER, Liquidity.EXPOSED)
_TAKING = (Liquidity.TAKER, Liquidity.RESPONSE)


class Priority:
    def __init__(self, state, feed, ledger, prices):
        self.state = state
        self.feed = feed
        self.ledger = ledger
        self.prices = prices
        self.thresholds = {}  # by order id, before the command in hand
        self.waiting = set()  # likewise: these left the book earlier
        self.displays = {}  # likewise, by each entry's id()

        # Of the command in hand.
        self.best = None  # the disseminated price that a new order met
        self.owed = 0  # the least that the LMM must still get at this price
        self.cancelled = []

    def receive(self, command):
        self.best, self.cancelled = None, []
        if isinstance(command, commands.NewOrder):
            self.best = self.feed.best(command.series, -command.side)[0] * -command.side or None

    def before(self, command, event):
        """Comes before the ledger has the event."""
        match event:
            case ev.Traded():
                assert self.owed <= 0, "the LMM has not had its entitlement"
                if self.best is not None:
                    self._entitle(command, event)
            case ev.Executed(market="") if (entry := self.ledger.entry(event)) is not None:
                if event.liquidity in _RESTING:
                    assert entry.price == event.price * event.side, "it did not rest where it was told"
                    assert not self._customers_ahead(entry), "a Public Customer was passed over"
                    if self._entitled(entry):
                        self.owed -= event.quantity
                elif event.liquidity in _TAKING and entry.worked and not entry.iso:
                    self._worked_again(entry, event.price * event.side)
            case ev.Cancelled(reason=CancelReason.IMMEDIATE_OR_CANCEL | CancelReason.NO_MARKET):
                if event.order_id and event.order_id not in self.waiting:
                    self.cancelled.append((self.ledger.orders[event.order_id], self._reach(event.order_id)))

    def compare(self):
        assert self.owed <= 0, "the LMM has not had its entitlement"
        self.owed = 0
        for entry, reach in self.cancelled:
            owner = entry.market_maker and self.prices.owners[entry.participant]
            contra = self.state.books[entry.series].side(-entry.side)
            within = sum(each.open for each in contra.interest_from(-reach) if each.owner != owner)
            needed = 1 if entry.executed else max(1, entry.min_quantity)
            assert within < (entry.cancelled if entry.fill_or_kill else needed), (
                "a marketable order was cancelled"
            )

        self.thresholds = {key: each.threshold for key, each in self.state.orders.items()}
        self.waiting = set(self.state.waiting)
        self.displays = {}
        for series, book in self.state.books.items():
            for each in book.interest():
                entry = self.ledger.orders.get(each.order_id)
                entry = entry or self.ledger.quotes[each.participant, series, each.side.sign]
                entry.worked = self.state.trading
                if each.level is not None:
                    assert entry.price == each.price, "it does not rest where it was told"
                    self.displays[id(entry)] = each.display

    def _reach(self, order_id):
        entry = self.ledger.orders[order_id]
        away = NO_LIMIT if entry.iso else self.prices.away_offer(entry.series, entry.side)
        threshold = entry.threshold
        if threshold is None and self.prices.opened and entry.min_quantity:
            threshold = -NO_LIMIT if entry.executed else self.prices.first_threshold(entry)
        return min(entry.limit, away, NO_LIMIT if threshold is None else threshold)

    def _at(self, series, side, price):
        """What is on the book at one price."""
        orders = [each for key, each in self.ledger.orders.items() if key not in self.state.waiting]
        return [
            each
            for each in [*orders, *self.ledger.quotes.values()]
            if (each.series, each.side, each.price) == (series, side, price)
            and each.open
            and not each.immediate
        ]

    def _customers_ahead(self, entry):
        return [
            each
            for each in self._at(entry.series, entry.side, entry.price)
            if each.customer and (not entry.customer or each.received < entry.received)
        ]

    def _worked_again(self, entry, price):
        """Of those that an away market held at one price, the Public Customers trade first."""
        ahead = self._customers_ahead(entry)
        for order_id, each in self.ledger.orders.items():
            if each.worked and any(each is other for other in ahead):
                assert min(each.limit, self.thresholds[order_id]) < price, "a freed customer was passed over"

    def _entitled(self, entry):
        is_lmm = entry.market_maker and entry.participant == self.state.lmm
        return is_lmm and self.best is not None and self.displays.get(id(entry)) == self.best

    def _entitle(self, order, traded):
        side, small = -order.side, order.quantity <= 5
        level = self._at(order.series, side, traded.price * side)
        remaining = traded.quantity - sum(each.open for each in level if each.customer)
        size = sum(each.open for each in level if self._entitled(each))
        others = len({each.participant for each in level if each.market_maker}) - 1
        percent = 100 if small else 50 if others <= 1 else 40 if others == 2 else 30
        self.owed = min(size, remaining, max(1, (remaining * percent + 50) // 100))
