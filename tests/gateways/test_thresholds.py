"""The Percentage and Volume Thresholds, purge notifications and re-entry."""

import pytest

from bxsim.protocol import sqf
from tests.support.feed_messages import both, trade
from tests.support.otto_messages import accepted, buy
from tests.support.small_venue import ABC, ABC_CALL, MAKER, PUT, SMALL, TAKER, XYZ_CALL, XYZ_PUT
from tests.support.sqf_messages import (
    EMPTY,
    answered,
    block,
    purge,
    purged,
    quote,
    quote_filled,
    reenter,
    reentered,
    reentry_reply,
    when,
)

BID, ASK = (100, "1.00"), (100, "1.10")


@pytest.fixture
def with_risk(open_floor):
    """MM1 has these thresholds over one second, and a second login."""

    async def open_(**thresholds):
        risk = {"interval_ms": 1000, **thresholds}
        return await open_floor(
            participants=[
                {**each, "risk": risk} if each["id"] == "MM1" else each for each in SMALL["participants"]
            ],
            logins=[*SMALL["logins"], {"username": "BACKUP", "password": "secret", "participants": ["MM1"]}],
        )

    return open_


async def purges(wire):
    return [each for each in await wire.heard() if isinstance(each, sqf.UnderlyingPurged)]


def standing(symbol, **fields):
    limits = {"percentage_limit": 100, "volume_limit": 500, "interval_ms": 1000}
    return {"symbol": symbol, "percentage": 0, "volume": 0, **limits, "blocked": None, "quotes": 0, **fields}


async def test_a_quote_trades_in_full_and_then_every_login_of_the_badge_is_told(with_risk):
    floor = await with_risk(volume=10)
    backup, outsider = await floor.venue.connect("sqf", "BACKUP"), await floor.venue.connect("sqf", "BROKER")
    orders, own_order = (
        await floor.venue.connect("otto", "MAKER"),
        buy(1, 5, "0.50", "MM1", series=XYZ_PUT, capacity="M"),
    )
    await floor.maker.ask(
        block(quote(BID, (30, "1.10")), quote(ask=ASK, series=XYZ_PUT), quote(BID, ASK, ABC))
    )
    await orders.ask(own_order)
    await floor.skip()

    await floor.take("B", 40, "1.10")
    told = [quote_filled("S", 30, "1.10", MAKER, 1, 1), purged("XYZ", "S", 3)]
    assert await floor.maker.heard() == await backup.heard() == told
    assert await outsider.heard() == await orders.heard() == []
    assert (await floor.top.heard())[:2] == [trade(1, 30, "1.10"), both(EMPTY, EMPTY)]
    assert await floor.resting(PUT) == [[("MM1", 5, "0.50", "0.50")], []]
    assert await floor.resting(ABC_CALL) == [[("MM1", 100, "1.00", "1.00")], [("MM1", 100, "1.10", "1.10")]]


async def test_the_purge_comes_before_the_next_order_of_the_same_packet(with_risk):
    floor = await with_risk(volume=10)
    await floor.maker.ask(block(quote(BID, ASK)))
    heard = await floor.broker.ask(buy(1, 10, "1.10"), second := buy(2, 10, "1.10"))
    assert heard[3:] == [accepted(second)]


@pytest.mark.parametrize(
    ("side", "price", "expected"), [("B", "1.10", [purged("XYZ", "S", 3)]), ("S", "1.00", [])]
)
async def test_buying_offsets_selling(with_risk, side, price, expected):
    floor = await with_risk(percentage=100)
    await floor.maker.ask(block(quote(BID, ASK), quote(BID, ASK, XYZ_PUT)))
    await floor.take("B", 60, "1.10")
    await floor.take(side, 60, price, XYZ_PUT if side == "B" else XYZ_CALL)
    assert await purges(floor.maker) == expected


async def test_a_purge_in_the_middle_of_a_block_refuses_the_rest_of_that_underlying(with_risk):
    floor = await with_risk(volume=10)
    await floor.rest(buy(1, 10, "1.10"))
    quotes = quote(BID, ASK, XYZ_PUT), quote(BID, ASK), quote(BID, ASK, XYZ_PUT), quote(BID, ASK, ABC)
    request = block(*quotes, form=sqf.QuoteBlockDetailed)
    assert await floor.maker.ask(request) == [
        answered(request, (1, 2, 3), (2, 0, 0), "I", (1, 6, 7)),
        quote_filled("S", 10, "1.10", TAKER, 1, 2),
        purged("XYZ", "S", 3),
    ]


