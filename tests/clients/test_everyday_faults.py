"""Carried orders, pipelined calls, handlers and waits."""

import asyncio
from decimal import Decimal as D

import msgspec
import pytest

from bxsim.clients import (
    ClientError,
    ConnectionFailed,
    ControlClient,
    DepthClient,
    FeedClient,
    NoReply,
    OrderClient,
    Reconnected,
    SessionEnded,
)
from bxsim.protocol import otto
from tests.support.commands import bxsim
from tests.support.small_venue import CALL

DAY = 24 * 3600 * 1000


@pytest.fixture
def tokenless(address, monkeypatch):
    monkeypatch.delenv("BXSIM_TOKEN", raising=False)
    return msgspec.structs.replace(address, token="")


async def bids(control):
    return [(bid["size"], bid["limit"]) for bid in (await control.book(CALL))["bids"]]


async def carry(client, control):
    order = await client.buy(CALL, 10, "1.00", tif="gtc", account="A1")
    await client.sell(CALL, 4, "1.00")
    await control.advance(DAY)
    await client.receive(Reconnected)
    await client.sync()
    return order


async def test_each_new_client_has_a_carried_order_with_its_true_total(broker, connect, control):
    old = await carry(broker, control)
    for price in ("1.01", "1.02"):
        client = await connect(OrderClient)
        (order,) = client.open_orders.values()
        assert (order.quantity, order.filled, order.open, order.account) == (10, 4, 6, "A1")
        assert await client.replace(old, price=price) is order
        assert await bids(control) == [(6, price)]
        await broker.sync()
    assert (broker.open_orders, old.price, len(old.fills)) == ({old.id: old}, D("1.02"), 1)


@pytest.mark.parametrize("token", [True, False])
async def test_a_carried_order_stays_one_object_until_a_reset(connect, control, address, tokenless, token):
    client = await connect(OrderClient, address=address if token else tokenless)
    order = await carry(client, control)
    waiting = asyncio.ensure_future(order.wait())
    await client.sell(CALL, 1, "1.00")
    assert await client.replace(order, price="1.01") is order
    assert (client.open_orders, order.quantity, order.filled, order.open) == ({order.id: order}, 10, 5, 5)
    assert not waiting.done()
    await control.reset()
    with pytest.raises(SessionEnded):
        await waiting
    assert client.open_orders == {}


async def test_without_the_token_a_total_is_not_guessed(broker, connect, control, tokenless):
    known = await broker.replace(await carry(broker, control), price="1.01")
    assert (await (await connect(OrderClient, address=tokenless)).replace(known, price="1.03")).open == 6
    client = await connect(OrderClient, address=tokenless)
    (order,) = client.open_orders.values()
    with pytest.raises(ClientError, match="give its total as `quantity`"):
        await client.replace(order, price="1.02")
    await client.replace(order, quantity=10)
    await client.replace(order, price="1.02")
    assert (order.filled, await bids(control)) == (4, [(6, "1.02")])


async def test_a_pipeline_acts_on_its_order_and_keeps_its_sequence(broker, control):
    order = await broker.buy(CALL, 10, "1.00")
    await asyncio.gather(broker.replace(order, price="1.01"), broker.replace(order, quantity=7))
    assert await bids(control) == [(7, "1.01")]
    *_, sell = await asyncio.gather(
        broker.replace(order, price="1.02"), broker.cancel(order.id), broker.sell(CALL, 1, "1.00")
    )
    await broker.sync()
    assert (order.cancel_reason, sell.open, await bids(control)) == ("U", 1, [])


async def test_a_cancel_follows_a_replace_by_another_connection(broker, connect, control):
    order = await broker.buy(CALL, 10, "1.00")
    mirror = await connect(OrderClient)
    await asyncio.gather(mirror.replace(order, price="1.01"), broker.cancel(order), return_exceptions=True)
    assert await bids(control) == []


async def test_pipelined_replaces_outwait_an_away_market(broker, control):
    await control.call("PATCH", "/api/away/CBOE", {"delay_ms": 50})
    await control.away_quote("CBOE", CALL, ask="1.10", ask_size=5)
    order = await broker.buy(CALL, 8, "1.10", routing="seek")
    await control.advance(200)
    both = asyncio.gather(broker.replace(order, price="1.00"), broker.replace(order, quantity=9))
    await broker.receive(otto.Pending)
    await control.advance(50)
    await asyncio.wait_for(both, 5)
    assert await bids(control) == [(4, "1.00")]


