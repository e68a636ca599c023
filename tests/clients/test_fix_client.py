"""FixClient against a venue. test_order_properties.py has its cuts, restarts and pipelines."""

import asyncio
from decimal import Decimal as D

import pytest
from msgspec.structs import replace

from bxsim.clients import (
    ConnectionFailed,
    FixClient,
    LoginRejected,
    OrderClient,
    Reconnected,
    Rejected,
    SessionEnded,
    UnknownSeries,
)
from bxsim.protocol import fix
from tests.support.fix_wire import fix_tables
from tests.support.relay import Relay
from tests.support.small_venue import ABC_CALL, CALL, PUT


@pytest.fixture
async def venue(start_venue):
    return await start_venue(**fix_tables())


@pytest.fixture
async def broker(connect):
    return await connect(FixClient, comp_id="BRKR")


def fills(order):
    return [(fill.quantity, str(fill.price)) for fill in order.fills]


async def test_an_order_is_followed_through_a_fill_a_replace_and_a_cancel(broker, connect):
    order = await broker.buy(CALL, 10, "1.00", account="A1")
    assert (order.participant, order.symbol, order.side, order.open) == ("BRK1", CALL, "buy", 10)
    contra = await (await (await connect(OrderClient, "OTHER")).sell(CALL, 4, "0.95")).wait()
    await broker.sync()
    assert (fills(order), order.fills[0].cross_id) == ([(4, "1.00")], contra.fills[0].cross_id)

    assert await broker.replace(order, price="1.01", tif="gtc", id="MINE") is order
    assert (order.price, order.quantity, order.open, order.account, order.tif) == (
        D("1.01"),
        10,
        6,
        "A1",
        "G",
    )
    assert (await broker.cancel("MINE")).get("OrigClOrdID") == "MINE"
    assert (order.done, order.filled, order.cancel_reason, broker.open_orders) == (True, 4, "U", {})
    assert [message.get("ExecType") for message in broker.take()] == ["0", "1", "5", "4"]
    for target, text in (
        (order, "TARGET CANCELLED"),
        ("MINE", "TARGET CANCELLED"),
        ("?", "TARGET NOT FOUND"),
    ):
        with pytest.raises(Rejected, match=text):
            await broker.cancel(target)


@pytest.mark.parametrize(
    ("quantity", "price", "terms", "tags", "outcome"),
    [
        (4, "market", {}, {40: "1"}, (4, 0)),
        (12, "1.10", {"tif": "ioc", "iso": True}, {59: "3", 18: "f"}, (10, 0)),
        (12, "1.10", {"tif": "fok"}, {59: "4"}, (0, 0)),
        (12, "1.10", {"min_quantity": 11}, {59: "3"}, (0, 0)),
        (12, "1.10", {"capacity": "firm", "to_close": True, "cmta": 7}, {47: "F", 77: "C"}, (10, 2)),
    ],
)
async def test_each_kind_of_order(broker, maker, quantity, price, terms, tags, outcome):
    await maker.quote(CALL, ask="1.10", ask_size=10)
    order = await broker.buy(CALL, quantity, price, **terms)
    await broker.sync()
    accepted = broker.take()[0]
    assert ({tag: accepted.get(tag) for tag in tags}, (order.filled, order.open)) == (tags, outcome)


async def test_a_post_only_order_on_either_port(broker, maker, connect):
    await maker.quote(CALL, ask="1.10", ask_size=10)
    other = await connect(OrderClient, "OTHER")
    for client in (broker, other):
        assert (await client.buy(CALL, 1, "1.10", post_only=True)).price == D("1.09")
    assert (await (await other.buy(CALL, 1, "1.10", post_only="cancel")).wait()).cancel_reason == "B"
    with pytest.raises(ValueError, match="the login's config chooses"):
        await broker.buy(CALL, 1, "1.10", post_only="cancel")


