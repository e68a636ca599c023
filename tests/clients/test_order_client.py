"""OrderClient against a venue."""

import asyncio
from decimal import Decimal as D

import pytest

from bxsim.clients import Address, OrderClient, Reconnected, Rejected, SessionEnded
from bxsim.protocol import otto
from tests.support.small_venue import ABC_CALL, CALL, PUT


def fills(order):
    return [(fill.quantity, str(fill.price)) for fill in order.fills]


async def test_an_order_is_followed_through_a_fill_a_replace_and_a_cancel(broker, connect):
    other = await connect(OrderClient, "OTHER")
    order = await broker.buy(CALL, 10, "1.00", account="A1")
    assert (order.participant, order.symbol, order.side, order.open) == ("BRK1", CALL, "buy", 10)
    await other.sell(CALL, 4, D("0.95"))
    await broker.sync()
    assert (fills(order), order.open) == ([(4, "1.00")], 6)

    assert await broker.replace(order, price="1.01") is order
    assert (order.price, order.quantity, order.open, order.account) == (D("1.01"), 10, 6, "A1")
    await broker.replace(order, quantity=7, id="MINE")
    assert (broker.open_orders, order.open) == ({"MINE": order}, 3)

    await broker.cancel("MINE")
    assert (order.done, order.filled, order.cancel_reason, broker.open_orders) == (True, 4, "U", {})
    with pytest.raises(Rejected, match="order not found") as caught:
        await broker.cancel(order)
    assert caught.value.code == 108


async def test_a_replace_down_to_what_has_traded_cancels(broker):
    order = await broker.buy(CALL, 10, "1.00")
    await broker.sell(CALL, 4, "1.00")
    assert await broker.replace(order, quantity=4) is order
    assert (order.done, order.cancel_reason) == (True, "Z")


async def test_a_replace_down_to_nothing_is_rejected(broker):
    order = await broker.buy(CALL, 10, "1.00")
    await broker.sell(CALL, 4, "1.00")
    with pytest.raises(Rejected, match="invalid quantity"):
        await broker.replace(order, quantity=0)


async def test_a_rejected_replace_loses_the_order(broker):
    order = await broker.buy(CALL, 10, "1.00")
    with pytest.raises(Rejected, match="invalid price"):
        await broker.replace(order, price="1.005")
    assert (await order.wait()).cancel_reason == "Z"


@pytest.mark.parametrize(
    ("quantity", "price", "terms", "reply", "outcome"),
    [
        (4, "market", {}, {"order_type": "M"}, (4, 0)),
        (12, "1.10", {"tif": "ioc", "iso": True}, {"tif": "I", "iso": "I"}, (10, 0)),
        (12, "1.10", {"tif": "fok"}, {"tif": "F"}, (0, 0)),
        (12, "1.10", {"tif": "gtc"}, {"tif": "G"}, (10, 2)),
        (12, "1.10", {"min_quantity": 11}, {"min_qty": 11}, (0, 0)),
        (70_000, "1.10", {"capacity": "professional"}, {"capacity": "P"}, (10, 69_990)),
        (
            1,
            "1.00",
            {"capacity": "F", "to_close": True},
            {"capacity": "F", "position_effect_mask": 0},
            (0, 1),
        ),
    ],
)
async def test_each_kind_of_order(broker, maker, quantity, price, terms, reply, outcome):
    await maker.quote(CALL, bid="1.00", bid_size=10, ask="1.10", ask_size=10)
    order = await broker.buy(CALL, quantity, price, **terms)
    await broker.sync()
    accepted = broker.take()[0]
    assert {name: getattr(accepted, name) for name in reply} == reply
    assert (order.filled, order.open) == outcome


async def test_an_order_for_the_opening_only(broker, control):
    await control.halt("XYZ")
    order = await broker.buy(CALL, 10, "1.00", opening_only=True)
    await broker.sell(CALL, 4, "1.00")
    assert broker.series[CALL].trading_state == "H"
    await control.resume("XYZ")
    await order.wait()
    assert (fills(order), order.cancel_reason) == ([(4, "1.00")], "I")