@pytest.mark.parametrize(
    ("kind", "call"), [(FeedClient, "best"), (DepthClient, "bids"), (DepthClient, "asks")]
)
async def test_a_feed_that_has_stopped_gives_no_prices(connect, broker, control, caplog, kind, call):
    failed, cut, closed = (
        await connect(kind, on_message=lambda message: 1 / 0),
        await connect(kind, reconnect_for=0),
        await connect(kind),
    )
    await closed.close()
    await broker.buy(CALL, 1, "1.00")
    await control.call("POST", f"/api/feeds/{kind._PORT}/cut")
    for client, error in ((failed, ZeroDivisionError), (cut, ConnectionFailed)):
        with pytest.raises(error):
            async for _ in client:
                pass
        with pytest.raises(error):
            getattr(client, call)(CALL)
    assert "on_message raised" in caplog.text
    assert getattr(closed, call)(CALL) is not None


async def test_an_async_handler_runs_in_order_and_may_await_replies(connect):
    hedges = asyncio.Queue()

    async def hedge(message):
        if isinstance(message, otto.OrderExecuted) and message.side == "B":
            hedges.put_nowait(await client.sell(CALL, message.quantity, "1.20"))
        elif isinstance(message, otto.OrderCanceled):
            raise KeyError("mine")

    client = await connect(OrderClient, on_message=hedge)
    order = await client.buy(CALL, 9, "1.00")
    await asyncio.gather(*(client.sell(CALL, size, "1.00") for size in (1, 2)))
    assert [(await asyncio.wait_for(hedges.get(), 5)).open for _ in range(2)] == [1, 2]
    await client.cancel(order)
    with pytest.raises(KeyError, match="mine"):
        await client.receive(Reconnected)


class Int64:
    """Like NumPy's integers, it is no int."""

    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value


async def test_any_kind_of_integer_is_taken(broker, maker, control):
    await maker.quote(CALL, ask="1.10", ask_size=Int64(3))
    await control.away_quote("CBOE", CALL, ask="1.50", ask_size=Int64(5))
    await control.advance(Int64(1))
    order = await broker.buy(CALL, Int64(4), Int64(1), cmta=Int64(7))
    await broker.replace(order, quantity=Int64(5), price="1.10")
    await broker.sync()
    assert (type(order.quantity), order.filled, order.open) == (int, 3, 2)


async def test_a_token_may_end_in_a_newline_and_is_never_shown(tokenless, address):
    async with ControlClient(tokenless, f"{address.token}\r\n") as control:
        assert (await control.venue())["session"]
    with pytest.raises(ValueError, match=r"^the token holds a line break or another control character$"):
        ControlClient(tokenless, "sec\nret")
    command = ["report", "trades", "--port", str(address.http), "--token"]
    assert (await asyncio.to_thread(bxsim, *command, f"{address.token}\n")).exit_code == 0
    refused = bxsim(*command, "sec\nret")
    assert "line break" in refused.output and "sec" not in refused.output


@pytest.mark.parametrize(("token", "cause"), [(True, "a timer"), (False, "a trade or its Route Timer")])
async def test_a_wait_for_the_manual_clock_says_so(
    connect, control, address, tokenless, monkeypatch, caplog, token, cause
):
    monkeypatch.setattr("bxsim.clients.order.PATIENCE", 0)
    client = await connect(OrderClient, address=address if token else tokenless)
    await control.away_quote("CBOE", CALL, ask="1.10", ask_size=5)
    order = await client.buy(CALL, 5, "1.10", routing="seek", id="B1")
    waiting = asyncio.ensure_future(order.wait())
    async with asyncio.timeout(5):
        while not caplog.messages:
            await asyncio.sleep(0.001)
    assert caplog.messages[0].startswith(f"order B1 waits for {cause}, and ")
    await control.advance(200)
    assert (await waiting).filled == 5


async def test_a_receive_that_times_out_names_the_manual_clock(connect):
    client = await connect(FeedClient, timeout=0.5)
    with pytest.raises(NoReply, match="the manual clock stands still"):
        await client.receive()
