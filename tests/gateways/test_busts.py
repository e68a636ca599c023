"""Staff break a trade."""

from msgspec import structs

from bxsim.protocol import top
from tests.support.feed_messages import message
from tests.support.otto_messages import buy, filled, sell
from tests.support.small_venue import MAKER, ROUTED, TAKER
from tests.support.sqf_messages import block, quote


def busted(*fill):
    return structs.replace(filled(*fill)[1], trans_type="B", event_source="B")


async def test_a_bust_breaks_every_execution_of_one_cross(floor):
    await floor.rest(offer := sell(1, 4, "1.00", "BRK2"), sell(2, 5, "1.01", "BRK2"))
    await floor.maker.ask(block(quote(ask=(3, "1.00"))))
    await floor.broker.ask(bid := buy(3, 9, "1.01"))
    await floor.advance(1000)
    await floor.skip()
    book = await floor.resting()

    assert await floor.call("POST", "/api/trades/1/bust") == {"cross_id": 1, "match_ids": [1, 2, 3, 4]}
    assert await floor.other.heard() == [busted(offer, 4, "1.00", MAKER, 1, 1, 1000)]
    assert await floor.broker.heard() == [
        busted(bid, 4, "1.00", TAKER, 1, 2, 1000),
        busted(bid, 3, "1.00", TAKER, 1, 4, 1000),
    ]
    assert await floor.top.heard() == [message(top.BrokenTrade, 1000, cross_id=1, price="1.00", volume=7)]
    assert await floor.maker.heard() == await floor.depth.heard() == []
    assert await floor.resting() == book

    again = await floor.venue.request("POST", "/api/trades/1/bust")
    assert again == (409, {"error": "cross_id: trade 1 is already busted", "field": "cross_id"})
    assert await floor.top.heard() == []


async def test_a_busted_away_fill_is_on_no_feed(floor):
    await floor.away("CBOE", "S", 10, "1.10")
    await floor.rest(seek := buy(1, 5, "1.10", routing="K"))
    await floor.advance(200)
    await floor.skip()
    await floor.call("POST", "/api/trades/1/bust")
    assert await floor.broker.heard() == [busted(seek, 5, "1.10", ROUTED, 1, 1, 200)]
    assert await floor.top.heard() == []
