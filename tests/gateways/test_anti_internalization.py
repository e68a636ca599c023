"""A market maker does not trade with itself."""

import pytest

from tests.support.feed_messages import quote_deleted
from tests.support.otto_messages import accepted, buy, cancelled, filled, sell
from tests.support.small_venue import MAKER, SMALL, TAKER
from tests.support.sqf_messages import (
    answered,
    block,
    quote,
    quote_filled,
    quote_removed,
    sweep,
    sweep_accepted,
    swept,
)

BID, ASK = (10, "1.00"), (10, "1.10")
LABELS = {
    "MM1": {"account": "A", "firm": "F"},
    "MM2": {"account": "A", "firm": "F"},
    "MM3": {"account": "B", "firm": "F"},
    "LMM1": {},
}


@pytest.mark.parametrize("incoming", LABELS)
@pytest.mark.parametrize(
    ("setting", "own"),
    [("participant", ["MM1"]), ("account", ["MM1", "MM2"]), ("firm", ["MM1", "MM2", "MM3"])],
)
async def test_whose_quote_is_ones_own(open_floor, setting, own, incoming):
    participants = [{**each, **LABELS.get(each["id"], {})} for each in SMALL["participants"]]
    floor = await open_floor(venue={"anti_internalization": setting}, participants=participants)
    orders, bid = await floor.venue.connect("otto", "MAKER"), buy(1, 4, "1.10", incoming, capacity="M")
    await floor.maker.ask(block(quote(BID, ASK)))
    await floor.skip()
    if incoming in own:
        assert await orders.ask(bid) == [accepted(bid)]
        assert await floor.maker.heard() == [quote_removed("Q", 2)]
        assert (await floor.depth.heard())[0] == quote_deleted((1, 2))
        assert await floor.resting() == [[(incoming, 4, "1.10", "1.10")], []]
    else:
        assert await orders.ask(bid) == [accepted(bid), *filled(bid, 4, "1.10", TAKER, 1, 2)]
        assert await floor.maker.heard() == [quote_filled("S", 4, "1.10", MAKER, 1, 1)]


async def test_a_quote_cancels_an_older_order_and_trades_with_the_next(floor):
    orders, own = await floor.venue.connect("otto", "MAKER"), sell(1, 4, "1.00", "MM1", capacity="M")
    await orders.ask(own)
    await floor.rest(sell(2, 3, "1.00", capacity="F"))
    request = block(quote(BID, ASK))
    assert await floor.maker.ask(request) == [answered(request, 1), quote_filled("B", 3, "1.00", TAKER, 1, 2)]
    assert await orders.heard() == [cancelled(own, "Q")]


async def test_a_sweep_removes_its_own_quote_which_needs_no_reentry(floor):
    quoted, request = block(quote(BID, ASK)), sweep("B", 4, "1.00", "MM1")
    assert await floor.maker.ask(quoted, request, quoted) == [
        answered(quoted, 1),
        sweep_accepted(request),
        quote_removed("Q", 2),
        swept(request, "C", 4, "0"),
        answered(quoted, 3),
    ]
