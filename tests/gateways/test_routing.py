"""Away markets: DNR, SEEK and SRCH orders, exposure alerts, ISOs and market orders."""

from time import monotonic

from msgspec import structs

from tests.support.feed_messages import (
    added,
    alert,
    best,
    both,
    changed,
    deleted,
    executed,
    executed_at,
    trade,
)
from tests.support.otto_messages import accepted, amended, cancel, cancelled, filled, order, replace, replaced
from tests.support.small_venue import EXPOSED, MAKER, RESPONSE, ROUTED, TAKER, timestamp
from tests.support.sqf_messages import EMPTY, answered, block, exposure, quote


async def set_up_example(floor, way):
    """Offers: 10 at 1.15 here, 10 at 1.10 at CBOE, 10 at 1.12 at ISE."""
    await floor.other.ask(order(1, way.contra, 10, way.price("1.15"), "BRK2"))
    await floor.away("CBOE", way.contra, 10, way.price("1.10"))
    await floor.away("ISE", way.contra, 10, way.price("1.12"))
    await floor.skip()


async def test_the_seek_timeline(floor, way):
    side, price = way.side, way.price
    await set_up_example(floor, way)

    await floor.rest(seek := order(2, side, 40, price("1.15"), routing="K"))
    assert await floor.top.heard() == [best(side, 40, price("1.09"))]
    assert await floor.depth.heard() == [alert(1, side, 40, price("1.10")), added(2, side, 40, price("1.09"))]
    assert await floor.maker.heard() == [exposure(seek, 1, 40, price("1.10"))]

    await floor.advance(50)
    response = order(3, way.contra, 5, price("1.05"), "BRK2")
    assert await floor.other.ask(response) == [
        accepted(response, 50),
        *filled(response, 5, price("1.10"), RESPONSE, 1, 2, 50),
    ]
    await floor.advance(149)
    assert await floor.broker.heard() == filled(seek, 5, price("1.10"), EXPOSED, 1, 1, 50)
    assert await floor.top.heard() == [trade(1, 5, price("1.10"), 50), best(side, 35, price("1.09"), 50)]
    assert await floor.depth.heard() == [executed_at(price("1.10"), 2, 5, 1, 1, 50)]

    await floor.advance(1)
    assert await floor.broker.heard() == filled(seek, 10, price("1.10"), ROUTED, 2, 3, 200)
    assert await floor.top.heard() == [best(side, 25, price("1.11"), 200)]
    assert await floor.depth.heard() == [
        alert(2, side, 25, price("1.12"), 200),
        changed(2, 25, price("1.11"), 200),
    ]
    assert await floor.maker.heard() == [exposure(seek, 2, 25, price("1.12"), ms=200)]

    await floor.advance(5000)
    assert await floor.broker.heard() == [
        *filled(seek, 10, price("1.12"), ROUTED, 3, 4, 400),
        *filled(seek, 10, price("1.15"), TAKER, 4, 6, 400),
    ]
    assert await floor.top.heard() == [
        trade(4, 10, price("1.15"), 400),
        both(*way.bid_and_ask((5, price("1.15")), EMPTY), 400),
    ]
    assert await floor.depth.heard() == [executed(1, 10, 4, 5, 400), changed(2, 5, price("1.15"), 400)]
    assert await floor.maker.heard() == []


async def test_the_seek_timeline_with_the_running_clock(open_floor, way):
    floor, price = await open_floor(clock="running"), way.price
    await set_up_example(floor, way)
    seek, response = (
        order(2, way.side, 40, price("1.15"), routing="K"),
        order(3, way.contra, 5, price("1.05")),
    )
    began = monotonic()
    floor.broker.send(seek, response)  # together, so that no stall can put the response after the timer
    heard = await floor.broker.take(12)
    assert monotonic() - began >= 0.4
    shift = heard[0].timestamp - timestamp(0)
    assert [structs.replace(each, timestamp=each.timestamp - shift) for each in heard] == [
        accepted(seek),
        accepted(response),
        *filled(seek, 5, price("1.10"), EXPOSED, 1, 1),
        *filled(response, 5, price("1.10"), RESPONSE, 1, 2),
        *filled(seek, 10, price("1.10"), ROUTED, 2, 3, 200),
        *filled(seek, 10, price("1.12"), ROUTED, 3, 4, 400),
        *filled(seek, 10, price("1.15"), TAKER, 4, 6, 400),
    ]


async def test_a_dnr_order_follows_the_away_market(floor, way):
    side, price = way.side, way.price
    await set_up_example(floor, way)
    await floor.rest(dnr := order(2, side, 40, price("1.15")))
    await floor.advance(1000)
    await floor.away("CBOE", way.contra, 0, 0)
    await floor.away("ISE", way.contra, 0, 0)
    assert await floor.broker.heard() == filled(dnr, 10, price("1.15"), TAKER, 1, 2, 1000)
    assert await floor.depth.heard() == [
        alert(1, side, 40, price("1.10")),
        added(2, side, 40, price("1.09")),
        alert(1, side, 40, price("1.12"), 1000),
        changed(2, 40, price("1.11"), 1000),
        executed(1, 10, 1, 1, 1000),
        changed(2, 30, price("1.15"), 1000),
    ]
    assert await floor.maker.heard() == [
        exposure(dnr, 1, 40, price("1.10")),
        exposure(dnr, 1, 40, price("1.12"), "U", 1000),
    ]


