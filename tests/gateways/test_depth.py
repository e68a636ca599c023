"""Depth of Market: orders and quotes. Alerts and imbalances are tested with routing and the day."""

import pytest

from bxsim.protocol import depth, otto
from tests.support.feed_messages import (
    added,
    changed,
    deleted,
    executed,
    executed_at,
    message,
    moved,
    printed,
    quote_added,
    quote_deleted,
    trade,
    two_sided,
)
from tests.support.otto_messages import amended, buy, cancel, order, replace, sell
from tests.support.small_venue import SMALL
from tests.support.sqf_messages import EMPTY, block, purge, quote

BID, ASK = (10, "1.00"), (10, "1.10")


def quote_replaced(old, new, bid, ask, form=depth.QuoteReplaceShort):
    originals = {"original_bid_reference": old[0], "original_ask_reference": old[1]}
    return two_sided(form, bid, ask, bid_reference=new[0], ask_reference=new[1], **originals)


@pytest.fixture
async def nickels(open_floor):
    xyz, abc = SMALL["classes"]
    return await open_floor(classes=[{**xyz, "mpv": "nickel"}, abc])


async def test_the_life_of_an_order(floor, way):
    entered = order(1, way.side, 10, "1.00")
    smaller, dearer = amended(entered, 2, quantity=7), amended(entered, 3, "1.01", quantity=7)
    taker = order(4, way.contra, 2, "1.01")
    await floor.broker.ask(
        entered, replace(entered, smaller), replace(smaller, dearer), taker, cancel(dearer)
    )
    assert await floor.depth.heard() == [
        added(1, way.side, 10, "1.00"),
        message(depth.Cancel, reference=1, volume=3),
        moved(1, 2, 7, "1.01"),
        executed(2, 2, 1, 1),
        deleted(2),
    ]


async def test_an_order_shows_only_what_is_left_after_it_trades(floor):
    await floor.broker.ask(sell(1, 4, "1.00"), buy(2, 10, "1.00"), sell(3, 9, "1.00", tif="I"))
    assert await floor.depth.heard() == [
        added(1, "S", 4, "1.00"),
        executed(1, 4, 1, 1),
        added(2, "B", 6, "1.00"),
        executed(2, 6, 2, 3),
    ]


async def test_the_life_of_a_quote(floor):
    better = (10, "1.01"), (10, "1.09")
    await floor.maker.ask(
        block(quote(BID, ASK), quote(*better), quote((8, "1.01"), (12, "1.09")), quote((8, "1.01"), EMPTY)),
        block(quote((8, "1.01"), ASK), quote()),
    )
    assert await floor.depth.heard() == [
        quote_added((1, 2), BID, ASK),
        quote_replaced((1, 2), (3, 4), *better),
        changed(3, 8, "1.01", reason="U"),
        moved(4, 5, 12, "1.09"),
        deleted(5),
        quote_added((0, 6), EMPTY, ASK),
        quote_deleted((3, 6)),
    ]


async def test_a_quote_with_one_side_traded_out_is_deleted_by_its_other_side(floor):
    await floor.maker.ask(block(quote(BID, ASK)))
    await floor.broker.ask(buy(1, 10, "1.10"))
    await floor.maker.ask(purge("XYZ"))
    assert await floor.depth.heard() == [quote_added((1, 2), BID, ASK), executed(2, 10, 1, 1), deleted(1)]


async def test_long_forms_carry_what_does_not_fit_the_short_ones(floor):
    fits = sell(1, 65_535, "655.35", form=otto.NewOrderLong)
    dearer, larger = amended(fits, 2, "655.36"), amended(fits, 3, quantity=65_536)
    await floor.broker.ask(fits, replace(fits, dearer), larger)
    large, dear = ((65_536, "1.00"), ASK), ((10, "1.01"), (10, "700.00"))
    await floor.maker.ask(block(quote(*large), quote(*dear)))
    assert await floor.depth.heard() == [
        added(1, "S", 65_535, "655.35"),
        moved(1, 2, 65_535, "655.36", form=depth.ReplaceLong),
        added(3, "S", 65_536, "655.35", form=depth.AddOrderLong),
        quote_added((4, 5), *large, form=depth.AddQuoteLong),
        quote_replaced((4, 5), (6, 7), *dear, depth.QuoteReplaceLong),
    ]


async def test_a_trade_away_from_the_display_price_carries_its_price(nickels, way):
    price = way.price("1.03")
    await nickels.broker.ask(order(1, way.side, 5, price), order(2, way.contra, 2, price))
    assert await nickels.depth.heard() == [
        added(1, way.side, 5, way.price("1.00")),
        executed_at(price, 1, 2, 1, 1),
    ]


async def test_so_does_a_trade_away_from_the_price_at_which_the_order_was_added(floor, way):
    await floor.away("CBOE", way.contra, 10, way.price("1.10"))
    await floor.rest(entered := order(1, way.side, 5, limit := way.price("1.15")))
    await floor.away("CBOE", way.contra, 10, way.price("1.20"))
    await floor.skip()
    larger = amended(entered, 3, quantity=9)
    await floor.broker.ask(
        order(2, way.contra, 2, limit), replace(entered, larger), order(4, way.contra, 2, limit)
    )
    assert await floor.depth.heard() == [
        executed_at(limit, 1, 2, 1, 1),
        moved(1, 2, 7, limit),
        executed(2, 2, 2, 3),
    ]


async def test_a_bid_below_the_lowest_increment_is_seen_only_when_it_trades(nickels):
    await nickels.broker.ask(buy(1, 5, "0.03"), sell(2, 2, "0.03"))
    assert await nickels.depth.heard() == [printed("N", 2, "0.03", 1, 1)]
    assert await nickels.top.heard() == [trade(1, 2, "0.03")]