@pytest.mark.parametrize("by_request", [True, False])
async def test_either_way_of_reentry_lifts_the_block_and_the_count_starts_again(with_risk, by_request):
    floor = await with_risk(volume=10)
    backup = await floor.venue.connect("sqf", "BACKUP")
    await floor.maker.ask(plain := block(quote(BID, ASK)))
    await floor.take("B", 10, "1.10")
    await floor.skip()
    await backup.heard()
    assert await floor.maker.ask(plain) == [answered(plain, "I")]

    notification = reentered("XYZ", "N", message_id=6)
    if by_request:
        back = reenter("XYZ")
        assert await floor.maker.ask(back, plain) == [reentry_reply(back), notification, answered(plain, 3)]
    else:
        back = block(quote(BID, ASK, reentry="R"), message_id=6)
        assert await floor.maker.ask(back) == [answered(back, 3), notification]
    assert await backup.heard() == [notification]
    await floor.take("B", 9, "1.10")
    assert await purges(floor.maker) == []


async def test_a_rejected_quote_does_not_reenter(floor):
    await floor.maker.ask(purge("XYZ"))
    request = block(quote(ASK, BID, reentry="R"), quote(BID, ASK))
    assert await floor.maker.ask(request) == [answered(request, "G", "I")]


async def test_a_rapid_fire_request_sets_one_underlyings_thresholds(with_risk):
    floor = await with_risk(volume=10)
    backup = await floor.venue.connect("sqf", "BACKUP")
    settings = {"badge": "MM1", "underlying": "XYZ", "percentage": 50, "interval": 15_000, "volume": 0}
    notification = sqf.RapidFireSettings(**when(0), **settings)
    reply = sqf.RapidFireReply(badge="MM1", status=" ")
    assert await floor.maker.ask(sqf.RapidFireRequest(**settings)) == [reply, notification]
    assert await backup.heard() == [notification]

    await floor.maker.ask(block(quote(BID, ASK), quote(BID, ASK, ABC)))
    await floor.take("B", 49, "1.10")
    await floor.take("B", 10, "1.10", ABC)
    await floor.advance(14_999)
    await floor.take("B", 1, "1.10")
    assert await purges(floor.maker) == [purged("ABC", "S", 2), purged("XYZ", "S", 2, ms=14_999)]


async def test_a_risk_parameter_request_may_set_every_underlyings(floor):
    settings = {"badge": "MM1", "percentage": 0, "interval": 100, "volume": 7, "delta": 1, "vega": 2}
    assert await floor.maker.ask(sqf.RiskParameterRequest(**settings, message_id=4, underlying="*")) == [
        sqf.RiskParameterReply(badge="MM1", message_id=4, status=" "),
        sqf.RiskParameters(**when(0), **settings, underlying="XYZ"),
        sqf.RiskParameters(**when(0), **settings, underlying="ABC"),
    ]
    await floor.maker.ask(block(quote(BID, ASK, ABC)))
    await floor.take("B", 6, "1.10", ABC)
    assert await purges(floor.maker) == []
    await floor.take("B", 1, "1.10", ABC)
    assert await purges(floor.maker) == [purged("ABC", "S", 2)]


async def test_a_staff_purge_needs_reentry(floor):
    await floor.maker.ask(quoted := block(quote(BID, ASK), quote(BID, ASK, ABC)))
    await floor.call("POST", "/api/participants/MM1/purge", {"symbol": "ABC"})
    assert await floor.maker.ask(quoted) == [purged("ABC", "M", 2), answered(quoted, 2, "I")]
    await floor.call("POST", "/api/participants/MM1/purge")
    assert await floor.resting() == [[], []]
    assert await floor.maker.ask(quoted, back := reenter("*"), quoted) == [
        purged("XYZ", "M", 3),
        purged("ABC", "M", 3),
        answered(quoted, "I", "I"),
        reentry_reply(back),
        reentered("XYZ", "N", message_id=6),
        reentered("ABC", "N", message_id=6),
        answered(quoted, 4, 4),
    ]


async def test_the_control_api_shows_the_live_figures(with_risk):
    floor = await with_risk(percentage=100, volume=500)
    await floor.maker.ask(block(quote(BID, ASK), quote(BID, ASK, XYZ_PUT)), purge("ABC"))
    await floor.take("B", 30, "1.10")
    await floor.take("S", 5, "1.00")
    everyone = await floor.call("GET", "/api/participants")
    assert [each["id"] for each in everyone] == ["LMM1", "MM1", "MM2", "MM3", "BRK1", "BRK2"]
    blocked = standing("ABC", blocked="reentry_required")
    assert everyone[1] == {
        "id": "MM1",
        "kill_switch": False,
        "multi_trigger": None,
        "classes": [standing("XYZ", percentage=25, volume=35, quotes=2), blocked],
    }
    assert everyone[4] == {"id": "BRK1", "kill_switch": False, "multi_trigger": None, "classes": []}
    await floor.advance(1000)
    later = await floor.call("GET", "/api/participants/MM1")
    assert later["classes"] == [standing("XYZ", quotes=2), blocked]