@pytest.mark.parametrize(
    ("routing", "expected"), [("dnr", []), ("seek", [(5, "1.10")]), ("srch", [(5, "1.10")])]
)
async def test_routing(broker, control, routing, expected):
    await control.away_quote("CBOE", CALL, ask="1.10", ask_size=5)
    order = await broker.buy(CALL, 8, "1.10", routing=routing)
    await control.advance(200)
    await broker.sync()
    assert fills(order) == expected


@pytest.mark.parametrize(
    ("change", "open"),
    [
        (lambda client, order: client.cancel(order), 0),
        (lambda client, order: client.replace(order, price="1.00"), 3),
        (lambda client, order: client.replace(order, quantity=5), 0),
    ],
)
async def test_a_change_waits_for_the_away_market(broker, control, change, open):
    await control.call("PATCH", "/api/away/CBOE", {"delay_ms": 50})
    await control.away_quote("CBOE", CALL, ask="1.10", ask_size=5)
    order = await broker.buy(CALL, 8, "1.10", routing="seek")
    await control.advance(200)
    changing = asyncio.ensure_future(change(broker, order))
    await broker.receive(otto.Pending)
    assert order.pending and not changing.done()
    await control.advance(50)
    await asyncio.wait_for(changing, 5)
    assert (fills(order), order.open, order.pending) == ([(5, "1.10")], open, False)


@pytest.mark.parametrize(("fill_percent", "reason"), [(100, None), (0, "Z")])
async def test_a_replace_down_to_what_has_traded_returns_when_the_order_ends(
    broker, control, fill_percent, reason
):
    await control.call("PATCH", "/api/away/CBOE", {"delay_ms": 50, "fill_percent": fill_percent})
    await control.away_quote("CBOE", CALL, ask="1.10", ask_size=5)
    order = await broker.buy(CALL, 8, "1.10", routing="seek")
    await control.advance(200)
    await broker.sell(CALL, 3, "1.10")
    replacing = asyncio.ensure_future(broker.replace(order, quantity=3))
    await broker.receive(otto.Reject)
    assert order.pending and not replacing.done()
    await control.advance(50)
    assert await asyncio.wait_for(replacing, 5) is order
    assert (order.done, order.cancel_reason) == (True, reason)


async def test_two_cancels_wait_for_the_away_market_with_no_time_limit(broker, control):
    await control.call("PATCH", "/api/away/CBOE", {"delay_ms": 50})
    await control.away_quote("CBOE", CALL, ask="1.10", ask_size=5)
    order = await broker.buy(CALL, 8, "1.10", routing="seek")
    await control.advance(200)
    both = asyncio.gather(broker.cancel(order), broker.cancel(order), return_exceptions=True)
    for _ in range(2):
        await broker.receive(otto.Pending)
    assert [request.timer.when() for request in broker._requests.all()] == [None, None]
    await control.advance(50)
    assert [type(each) for each in await asyncio.wait_for(both, 5)] == [otto.OrderCanceled, Rejected]


async def test_a_cancel_overtakes_a_pending_replace(broker, control):
    await control.call("PATCH", "/api/away/CBOE", {"delay_ms": 50})
    await control.away_quote("CBOE", CALL, ask="1.10", ask_size=5)
    order = await broker.buy(CALL, 8, "1.10", routing="seek")
    await control.advance(200)
    both = asyncio.gather(broker.replace(order, price="1.00"), broker.cancel(order), return_exceptions=True)
    while (await broker.receive(otto.Pending)).pending_msg_type != "C":
        pass
    await control.advance(50)
    assert [type(each) for each in await asyncio.wait_for(both, 5)] == [Rejected, otto.OrderCanceled]


@pytest.mark.parametrize(
    ("price", "terms", "error", "text"),
    [
        (1.1, {}, TypeError, 'float.*write "1.1"'),
        (None, {}, TypeError, "must be dollars"),
        ("NaN", {}, ValueError, "must be in dollars"),
        ("1.0000001", {}, ValueError, "at most 6 decimal places"),
        ("1", {"tif": "week"}, ValueError, "tif must be one of day, ioc, fok, gtc"),
        ("1", {"tiff": "ioc"}, TypeError, "no term 'tiff'"),
        ("1", {"tif": "day", "opening_only": True}, ValueError, "opening only"),
    ],
)
async def test_bad_arguments_send_nothing(broker, price, terms, error, text):
    with pytest.raises(error, match=text):
        await broker.buy(CALL, 1, price, **terms)
    await broker.sync()
    assert broker.take() == []


