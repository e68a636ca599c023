"""Top of Market: the best bid and offer, and trades."""

from bxsim.protocol import otto, top
from tests.support.feed_messages import best, both, message, trade, two_sided
from tests.support.otto_messages import buy, cancel, order, sell
from tests.support.small_venue import ABC
from tests.support.sqf_messages import block, quote


async def test_a_message_has_only_the_sides_that_changed(floor, way):
    price, behind = way.price("1.00"), way.price("0.99")
    first, second, worse = (
        order(1, way.side, 5, price),
        order(2, way.side, 3, price),
        order(3, way.side, 9, behind),
    )
    await floor.broker.ask(first, second, worse, cancel(first), cancel(second), cancel(worse))
    assert await floor.top.heard() == [
        best(way.side, 5, price),
        best(way.side, 8, price),
        best(way.side, 3, price),
        best(way.side, 9, behind),
        best(way.side, 0, "0"),
    ]


async def test_a_quote_that_changes_nothing_is_not_sent(floor):
    same = quote((10, "1.00"), (10, "1.10"))
    await floor.maker.ask(block(same, same, quote((10, "1.00"), (10, "1.09"))))
    assert await floor.top.heard() == [both((10, "1.00"), (10, "1.10")), best("S", 10, "1.09")]


async def test_each_price_is_one_trade_and_the_new_best_follows(floor):
    await floor.rest(sell(1, 2, "1.00"), sell(2, 3, "1.00"), sell(3, 4, "1.01"), sell(4, 7, "1.05"))
    await floor.skip()
    await floor.other.ask(buy(5, 12, "1.02", "BRK2"), buy(6, 1, "1.05", "BRK2", iso="I"))
    assert await floor.top.heard() == [
        trade(1, 5, "1.00"),
        trade(2, 4, "1.01"),
        both((3, "1.02"), (7, "1.05")),
        trade(3, 1, "1.05", condition="S"),
        best("S", 6, "1.05"),
    ]


async def test_the_short_forms_are_used_for_as_long_as_they_fit(floor):
    await floor.rest(
        buy(1, 65_535, "655.35"), buy(2, 1, "655.35"), sell(3, 1, "655.36", form=otto.NewOrderLong)
    )
    fits, too_dear = ((1, "655.30"), (65_535, "655.35")), ((2, "655.30"), (1, "655.40"))
    await floor.maker.ask(block(quote(*fits, ABC), quote(*too_dear, ABC)))
    assert await floor.top.heard() == [
        best("B", 65_535, "655.35"),
        message(top.BestBidLong, size=65_536, price="655.35"),
        message(top.BestAskLong, size=1, price="655.36"),
        both(*fits, series=ABC),
        two_sided(top.BestBidAndAskLong, *too_dear, series=ABC),
    ]


async def test_every_subscriber_gets_the_same_messages(floor):
    others = [await floor.venue.connect("top", name) for name in ("MAKER", "OTHER", "OTHER")]
    await floor.rest(buy(1, 5, "1.00"))
    assert [await wire.heard() for wire in (floor.top, *others)] == [[best("B", 5, "1.00")]] * 4