async def test_a_quote_is_repriced_without_an_alert(floor, way):
    await floor.away("CBOE", way.contra, 10, way.price("1.10"))
    request = block(quote(*way.bid_and_ask((7, way.price("1.15")), EMPTY)))
    assert await floor.maker.ask(request) == [answered(request, 1)]
    assert await floor.top.heard() == [best(way.side, 7, way.price("1.09"))]
    assert [message.code for message in await floor.depth.heard()] == [b"j"]


async def test_only_a_srch_order_routes_once_it_is_posted_at_its_limit(floor, way):
    limit = way.price("1.10")
    seek, srch = order(1, way.side, 5, limit, routing="K"), order(2, way.side, 5, limit, routing="H")
    await floor.rest(seek, srch)
    await floor.skip()
    await floor.away("CBOE", way.contra, 20, way.price("1.08"))
    await floor.advance(1000)
    assert await floor.broker.heard() == filled(srch, 5, way.price("1.08"), ROUTED, 1, 1, 200)
    assert await floor.depth.heard() == [deleted(2, 200)]
    assert await floor.top.heard() == [best(way.side, 5, limit, 200)]
    assert await floor.maker.heard() == []


async def test_a_route_timer_is_void_once_the_away_market_has_gone(floor, way):
    await floor.away("CBOE", way.contra, 10, way.price("1.10"))
    await floor.rest(order(1, way.side, 5, way.price("1.15"), routing="K"))
    await floor.away("CBOE", way.contra, 10, way.price("1.16"))
    await floor.advance(1000)
    assert await floor.broker.heard() == []
    assert await floor.top.heard() == [
        best(way.side, 5, way.price("1.09")),
        best(way.side, 5, way.price("1.15")),
    ]


async def test_a_smaller_order_is_exposed_again_and_a_cancel_stops_the_route(floor, way):
    await floor.away("CBOE", way.contra, 10, way.price("1.10"))
    await floor.rest(seek := order(1, way.side, 8, way.price("1.15"), routing="K", capacity="P"))
    smaller = amended(seek, 2, quantity=6)
    assert await floor.broker.ask(replace(seek, smaller), cancel(smaller)) == [
        replaced(seek, smaller),
        cancelled(smaller, "U"),
    ]
    await floor.advance(1000)
    assert await floor.broker.heard() == []
    assert await floor.maker.heard() == [
        exposure(seek, 1, 8, way.price("1.10")),
        exposure(seek, 1, 6, way.price("1.10"), "U"),
    ]


async def test_an_ioc_order_never_routes_and_is_not_exposed(floor, way):
    await set_up_example(floor, way)
    ioc = order(2, way.side, 5, way.price("1.15"), routing="K", tif="I")
    assert await floor.broker.ask(ioc) == [accepted(ioc), cancelled(ioc, "I")]
    assert await floor.depth.heard() == []


async def test_an_iso_ignores_away_markets(floor, way):
    await set_up_example(floor, way)
    limit = way.price("1.15")
    iso = order(2, way.side, 15, limit, routing="H", iso="I")
    assert await floor.broker.ask(iso) == [accepted(iso), *filled(iso, 10, limit, TAKER, 1, 2)]
    await floor.advance(1000)
    assert await floor.broker.heard() == []
    assert await floor.top.heard() == [
        trade(1, 10, limit, condition="S"),
        both(*way.bid_and_ask((5, limit), EMPTY)),
    ]


async def test_a_market_order_routes_and_is_cancelled_when_nothing_is_left(floor, way):
    side, price = way.side, way.price
    await floor.rest(order(1, side, 1, price("0.90"), "BRK2"), order(2, way.contra, 4, price("1.15"), "BRK2"))
    await floor.away("CBOE", way.contra, 10, price("1.10"))
    await floor.skip()
    await floor.rest(market := order(3, side, 20, None, routing="K"))
    assert await floor.top.heard() == [best(side, 20, price("1.09"), market_size=20)]
    assert await floor.maker.heard() == [exposure(market, 1, 20, "0")]
    await floor.advance(200)
    assert await floor.broker.heard() == [
        *filled(market, 10, price("1.10"), ROUTED, 1, 1, 200),
        *filled(market, 4, price("1.15"), TAKER, 2, 3, 200),
        cancelled(market, "I", 200),
    ]


async def test_a_market_that_sweeps_takes_the_price_that_it_crosses(open_floor, way):
    floor = await open_floor(away_markets=[{"name": "CBOE", "sweeps": True}, {"name": "ISE"}])
    limit = way.price("1.10")
    await floor.rest(resting := order(1, way.side, 10, limit))
    await floor.skip()
    await floor.away("ISE", way.contra, 4, way.price("1.09"))
    assert await floor.top.heard() == []  # a displayed price is firm
    await floor.away("CBOE", way.contra, 4, way.price("1.08"))
    assert await floor.broker.heard() == filled(resting, 4, limit, MAKER, 1, 1)
    assert await floor.top.heard() == [trade(1, 4, limit, condition="S"), best(way.side, 6, limit)]
    assert await floor.depth.heard() == [executed(1, 4, 1, 1)]
