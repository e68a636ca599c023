"""What SQF's descriptions of its fields ask for."""

from bxsim.protocol import sqf
from tests.support.otto_messages import buy
from tests.support.small_venue import SMALL
from tests.support.sqf_messages import (
    answered,
    block,
    exposure,
    purged,
    quote,
    quote_filled,
    sweep,
    sweep_accepted,
    swept,
)


async def test_the_letters_of_what_is_not_traded_here_are_valid(floor):
    request = sqf.SubscriptionRequest(badge="MM1", message_id=1, subscription="UMFfRHhAZEQqeOoLI")
    assert await floor.maker.ask(request) == [sqf.SubscriptionReply(badge="MM1", message_id=1, status=" ")]


async def test_the_alert_of_a_market_order_has_no_price_and_no_capacity(floor):
    await floor.away("CBOE", "S", 10, "1.10")
    await floor.rest(bid := buy(1, 5, None))
    packet = await floor.maker.packet()
    assert sqf.decode(packet[1:]) == exposure(bid, 1, 5, "0")
    assert packet[-10:] == bytes(10)  # the reserved integer and the count of legs


async def test_what_answers_an_exposure_has_liquidity_57(floor):
    await floor.away("CBOE", "S", 10, "1.10")
    await floor.rest(buy(1, 5, "1.15"))
    await floor.skip()
    offer, hit = block(quote(ask=(2, "1.10"))), sweep("B", 4, "1.10")
    assert await floor.maker.ask(offer, hit) == [
        answered(offer, 1),
        quote_filled("S", 2, "1.10", 57, 1, 2),
        sweep_accepted(hit),
        swept(hit, "E", 3, "1.10", 57, 2, 4),
        swept(hit, "C", 1, "0"),
    ]


async def test_a_refused_complex_block_has_an_entry_for_each_quote(floor):
    simple = block(quote(), quote())
    request = b"QD" + simple.encode()[2:24] + bytes(2 * 34)
    assert await floor.maker.ask(request) == [answered(simple, "C", "C", status="C")]


async def test_the_day_begins_with_the_multiplier_of_each_class_that_a_login_may_quote(venue):
    for login, expected in [("MAKER", [("XYZ", 1), ("ABC", 1)]), ("BROKER", [])]:
        heard = await (await venue.connect("sqf", login, sequence=1)).heard()
        assert [(each.underlying, each.multiplier) for each in heard if each.code == b"AM"] == expected


async def test_a_venue_can_allow_intervals_of_thirty_seconds(open_floor):
    maker = {"id": "MM1", "market_maker": ["XYZ"], "risk": {"interval_ms": 30_000, "volume": 5}}
    floor = await open_floor(
        venue={"max_risk_interval_ms": 30_000},
        participants=[maker if each["id"] == "MM1" else each for each in SMALL["participants"]],
    )
    for interval, status in [(30_001, "H"), (30_000, " ")]:
        request = sqf.RapidFireRequest(
            badge="MM1", underlying="XYZ", percentage=0, interval=interval, volume=5
        )
        assert (await floor.maker.ask(request))[0] == sqf.RapidFireReply(badge="MM1", status=status)
    await floor.maker.ask(block(quote((10, "1.00"))))
    await floor.take("S", 3, "1.00")
    await floor.advance(29_999)
    await floor.take("S", 2, "1.00")
    assert (await floor.maker.heard())[-1] == purged("XYZ", "S", 2, ms=29_999)
