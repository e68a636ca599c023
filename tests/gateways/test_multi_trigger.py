"""The Multi-Trigger Threshold of a Group, across classes."""

import asyncio

import pytest

from bxsim.protocol import otto, sqf
from tests.support.otto_messages import buy
from tests.support.small_venue import ABC, DEF, LOOSE, MAKER, SMALL, XYZ_CALL
from tests.support.sqf_messages import (
    answered,
    block,
    purge,
    purged,
    quote,
    quote_filled,
    reenter,
    reentered,
    reentry_reply,
)

BID, ASK = (1000, "1.00"), (1000, "1.10")
SYMBOLS = ["XYZ", "ABC", "DEF"]
DEF_CALL = "DEF270115C00020000"
EVERYWHERE = [quote(BID, ASK, series) for series in (XYZ_CALL, ABC, DEF)]


@pytest.fixture
async def floor(open_floor):
    """MM1 and MM2 are a Group with two triggers a second. MM1 quotes in XYZ and ABC, and MM2 in DEF."""
    tight = {"interval_ms": 1000, "volume": 10}
    floor = await open_floor(
        classes=[*SMALL["classes"], {"symbol": "DEF", "price": "20", "series": [DEF_CALL]}],
        participants=[
            {"id": "MM1", "market_maker": SYMBOLS[:2], "risk": tight, "clearing_login": "clear"},
            {"id": "MM2", "market_maker": SYMBOLS, "risk": LOOSE},
            *({"id": name, "market_maker": SYMBOLS, "risk": LOOSE} for name in ("LMM1", "MM3")),
            {"id": "BRK1"},
            {"id": "BRK2"},
        ],
        multi_triggers=[{"members": ["MM1", "MM2"], "triggers": 2, "interval_ms": 1000}],
        logins=[*SMALL["logins"], {"username": "CLEAR", "password": "secret"}],
    )
    await floor.maker.ask(block(*EVERYWHERE[:2]), block(EVERYWHERE[2], badge="MM2"))
    return floor


async def trigger(floor, *series):
    for each in series:
        await floor.take("B", 10, "1.10", each)


async def group(floor):
    return (await floor.call("GET", "/api/participants/MM2"))["multi_trigger"]


def counted(triggers, reached=False):
    return {
        "members": ["MM1", "MM2"],
        "triggers": triggers,
        "limit": 2,
        "interval_ms": 1000,
        "reached": reached,
    }


async def test_it_purges_every_member_everywhere_until_staff_reenter(floor):
    clearing = await floor.venue.connect("sqf", "CLEAR")
    await floor.maker.ask(block(quote((5, "0.90"), series=DEF), badge="MM3"))
    await trigger(floor, XYZ_CALL, ABC)
    first_member = [purged("XYZ", "K", 3), purged("ABC", "K", 3)]
    assert await floor.maker.heard() == [
        quote_filled("S", 10, "1.10", MAKER, 1, 1),
        purged("XYZ", "S", 2),
        quote_filled("S", 10, "1.10", MAKER, 2, 3, instrument_id=ABC),
        purged("ABC", "S", 2),
        *first_member,
        purged("XYZ", "K", 4, "MM2"),
        purged("ABC", "K", 4, "MM2"),
        purged("DEF", "K", 3, "MM2"),
    ]
    assert await clearing.heard() == first_member
    assert await floor.resting(DEF_CALL) == [[("MM3", 5, "0.90", "0.90")], []]
    assert await group(floor) == counted(2, reached=True)

    await floor.advance(60_000)
    quoted = block(quote(BID, ASK, DEF), quote(BID, ASK, DEF, reentry="R"), badge="MM2")
    one, every = reenter("XYZ"), reenter("*", "MM2")
    assert await floor.maker.ask(one, every, quoted) == [
        reentry_reply(one, "K"),
        reentry_reply(every, "K"),
        answered(quoted, "K", "K"),
    ]
    standing = await floor.call("GET", "/api/participants/MM2")
    assert [each["blocked"] for each in standing["classes"]] == ["staff_reentry_required"] * 3

    await floor.call("POST", "/api/participants/MM2/reentry")
    first_member = [reentered(symbol, "K", ms=60_000) for symbol in SYMBOLS[:2]]
    assert await floor.maker.heard() == [
        *first_member,
        *(reentered(each, "K", "MM2", ms=60_000) for each in SYMBOLS),
    ]
    assert await clearing.heard() == first_member
    again = block(*EVERYWHERE[:2])
    assert await floor.maker.ask(again, quoted) == [answered(again, 5, 5), answered(quoted, 4, 5)]


async def test_staff_reentry_clears_the_count(floor):
    await trigger(floor, XYZ_CALL, ABC)
    await floor.call("POST", "/api/participants/MM1/reentry")
    await floor.maker.ask(block(*EVERYWHERE[:2]))
    await trigger(floor, XYZ_CALL)
    assert await group(floor) == counted(1)
    await trigger(floor, ABC)
    assert await group(floor) == counted(2, reached=True)


async def test_neither_a_reconnect_nor_a_purge_lifts_the_block(floor):
    await trigger(floor, XYZ_CALL, ABC)
    await floor.maker.log_out()
    back = await floor.venue.connect("sqf", "MAKER")
    await back.ask(purge("*"), reenter("*"))
    assert await back.ask(quoted := block(quote(BID, ASK, reentry="R"))) == [answered(quoted, "K")]


async def test_no_quote_trades_after_its_purge_is_reported(floor):
    orders = [buy(f"IN{number}", 1, "1.10", "BRK2", series=DEF, tif="I") for number in range(120)]
    outcomes = await floor.other.ask(orders[0])
    for number, order in enumerate(orders[1:-1]):
        floor.other.send(order)
        if number in (20, 60):
            floor.broker.send(buy(number, 10, "1.10", series=XYZ_CALL if number == 20 else ABC))
        if number % 4 == 0:
            await asyncio.sleep(0)  # the server's turn, with the next orders already on their way
    await floor.broker.heard()
    outcomes += await floor.other.ask(orders[-1])

    told = [each for each in await floor.maker.heard() if each.badge == "MM2"]
    traded = sum(isinstance(each, sqf.QuoteExecuted) for each in told)
    assert told[traded:] == [
        purged("XYZ", "K", 4, "MM2"),
        purged("ABC", "K", 4, "MM2"),
        purged("DEF", "K", 2, "MM2"),
    ]
    ends = [
        (each.cl_ord_id, each.code)
        for each in outcomes
        if isinstance(each, otto.OrderExecuted | otto.OrderCanceled)
    ]
    assert ends == [(each.cl_ord_id, b"e" if index < traded else b"c") for index, each in enumerate(orders)]
    assert 0 < traded < len(orders)


async def test_a_requested_purge_leaves_the_count_alone(floor):
    await trigger(floor, XYZ_CALL)
    await floor.maker.ask(purge("*"), reenter("*"), block(*EVERYWHERE[:2]))
    await floor.call("POST", "/api/participants/MM2/purge", {"symbol": "XYZ"})
    assert await group(floor) == counted(1)
    await trigger(floor, ABC)
    assert await group(floor) == counted(2, reached=True)
