"""Amending, cancelling all and quoting over HTTP."""

from bxsim.protocol import otto, sqf
from tests.support.commands import bxsim
from tests.support.fix_wire import FixWire, brief, fix_tables, order
from tests.support.in_process import Venue
from tests.support.otto_messages import buy, sell
from tests.support.small_venue import ABC, CALL, PUT, XYZ_PUT, small_config

QUOTE = {"login": "maker", "bid": "1.00", "bid_size": 5, "ask": "1.10", "ask_size": 5}


def amend(venue, order_id, **terms):
    return venue.call("PATCH", f"/api/orders/{order_id}", terms)


async def open_orders(venue):
    listed = (await venue.call("GET", "/api/orders?login=broker"))["orders"]
    return [(each["order_id"], each["price"], each["open"], each["tif"]) for each in listed]


async def test_an_amendment_keeps_the_other_terms_and_the_priority(venue):
    broker, other = await venue.connect("otto"), await venue.connect("otto", "OTHER")
    await broker.ask(buy(1, 10, "1.00", form=otto.NewOrderLong, cust_acct="ACCT"), buy(2, 1, "1.00"))
    await other.ask(sell(1, 4, "1.00", "BRK2"))
    await broker.heard()
    assert await amend(venue, 1, quantity=9, cl_ord_id="less") == {
        "login": "BROKER", "cl_ord_id": "less", "order_id": 4, "replaces": 1, "open": 5,
        "reject": None, "fills": [], "cancelled": None, "pending": False,
    }  # fmt: skip
    (replaced,) = await broker.heard()
    assert (type(replaced), replaced.cust_acct) == (otto.OrderReplaced, "ACCT")
    assert [each["order_id"] for each in (await venue.call("GET", f"/api/books/{CALL}"))["bids"]] == [4, 2]
    assert (await amend(venue, 4, price="1.01"))["open"] == 5
    assert await open_orders(venue) == [(5, "1.01", 5, "day"), (2, "1.00", 1, "day")]


async def test_a_carried_order_keeps_what_is_open(venue):
    gtc = {"login": "broker", "series": CALL, "side": "buy", "quantity": 10, "price": "1.00", "tif": "gtc"}
    await venue.call("POST", "/api/orders", gtc)
    await (await venue.connect("otto", "OTHER")).ask(sell(1, 4, "1.00", "BRK2"))
    await venue.advance(days=1)
    await amend(venue, 1, price="1.01")
    assert await open_orders(venue) == [(3, "1.01", 6, "gtc")]


async def test_a_mistake_leaves_the_order_and_a_reject_cancels_it(venue):
    await (await venue.connect("otto")).ask(buy(1, 1, "1.00"), sell(2, 1, "1.10"))
    for order_id, terms, status in [(1, {}, 400), (1, {"price": "1.005"}, 400), (9, {"quantity": 1}, 404)]:
        assert (await venue.request("PATCH", f"/api/orders/{order_id}", terms))[0] == status
    answer = await amend(venue, 1, price="9.00")
    assert answer["reject"]["reason"] == "invalid_price" and answer["cancelled"]
    assert await open_orders(venue) == [(2, "1.10", 1, "day")]


async def test_cancel_all_by_series_class_and_login(venue):
    broker, other = await venue.connect("otto"), await venue.connect("otto", "OTHER")
    await broker.ask(buy(1, 1, "1.00"), buy(2, 1, "1.00", series=XYZ_PUT), buy(3, 1, "1.00", series=ABC))
    await other.ask(buy(1, 1, "1.00", "BRK2"))
    for scope, left in [(f"&series={CALL}", [3, 2]), ("&symbol=xyz", [3]), ("", [])]:
        answer = await venue.call("DELETE", f"/api/orders?login=broker{scope}")
        assert answer == {"login": "BROKER", "cancelled": 1, "pending": 0, "rejects": []}
        assert [each[0] for each in await open_orders(venue)] == left
    answer = await venue.call("DELETE", "/api/orders?login=broker&participant=BRK2")
    assert [(each["participant"], each["reason"]) for each in answer["rejects"]] == [("BRK2", "invalid_firm")]
    assert (await venue.call("GET", "/api/orders?login=other"))["count"] == 1


async def test_a_fix_order_is_cancelled_with_the_rest_and_is_not_amended(start_venue):
    venue = await start_venue(**fix_tables())
    wire = await FixWire.connect(venue)
    await wire.ask(order("a", "B", 5, "1.00"))
    await (await venue.connect("otto")).ask(buy(1, 1, "0.90"))
    await (await venue.connect("otto", "OTHER")).ask(sell(1, 2, "1.00", "BRK2"))
    assert [each["cl_ord_id"] for each in await venue.call("GET", "/api/fills?login=broker")] == ["a"]
    assert (await venue.request("PATCH", "/api/orders/1", {"price": "1.01"}))[0] == 409
    for scope, count in [(f"&series={PUT}", 0), ("&symbol=ABC", 0), ("", 2)]:
        assert (await venue.call("DELETE", f"/api/orders?login=broker{scope}"))["cancelled"] == count
    assert brief(await wire.heard(), 11, 150) == ["11=a 150=1", "11=a 150=4"]


async def test_a_quote_trades_and_its_logins_clients_get_no_reply_that_they_did_not_ask_for(venue):
    maker = await venue.connect("sqf", "MAKER")
    await (await venue.connect("otto")).ask(buy(1, 2, "1.10"))
    assert await venue.call("PUT", f"/api/quotes/{CALL}", QUOTE) == {
        "login": "MAKER", "participant": "LMM1", "reject": None,
        "fills": [{"side": "sell", "price": "1.10", "quantity": 2}],
    }  # fmt: skip
    assert [type(each) for each in await maker.heard()] == [sqf.QuoteExecuted]
    await venue.call("POST", "/api/participants/LMM1/purge")
    for terms, reject in [
        ({}, {"code": "I", "reason": "reentry_required"}),
        ({"reentry": True}, None),
    ]:
        assert (await venue.call("PUT", f"/api/quotes/{CALL}", QUOTE | terms))["reject"] == reject
    await venue.call("PUT", f"/api/quotes/{CALL}", {"login": "maker"})
    assert (await venue.call("GET", f"/api/books/{CALL}"))["bids"] == []
    for terms in ({"login": "broker"}, {"participant": "BRK1"}):
        assert (await venue.request("PUT", f"/api/quotes/{CALL}", QUOTE | terms))[0] == 409
    broker = {"login": "broker", "participant": "BRK1"}
    assert (await venue.call("PUT", f"/api/quotes/{CALL}", QUOTE | broker))["reject"]["code"] == "C"


async def test_all_of_it_is_journalled(tmp_path):
    async with Venue(small_config(), data=tmp_path) as venue:
        await (await venue.connect("otto")).ask(buy(1, 2, "1.00"), buy(2, 2, "0.90"))
        await venue.call("PUT", f"/api/quotes/{CALL}", QUOTE)
        await amend(venue, 1, price="1.10")
        await venue.call("DELETE", "/api/orders?login=broker")
        positions = (await venue.call("GET", "/api/positions"))["positions"]
    assert bxsim("replay", tmp_path).exit_code == 0
    async with Venue(small_config(), data=tmp_path) as venue:
        after = (await venue.call("GET", "/api/positions"))["positions"]
    assert [each["position"] for each in positions] == [each["position"] for each in after] == [2, -2]
