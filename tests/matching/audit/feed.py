"""The book rebuilt from the display events equals the displayed book, and its top equals TopChanged."""

from bxsim.exchange.matching import events as ev
from bxsim.exchange.matching.terms import BUY, SELL


class Feed:
    def __init__(self):
        self.depth = {}  # (series, side, price, size) by reference
        self.tops = {}  # the last TopChanged, by series

    def best(self, series, side, without=()):
        """The best price and the size there, or zeros."""
        sizes = {}
        for reference, (in_series, on_side, price, size) in self.depth.items():
            if (in_series, on_side) == (series, side) and reference not in without:
                sizes[price] = sizes.get(price, 0) + size
        return (max if side == BUY else min)(sizes.items(), default=(0, 0))

    def apply(self, event):
        match event:
            case ev.Posted(
                series=series, reference=reference, side=side, price=price, size=size, replaces=replaces
            ):
                self._post(reference, (series, side, price, size), replaces)
            case ev.QuotePosted(series=series):
                assert bool(event.replaces_bid) == bool(event.replaces_ask)
                self._post(event.bid_reference, (series, BUY, event.bid, event.bid_size), event.replaces_bid)
                self._post(event.ask_reference, (series, SELL, event.ask, event.ask_size), event.replaces_ask)
            case ev.Changed(series=series, reference=reference, price=price, size=size):
                self._post(reference, (series, self.depth[reference][1], price, size), reference)
            case ev.Reduced(reference=reference, contracts=contracts):
                self._take(reference, contracts)
            case ev.Executed(reference=reference) if reference:
                assert self.depth[reference][:3] == (event.series, event.side, event.display)
                self._take(reference, event.quantity)
            case ev.Deleted(reference=reference):
                del self.depth[reference]
            case ev.QuoteDeleted(bid_reference=bid_reference, ask_reference=ask_reference):
                del self.depth[bid_reference], self.depth[ask_reference]
            case ev.TopChanged(series=series):
                last = self._top(series)
                changed = [side for side in (BUY, SELL) if _side(event, side) != _side(last, side)]
                assert changed or event.not_firm != last.not_firm, "nothing changed"
                assert event.side == sum(changed)
                self.tops[series] = event

    def compare(self, state):
        assert self.depth == {
            each.serial: (series, each.side.sign, abs(each.display), each.open)
            for series, book in state.books.items()
            for each in book.interest()
            if each.level is not None and each.display
        }
        for series in state.books.keys() | self.tops.keys():
            for side in (BUY, SELL):
                assert _side(self._top(series), side)[:2] == self.best(series, side)

    def _top(self, series):
        return self.tops.get(series) or ev.TopChanged(series, 0, 0, 0, 0, 0)

    def _post(self, reference, entry, replaces):
        if replaces:
            assert self.depth.pop(replaces)[:2] == entry[:2]
        assert reference not in self.depth
        assert min(entry[2:]) > 0
        self.depth[reference] = entry

    def _take(self, reference, contracts):
        series, side, price, size = self.depth.pop(reference)
        assert 0 < contracts <= size
        if contracts < size:
            self.depth[reference] = (series, side, price, size - contracts)


def _side(top, side):
    if side == BUY:
        return top.bid, top.bid_size, top.bid_market_size
    return top.ask, top.ask_size, top.ask_market_size