async def test_rejects_and_bad_arguments(broker):
    with pytest.raises(Rejected, match="UNKNOWN SYMBOL") as caught:
        await broker.buy("NOPE270115C00100000", 1, "1.00")
    assert caught.value.code == 1
    with pytest.raises(Rejected, match="INVALID VOLUME"):
        await broker.buy(CALL, -1, "1.00")
    with pytest.raises(UnknownSeries, match="not an OCC symbol"):
        await broker.buy("XYZ", 1, "1.00")
    for terms in ({"id": "A\x01"}, {"id": "A" * 21}, {"occ_account": 5}):
        with pytest.raises(ValueError):
            await broker.buy(CALL, 1, "1.00", **terms)
    order = await broker.buy(CALL, 5, "1.00")
    await broker.sell(CALL, 2, "1.00")
    for change in ({"price": "1.005"}, {"quantity": 2}):
        with pytest.raises(Rejected):
            await broker.replace(order, **change)
    await broker.sync()
    assert (order.open, order.price) == (3, D("1.00"))


@pytest.mark.parametrize(
    ("change", "open"),
    [
        (lambda client, order: client.cancel(order), 0),
        (lambda client, order: client.replace(order, price="1.00"), 3),
        (lambda c, order: asyncio.gather(c.replace(order, price="1.00"), c.replace(order, quantity=9)), 4),
    ],
)
async def test_a_change_waits_for_the_away_market(broker, control, change, open):
    await control.call("PATCH", "/api/away/CBOE", {"delay_ms": 50})
    await control.away_quote("CBOE", CALL, ask="1.10", ask_size=5)
    order = await broker.buy(CALL, 8, "1.10", routing="seek")
    await control.advance(200)
    changing = asyncio.ensure_future(change(broker, order))
    while (await broker.receive(fix.Message)).get("OrdStatus") != "6":
        pass
    assert order.pending and not changing.done()
    await control.advance(50)
    await asyncio.wait_for(changing, 5)
    assert (fills(order), order.open, order.pending) == ([(5, "1.10")], open, False)


async def test_mass_cancel_and_the_kill_switch(broker):
    await asyncio.gather(*(broker.buy(symbol, 1, "1.00") for symbol in (CALL, PUT, PUT, ABC_CALL)))
    assert (await broker.mass_cancel(symbol=CALL)).num_canceled == 1
    assert (await broker.mass_cancel(underlying="xyz")).num_canceled == 2
    (order,) = broker.open_orders.values()
    await broker.kill_switch()
    assert order.cancel_reason == "K"


@pytest.mark.parametrize("fault", ["skip_every", "garble_every", "repeat_every"])
async def test_faulty_sequence_numbers_lose_and_double_nothing(broker, control, fault):
    await control.call("PUT", "/api/logins/BROKER/faults", {fault: 3})
    *orders, _ = await asyncio.gather(
        *(broker.order(side, CALL, 2, "1.00") for side in ("buy", "sell") * 3), broker.sync()
    )
    assert [fills(order) for order in orders] == [[(2, "1.00")]] * 6


async def test_a_refused_logon_says_why(broker, connect, address):
    for comp_id in ("BRKR", "NOBODY"):
        with pytest.raises(LoginRejected, match=f"refused the Logon of {comp_id}: check the CompID"):
            await connect(FixClient, comp_id=comp_id)
    with pytest.raises(ConnectionFailed, match="has no FIX port"):
        await connect(FixClient, address=replace(address, fix=None))


async def test_a_request_that_a_reset_overtook_is_not_resent(connect, control, address):
    async with Relay(address.fix) as line:
        broker = await connect(FixClient, address=replace(address, fix=line.port), comp_id="BRKR")
        old = await broker.buy(CALL, 1, "1.00", tif="gtc")
        line.budget, line.target = 1, None
        void = asyncio.gather(broker.buy(CALL, 2, "1.00"), old.wait(), return_exceptions=True)
        await control.reset()
        line.target = address.fix
        assert [type(each) for each in await void] == [SessionEnded] * 2
        await broker.sync()
        assert (broker.open_orders, (await control.book(CALL))["bids"]) == ({}, [])


async def test_without_the_token_a_report_brings_a_carried_order_back(connect, control, address, monkeypatch):
    monkeypatch.delenv("BXSIM_TOKEN", raising=False)
    client = await connect(FixClient, address=replace(address, token=""), comp_id="BRKR")
    order = await client.buy(CALL, 10, "1.00", tif="gtc")
    await client.sell(CALL, 4, "1.00")
    await control.advance(24 * 3600 * 1000)
    await client.receive(Reconnected)
    assert await client.replace(order, price="1.01") is order
    await client.sell(CALL, 1, "1.00")
    await client.sync()
    assert (client.open_orders, order.quantity, order.filled, order.open) == ({order.id: order}, 10, 5, 5)
