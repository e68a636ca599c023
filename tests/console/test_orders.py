"""Orders that are entered and cancelled over HTTP."""

from decimal import Decimal

import pytest

from bxsim.protocol import otto
from tests.support.in_process import Venue
from tests.support.otto_messages import accepted, buy, cancelled, sell
from tests.support.small_venue import ABC_CALL, CALL, SMALL, small_config

BUY = {"login": "broker", "series": CALL, "side": "buy", "quantity": 10, "price": "1.00"}
NOTHING = {"order_id": None, "reject": None, "fills": [], "cancelled": None, "pending": False}


def enter(venue, **terms):
    return venue.call("POST", "/api/orders", BUY | terms)


def answer(cl_ord_id, **outcome):
    return {"login": "BROKER", "cl_ord_id": cl_ord_id, **NOTHING, **outcome}


async def test_an_order_and_its_cancel_appear_on_the_logins_stream(venue):
    broker = await venue.connect("otto")
    assert await enter(venue, cl_ord_id="1") == answer("1", order_id=1)
    assert await venue.call("DELETE", "/api/orders/1") == answer("1", order_id=1, cancelled="user")
    order = buy(1, 10, "1.00", form=otto.NewOrderLong)
    assert await broker.heard() == [accepted(order), cancelled(order, "U")]
    assert await venue.request("DELETE", "/api/orders/1") == (
        404,
        {"error": "order_id: there is no open order 1", "field": "order_id"},
    )


async def test_the_answer_has_the_fills_and_the_cancel_of_the_rest(venue):
    other = await venue.connect("otto", "OTHER")
    await other.ask(sell(1, 3, "0.99", "BRK2"), sell(2, 4, "1.00", "BRK2"))
    fills = [{"price": "0.99", "quantity": 3}, {"price": "1.00", "quantity": 4}]
    assert await enter(venue, tif="ioc") == answer(
        "WEB3", order_id=3, fills=fills, cancelled="immediate_or_cancel"
    )


async def test_only_its_own_fills_are_in_the_answer(venue):
    await enter(venue, side="sell", quantity=4)
    assert (await enter(venue))["fills"] == [{"price": "1.00", "quantity": 4}]


@pytest.mark.parametrize(
    ("terms", "fields"),
    [
        ({"side": "sell", "capacity": "firm"}, {"side": "S", "capacity": "F"}),
        ({"price": "market"}, {"order_type": "M", "price": Decimal(0)}),
        ({"tif": "gtc", "to_close": True}, {"tif": "G", "position_effect_mask": 0}),
        ({"tif": "opening_only"}, {"tif": "I", "auction_type": "O"}),
        ({"tif": "ioc", "iso": True, "min_quantity": 5}, {"tif": "I", "iso": "I", "min_qty": 5}),
        ({"login": "maker", "participant": "mm2"}, {"firm_id": "MM2"}),
    ],
)
async def test_each_term_reaches_its_field(start_venue, terms, fields):
    venue = await start_venue(venue={"start": "08:00:00"})
    wire = await venue.connect("otto", (BUY | terms)["login"])
    await enter(venue, **terms)
    reply = await wire.receive()
    assert {name: getattr(reply, name) for name in fields} == fields


async def test_a_seek_order_routes_and_its_cancel_waits(start_venue):
    venue = await start_venue(away_markets=[{"name": "CBOE", "delay_ms": 5000}])
    await venue.call("PUT", f"/api/away/CBOE/{CALL}", {"ask": "1.00", "ask_size": 4})
    await enter(venue, routing="seek")
    await venue.advance(1000)
    assert await venue.call("DELETE", "/api/orders/1") == answer("WEB1", order_id=1, pending=True)


async def test_a_reject_is_an_answer_and_uses_up_its_id(venue):
    reject = {"code": 23, "reason": "invalid_capacity"}
    assert await enter(venue, capacity="market_maker") == answer("WEB1", reject=reject)
    assert await enter(venue, participant="BRK2") == answer(
        "WEB2", reject={"code": 10, "reason": "invalid_firm"}
    )
    assert await enter(venue) == answer("WEB3", order_id=2)


@pytest.mark.parametrize(
    ("terms", "status", "field"),
    [
        ({"login": "nobody"}, 404, "login"),
        ({"login": "watch"}, 409, "login"),
        ({"participant": "NONE"}, 404, "participant"),
        ({"series": "XYZ270115C00101000"}, 404, "series"),
        ({"quantity": 0}, 400, "quantity"),
        *(({"price": each}, 400, "price") for each in ("", "1.005", "-1", "NaN", "1e999999999", None, 1.5)),
        *(({"cl_ord_id": each}, 400, "cl_ord_id") for each in (" ", "é", "a\n", "x" * 17)),
        ({"cl_ord_id": "taken "}, 409, "cl_ord_id"),
    ],
)
async def test_a_bad_order_names_its_field_and_sends_nothing(start_venue, terms, status, field):
    venue = await start_venue(logins=[*SMALL["logins"], {"username": "watch", "password": "secret"}])
    await enter(venue, cl_ord_id="taken")
    broker = await venue.connect("otto")
    given, error = await venue.request("POST", "/api/orders", BUY | terms)
    assert (given, error["field"]) == (status, field)
    assert await broker.heard() == []


async def test_open_orders_are_listed_newest_first_across_classes(venue):
    for series in (CALL, ABC_CALL, CALL):
        await enter(venue, series=series)
    await enter(venue, login="other", side="sell", quantity=4, series=ABC_CALL)
    listed = await venue.call("GET", "/api/orders?login=broker&limit=2")
    terms = {"participant": "BRK1", "side": "buy", "price": "1.00", "tif": "day", "routing": "dnr"}
    assert listed == {
        "count": 3,
        "orders": [
            {"order_id": 3, "cl_ord_id": "WEB3", "series": CALL, "open": 10, "executed": 0, **terms},
            {"order_id": 2, "cl_ord_id": "WEB2", "series": ABC_CALL, "open": 6, "executed": 4, **terms},
        ],
    }


async def test_logins_are_listed_without_their_passwords(venue):
    assert await venue.call("GET", "/api/logins") == [
        {"login": each["username"], "participants": each["participants"]} for each in SMALL["logins"]
    ]


async def test_an_order_outlasts_a_restart_and_can_be_cancelled_on_a_later_day(tmp_path):
    async with Venue(small_config(), data=tmp_path) as venue:
        await enter(venue, tif="gtc")
    async with Venue(small_config(), data=tmp_path) as venue:
        await venue.advance(days=1)
        assert await venue.call("DELETE", "/api/orders/1") == answer("WEB1", order_id=1, cancelled="user")
