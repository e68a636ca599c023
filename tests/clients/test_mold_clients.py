"""The feed clients over MoldUDP64, on a network that drops, repeats and reorders."""

import random
from contextlib import AsyncExitStack
from decimal import Decimal

import pytest

from bxsim.clients import (
    Address,
    ConnectionFailed,
    DepthClient,
    FeedClient,
    MoldDepthClient,
    MoldFeedClient,
    Reconnected,
)
from bxsim.protocol import feed, top
from bxsim.protocol.mold import Downstream
from tests.support.otto_messages import buy
from tests.support.small_venue import CALL
from tests.support.udp import Datagrams, free_table


@pytest.fixture
async def venue(start_venue):
    return await start_venue(feeds={"top": free_table(), "depth": free_table()})


@pytest.fixture
async def listen(venue, address):
    async with AsyncExitStack() as stack:

        async def listen(kind, **options):
            mold = venue.config.feeds.top if kind is MoldFeedClient else venue.config.feeds.depth
            return await stack.enter_async_context(kind(address, (mold.address, mold.port), **options))

        yield listen


def network(venue, name, carry):
    """`carry(datagram)` gives what arrives in the place of each one of the feed."""
    sender = venue.server.mold_feeds[name]
    transmit = sender.transmit

    def faulty(datagram, requester=None):
        for each in [datagram] if requester else carry(datagram):
            transmit(each, requester)

    sender.transmit = faulty


async def test_it_catches_up_and_then_follows(listen, broker):
    await broker.buy(CALL, 5, "1.00")
    best, book = await listen(MoldFeedClient), await listen(MoldDepthClient)
    assert (best.best(CALL).bid_size, book.bids(CALL)) == (5, [(Decimal("1.00"), 5)])
    await broker.sell(CALL, 2, "1.00")
    assert (await best.receive(top.Trade)).volume == 2
    await book.sync()
    assert book.bids(CALL) == [(Decimal("1.00"), 3)]


@pytest.mark.parametrize(
    ("name", "over_mold", "over_soup"),
    [("top", MoldFeedClient, FeedClient), ("depth", MoldDepthClient, DepthClient)],
)
async def test_a_bad_network_changes_no_message(venue, listen, connect, broker, name, over_mold, over_soup):
    chance, late = random.Random(1), []

    def carry(datagram):
        fate = chance.choice(["drop", "drop", "repeat", "delay", "pass", "noise"])
        if fate == "delay":
            late.append(datagram)
        arriving = {"repeat": [datagram] * 2, "pass": [datagram, *late], "noise": [datagram[:-1], b""]}
        return arriving.get(fate, [])

    network(venue, name, carry)
    client, reference = await listen(over_mold, replay=True), await connect(over_soup, replay=True)
    for _ in range(150):
        await broker.order(chance.choice(["buy", "sell"]), CALL, chance.randint(1, 9), "1.00")
    await client.sync()
    await reference.sync()
    messages = client.take()
    assert len(messages) > 150
    assert messages == reference.take()


async def test_a_lost_answer_is_asked_for_again(venue, listen, broker):
    client, sender = await listen(MoldFeedClient), venue.server.mold_feeds["top"]
    transmit, lost = sender.transmit, []

    def lose_two(datagram, requester=None):
        if Downstream.decode(datagram).messages and len(lost) < 2:
            lost.append(requester is not None)
        else:
            transmit(datagram, requester)

    sender.transmit = lose_two
    await broker.buy(CALL, 5, "1.00")
    await client.sync()
    assert (lost, client.best(CALL).bid_size) == ([False, True], 5)


@pytest.mark.parametrize("lose_the_end", [False, True])
async def test_it_reads_a_session_to_its_end_and_joins_the_next(venue, listen, broker, lose_the_end):
    client = await listen(MoldFeedClient)
    old = client.session.encode()
    network(venue, "top", lambda datagram: [] if lose_the_end and datagram.startswith(old) else [datagram])
    await broker.buy(CALL, 5, "1.00", tif="gtc")
    await venue.advance(days=1)
    last = None
    while not isinstance(message := await client.receive(), Reconnected):
        last = message
    assert (type(last), last.event_code, message.new_session) == (feed.SystemEvent, "C", True)
    await client.sync()
    assert (client.session, client.best(CALL).bid_size) == ("2612220002", 5)


async def test_it_follows_a_new_session_that_the_feed_still_holds_back(start_venue):
    table = free_table()
    venue = await start_venue(feeds={"top": table, "end_of_session_ms": 600_000})
    await venue.advance(days=1)
    address = Address(top_request=venue.ports["top_request"])
    async with MoldFeedClient(address, ("127.0.0.1", table["port"])) as client:
        await (await venue.connect("otto")).ask(buy(1, 5, "1.00"))
        assert (await client.receive(top.BestBidShort)).size == 5


async def test_a_late_packet_of_another_session_is_ignored(venue, listen, broker):
    client = await listen(MoldFeedClient)
    with Datagrams() as stray:
        stray.send(Downstream("2612180007", 99, (b"junk",)), venue.config.feeds.top.port)
    await broker.buy(CALL, 5, "1.00")
    await client.sync()
    assert [type(each) for each in client.take()] == [top.BestBidShort]


async def test_a_silent_feed_is_reported(venue, listen):
    network(venue, "top", lambda _: [])
    client = await listen(MoldFeedClient, silence=0.05, reconnect_for=0)
    with pytest.raises(ConnectionFailed, match=r"no heartbeat for 0\.05 s"):
        await client.receive()


async def test_each_mistake_is_named(address):
    free = ("127.0.0.1", free_table()["port"])
    with pytest.raises(ValueError, match=r"no depth_request port.*\[feeds.depth\]"):
        MoldDepthClient(Address(), free)
    with Datagrams() as mute:
        with pytest.raises(ConnectionFailed, match=r"cannot listen on .*already in use"):
            await MoldFeedClient(address, ("127.0.0.1", mute.port)).connect()
        with pytest.raises(ConnectionFailed, match="timed out"):
            await MoldFeedClient(Address(top_request=mute.port), free, timeout=0.05).connect()
    with pytest.raises(ConnectionFailed, match="is `bxsim serve` running"):
        await MoldFeedClient(Address(top_request=mute.port), free).connect()
