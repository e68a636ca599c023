"""The feed clients that start from a snapshot, or from a replay, and hand over to the live feed."""

from contextlib import AsyncExitStack
from decimal import Decimal

import pytest

from bxsim.clients import (
    Address,
    DepthClient,
    FeedClient,
    LoginRejected,
    MoldDepthClient,
    MoldFeedClient,
    Reconnected,
)
from bxsim.protocol import depth, feed, top
from tests.support.small_venue import CALL
from tests.support.snapshots import GLIMPSE_PORTS
from tests.support.udp import free_table

ONE = Decimal("1.00")


@pytest.fixture
def replay_only():
    return False


@pytest.fixture
async def venue(start_venue, replay_only):
    feeds = {"top": free_table(), "depth": free_table(), "replay_only": replay_only, "end_of_session_ms": 0}
    return await start_venue(ports=GLIMPSE_PORTS, feeds=feeds)


@pytest.fixture
async def follow(venue, address):
    async with AsyncExitStack() as stack:

        async def follow(kind, start, password="secret", **options):
            mold = {MoldFeedClient: venue.config.feeds.top, MoldDepthClient: venue.config.feeds.depth}.get(
                kind
            )
            listen = [(mold.address, mold.port)] if mold else []
            client = kind(address, *listen, user="OTHER", password=password, start=start, **options)
            return await stack.enter_async_context(client)

        yield follow


def bid(client):
    return (
        (client.best(CALL).bid, client.best(CALL).bid_size)
        if isinstance(client, FeedClient)
        else client.bids(CALL)[0]
    )


@pytest.mark.parametrize("kind", [FeedClient, DepthClient, MoldFeedClient, MoldDepthClient])
async def test_each_session_starts_from_a_snapshot_and_goes_on_live(venue, follow, broker, kind):
    await broker.buy(CALL, 5, "1.00", tif="gtc")
    await broker.sell(CALL, 2, "1.00")
    client = await follow(kind, "snapshot", replay=True)
    *messages, end = client.take()
    assert (bid(client), int(end.sequence)) == ((ONE, 3), client.next_sequence)
    assert not any(isinstance(each, top.Trade | depth.Executed) for each in messages)

    await broker.sell(CALL, 1, "1.00")
    assert (await client.receive(top.Trade if isinstance(client, FeedClient) else depth.Executed)).volume == 1

    await venue.advance(days=1)
    assert (await client.receive(Reconnected)).new_session
    await client.receive(feed.EndOfReplay)
    await client.sync()
    assert (client.session, bid(client)) == ("2612220002", (ONE, 2))


@pytest.mark.parametrize("replay_only", [True, False])
@pytest.mark.parametrize("kind", [MoldFeedClient, MoldDepthClient])
async def test_a_replay_hands_over_with_every_message_once(venue, follow, broker, kind, replay_only):
    await broker.buy(CALL, 5, "1.00")
    client = await follow(kind, "replay", replay=True)
    await broker.sell(CALL, 2, "1.00")
    await client.sync()
    messages, stream = client.take(), venue.sequencer.session.streams[client._PORT]
    of_the_feed = [each.encode() for each in messages if type(each) is not feed.EndOfReplay]
    assert of_the_feed == [packet[3:] for packet in stream.packets(0, stream.count)]
    assert (len(messages) - len(of_the_feed), bid(client)) == (replay_only, (ONE, 3))


async def test_a_snapshot_that_is_cut_short_is_taken_again(venue, follow, broker):
    await broker.buy(CALL, 5, "1.00")
    await venue.call("PUT", "/api/feeds/depth_glimpse/faults", {"split_bytes": 40})

    def cut_once(message):
        if type(message) is feed.Directory and venue.server.faults:
            for each in venue.server.connections.values():
                if each.port.glimpse:
                    each.cut()
            venue.server.clear_faults()

    client = await follow(DepthClient, "snapshot", replay=True, on_message=cut_once)
    kinds = [type(each) for each in client.take()]
    assert (kinds.count(Reconnected), kinds.count(feed.EndOfReplay), bid(client)) == (1, 1, (ONE, 5))


async def test_each_mistake_is_named(follow):
    with pytest.raises(ValueError, match=r"no top_glimpse port.*\[ports\]"):
        FeedClient(Address(top_glimpse=None), start="snapshot")
    with pytest.raises(ValueError, match='start must be "snapshot" or "replay", not \'now\''):
        FeedClient(start="now")
    with pytest.raises(LoginRejected, match="not authorized"):
        await follow(MoldDepthClient, "snapshot", password="wrong")
