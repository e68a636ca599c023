"""A book that holds only quotes may be packed between any two commands, and no rule can tell."""

import gc
from random import Random

import pytest

from bxsim.exchange.matching import commands
from bxsim.exchange.matching.checkpoint import save_class
from bxsim.exchange.matching.engine import Engine
from bxsim.exchange.matching.terms import Phase
from tests.matching.flow import Flow
from tests.matching.harness import CALL, PUT, Market


class WithPackedTwin(Market):
    """A second class gets every command, and packs what it can after each."""

    def __init__(self, **settings):
        self.twin, self.packed = None, 0
        super().__init__(**settings)

    def _handle(self, command):
        self.twin = self.twin or Engine(self.engine.state.settings)
        before, its_events = len(self.events), self.twin.handle(command, self.now)
        super()._handle(command)
        assert its_events == self.events[before:]
        state = self.twin.state
        for series in state.books:
            state.pack(series)
        self.packed += sum(isinstance(book, bytes) for book in state.books.values())


def mostly_quotes(seed):
    """Orders keep a book from being packed, so here they are soon cancelled."""
    flow, chance = Flow(seed, new_market=WithPackedTwin), Random(seed)
    for _ in flow.run(150):
        if chance.random() < 0.4:
            for order_id in list(flow.market.engine.state.orders):
                flow.market.send(commands.CancelOrder(order_id))
            flow.quote()
        yield flow.market


@pytest.mark.parametrize("first_seed", [0, 15])
def test_packing_changes_no_event_and_no_state(first_seed):
    packed = 0
    for seed in range(first_seed, first_seed + 15):
        print("seed", seed)
        for step, market in enumerate(mostly_quotes(seed)):
            if step % 5 == 0:
                assert save_class(market.twin.state) == save_class(market.engine.state)
        packed += market.packed
    assert packed > 3000


def test_a_book_with_an_order_is_not_packed():
    market = WithPackedTwin()
    market.quote("M", bid=(5, 100), series=PUT)
    market.quote("M", bid=(5, 100))
    market.buy("F", 5, 90)
    books = market.twin.state.books
    assert (isinstance(books[PUT], bytes), isinstance(books[CALL], bytes)) == (True, False)


def test_a_view_shows_a_packed_book_and_leaves_it_packed():
    market = WithPackedTwin()
    market.quote("M", bid=(5, 100), ask=(7, 110))
    market.away("CBOE", bid=(3, 95))
    state = market.twin.state
    book = state.view(CALL)
    assert [(each.participant, each.limit, each.open) for each in book.interest()] == [
        ("M", 100, 5),
        ("M", -110, 7),
    ]
    assert (book.bids.away, isinstance(state.books[CALL], bytes), state.view(PUT)) == (95, True, None)


@pytest.mark.parametrize("phase", [Phase.PRE_OPEN, Phase.OPEN])
def test_a_packed_book_leaves_nothing_for_the_cycle_collector(phase):
    market = Market(phase=phase)
    market.quote("M", bid=(5, 100), ask=(7, 110))
    market.quote("L", bid=(5, 100), ask=(7, 120))
    gc.collect()
    market.engine.state.pack(CALL)
    assert (isinstance(market.engine.state.books[CALL], bytes), gc.collect()) == (True, 0)
