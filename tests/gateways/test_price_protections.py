"""Order Price Protection, Market Order Spread Protection, the Acceptable Trade Range and penny orders."""

import pytest

from tests.support.feed_messages import added, best, both, changed, deleted, executed, trade
from tests.support.otto_messages import accepted, buy, cancelled, filled, order, rejected, sell
from tests.support.small_venue import SMALL, TAKER
from tests.support.sqf_messages import EMPTY, answered, block, quote, quote_filled, quote_removed

NARROW = {"atr": [{"at_least": "0", "range": "0.05"}], "atr_instances": 3}


@pytest.fixture
async def ladder(open_floor, way):
    """Range 0.05, 3 instances, Posting Period 250 ms. Offers of 10 at 0.90, 0.95, 0.97, 1.00 and 1.40."""
    floor = await open_floor(venue=NARROW)
    prices = map(way.price, ("0.90", "0.95", "0.97", "1.00", "1.40"))
    await floor.rest(*(order(number, way.contra, 10, each, "BRK2") for number, each in enumerate(prices, 1)))
    await floor.skip()
    return floor


async def test_the_acceptable_trade_range_timeline(ladder, way):
    floor, price, not_firm = ladder, way.price, {"B": "X", "S": "Y"}[way.side]
    large = order(6, way.side, 70, price("1.30"))
    floor.broker.send(large)
    assert await floor.broker.take(5) == [
        accepted(large),
        *filled(large, 10, price("0.90"), TAKER, 1, 2),
        *filled(large, 10, price("0.95"), TAKER, 2, 4),
    ]
    await floor.advance(750)
    assert await floor.broker.heard() == [
        *filled(large, 10, price("0.97"), TAKER, 3, 6, 250),
        *filled(large, 10, price("1.00"), TAKER, 4, 8, 250),
        cancelled(large, "R", 750),
    ]
    assert await floor.top.heard() == [
        trade(1, 10, price("0.90")),
        trade(2, 10, price("0.95")),
        both(*way.bid_and_ask((50, price("0.95")), (10, price("0.97"))), condition=not_firm),
        trade(3, 10, price("0.97"), 250),
        trade(4, 10, price("1.00"), 250),
        both(*way.bid_and_ask((30, price("1.00")), (10, price("1.40"))), 250, condition=not_firm),
        best(way.side, 30, price("1.05"), 500, condition=not_firm),
        best(way.side, 0, "0", 750),
    ]
    assert await floor.depth.heard() == [
        executed(1, 10, 1, 1),
        executed(2, 10, 2, 3),
        added(6, way.side, 50, price("0.95")),
        executed(3, 10, 3, 5, 250),
        executed(4, 10, 4, 7, 250),
        changed(6, 30, price("1.00"), 250),
        changed(6, 30, price("1.05"), 500),
        deleted(6, 750),
    ]


async def test_an_ioc_order_is_cancelled_at_its_threshold(ladder, way):
    ioc = order(6, way.side, 70, way.price("1.30"), tif="I")
    assert await ladder.broker.ask(ioc) == [
        accepted(ioc),
        *filled(ioc, 10, way.price("0.90"), TAKER, 1, 2),
        *filled(ioc, 10, way.price("0.95"), TAKER, 2, 4),
        cancelled(ioc, "I"),
    ]


async def test_a_returned_quote_is_removed_on_both_sides(ladder, way):
    request = block(quote(*way.bid_and_ask((70, way.price("1.30")), (5, way.price("1.50")))))
    heard = await ladder.maker.ask(request)
    await ladder.advance(750)
    assert heard + await ladder.maker.heard() == [
        answered(request, 1),
        quote_filled(way.side, 10, way.price("0.90"), TAKER, 1, 2),
        quote_filled(way.side, 10, way.price("0.95"), TAKER, 2, 4),
        quote_filled(way.side, 10, way.price("0.97"), TAKER, 3, 6, 250),
        quote_filled(way.side, 10, way.price("1.00"), TAKER, 4, 8, 250),
        quote_removed("S", 2, ms=750),
    ]
    last = str(way.price("1.40"))
    assert await ladder.resting() == list(way.bid_and_ask([], [("BRK2", 10, last, last)]))


@pytest.mark.parametrize(
    ("side", "contra", "furthest", "beyond"),
    [("B", "1.10", "1.65", "1.66"), ("S", "1.10", "0.55", "0.54"), ("B", "1.00", "2.00", "2.01")],
)
async def test_order_price_protection(floor, side, contra, furthest, beyond):
    await floor.rest(order(1, "S" if side == "B" else "B", 10, contra, "BRK2"))
    refused, allowed, iso = (
        order(2, side, 1, beyond),
        order(3, side, 1, furthest),
        order(4, side, 1, beyond, iso="I"),
    )
    assert await floor.broker.ask(refused, allowed, iso) == [
        rejected(refused, 14),
        accepted(allowed),
        *filled(allowed, 1, contra, TAKER, 1, 2),
        accepted(iso),
        *filled(iso, 1, contra, TAKER, 2, 4),
    ]


async def test_market_order_spread_protection(floor, way):
    orders = [order(number, way.side, 1, None) for number in (2, 4, 6)]
    await floor.rest(buy(1, 5, "1.00", "BRK2"))
    assert await floor.broker.ask(orders[0]) == [rejected(orders[0], 112)]  # no offer
    await floor.rest(sell(3, 5, "6.01", "BRK2"))
    assert await floor.broker.ask(orders[1]) == [rejected(orders[1], 112)]
    await floor.rest(sell(5, 5, "6.00", "BRK2"))
    price = "6.00" if way.side == "B" else "1.00"
    assert await floor.broker.ask(orders[2]) == [
        accepted(orders[2]),
        *filled(orders[2], 1, price, TAKER, 1, 2),
    ]


async def test_a_penny_order_in_a_nickel_class_shows_the_increment_and_trades_at_its_price(open_floor, way):
    xyz, abc = SMALL["classes"]
    floor = await open_floor(classes=[{**xyz, "mpv": "nickel"}, abc])
    await floor.rest(order(1, way.side, 5, way.price("1.03"), "BRK2"))
    await floor.maker.ask(block(quote(*way.bid_and_ask((10, way.price("1.00")), EMPTY))))
    taker = order(2, way.contra, 5, way.price("1.00"))
    assert await floor.broker.ask(taker) == [
        accepted(taker),
        *filled(taker, 5, way.price("1.03"), TAKER, 1, 2),
    ]
    assert await floor.top.heard() == [
        best(way.side, 5, way.price("1.00")),
        best(way.side, 15, way.price("1.00")),
        trade(1, 5, way.price("1.03")),
        best(way.side, 10, way.price("1.00")),
    ]