async def test_a_participant_of_another_login_is_refused_at_once(connect):
    with pytest.raises(Rejected, match="not entitled"):
        await connect(OrderClient, participant="BRK2")


async def test_mass_cancel_by_series_class_and_firm(broker):
    await asyncio.gather(*(broker.buy(symbol, 1, "1.00") for symbol in (CALL, PUT, PUT, *[ABC_CALL] * 3)))
    assert (await broker.mass_cancel(symbol=CALL)).num_canceled == 1
    assert (await broker.mass_cancel(underlying="xyz")).num_canceled == 2
    assert (await broker.mass_cancel()).num_canceled == 3
    assert broker.open_orders == {}


async def test_the_kill_switch(broker):
    order = await broker.buy(CALL, 1, "1.00")
    await broker.kill_switch()
    assert (await order.wait()).cancel_reason == "K"
    with pytest.raises(Rejected, match="kill switch"):
        await broker.buy(CALL, 1, "1.00")


async def test_a_subscription_outlasts_sync_and_raw_messages_can_be_sent(broker):
    await broker.subscribe(trade_details=False)
    await broker.sync()
    await broker.buy(CALL, 1, "1.00")
    names = {"firm_id": "BRK1", "instrument_id": broker.series[CALL].instrument_id, "cl_ord_id": "RAW"}
    await broker.send(otto.NewOrderShort(side="S", price=D(1), quantity=1, **names))
    await broker.sync()
    assert [type(message) for message in broker.take()] == [
        otto.SubscriptionResponse, *[otto.OrderAcceptedShort] * 2, *[otto.OrderExecuted] * 2,
    ]  # fmt: skip


async def test_connections_of_one_login_share_orders_but_not_ids(broker, connect):
    first = await broker.buy(CALL, 1, "1.00")
    mirror = await connect(OrderClient)
    second = await mirror.buy(CALL, 2, "1.00")
    assert list(mirror.open_orders) == [first.id, second.id]
    await mirror.cancel(first.id)
    assert (await first.wait()).cancel_reason == "U"


async def test_orders_pipelined_through_a_line_that_keeps_breaking_are_entered_once(
    address, connect, control
):
    async def relay(reader, writer):
        """Cuts each connection in the middle of the server's replies."""
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", address.otto)

        async def upstream():
            while data := await reader.read(4096):
                far_writer.write(data)

        sending, left = asyncio.ensure_future(upstream()), 2000
        while left and (data := await far_reader.read(left)):
            writer.write(data)
            left -= len(data)
        sending.cancel()
        writer.close()
        far_writer.close()

    async with await asyncio.start_server(relay, "127.0.0.1", 0) as line:
        near = Address(otto=line.sockets[0].getsockname()[1])
        client = await connect(OrderClient, address=near, participant="BRK1")
        orders = await asyncio.gather(*(client.buy(CALL, size, "1.00") for size in range(1, 101)))
        await client.close()
    assert [order.quantity for order in orders] == list(range(1, 101))
    assert [bid["size"] for bid in (await control.book(CALL))["bids"]] == list(range(1, 101))
    assert sum(isinstance(message, Reconnected) for message in client.take()) >= 3


async def test_it_follows_a_reset(broker, control):
    old, session = await broker.buy(CALL, 1, "1.00"), broker.session
    await control.reset()
    assert (await broker.receive(Reconnected)).new_session
    new = await broker.buy(CALL, 2, "1.00")
    assert broker.session != session
    assert broker.open_orders == {new.id: new}
    with pytest.raises(SessionEnded):
        await old.wait()


async def test_a_gtc_order_can_be_changed_on_the_next_day(broker, control):
    old = await broker.buy(CALL, 10, "1.00", tif="gtc")
    await broker.sell(CALL, 4, "1.00")
    await control.advance(24 * 3600 * 1000)
    assert (await broker.receive(Reconnected)).new_session
    order = await broker.replace(old, price="1.01")
    await broker.replace(order, price="1.02")
    assert (order.quantity, order.open, order.tif) == (10, 6, "G")
