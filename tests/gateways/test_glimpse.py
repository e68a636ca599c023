"""Glimpse: what a snapshot holds, and that with the live feed it gives the whole feed's book."""

import os
import random

import pytest

from bxsim.protocol import depth, feed, otto, top
from tests.storage.test_other_rules import STAYING, alter, other_algorithm, play
from tests.support import mixed_day, told
from tests.support.feed_messages import added, best, both, quote_added, state, two_sided
from tests.support.otto_messages import amended, buy, replace, sell
from tests.support.random_requests import Flow
from tests.support.small_venue import ABC, XYZ_CALL, XYZ_PUT
from tests.support.snapshots import GLIMPSE_PORTS, picture, rest_of, snapshot
from tests.support.sqf_messages import block, quote

FEEDS = {"top": top.decode, "depth": depth.decode}
BEFORE_THE_BOOK = 9  # three system events, and a directory entry and a trading action for three series


@pytest.fixture
async def floor(open_floor):
    return await open_floor(ports=GLIMPSE_PORTS)


@pytest.mark.parametrize("name", FEEDS)
async def test_an_empty_venue_has_its_events_its_series_and_their_present_states(floor, name):
    await floor.advance(5)
    await floor.call("POST", "/api/classes/ABC/halt")
    sent = await told.messages(floor.venue, name, "OTHER", FEEDS[name])
    events, directory = (
        [each for each in sent if type(each) is kind] for kind in (feed.SystemEvent, feed.Directory)
    )
    states = [state("T", XYZ_CALL), state("T", XYZ_PUT), state("H", ABC, 5)]
    assert [each.event_code for each in events] == ["O", "S", "Q"]
    assert await snapshot(floor.venue, name) == ([*events, *directory, *states], len(sent) + 1)


async def test_depth_has_what_is_left_of_orders_in_priority_order_and_then_the_quotes(floor):
    await floor.maker.ask(block(quote((7, "0.90"), (8, "1.30"))))
    await floor.maker.ask(block(quote((3, "0.95")), badge="MM2"))
    first, moving = buy(1, 10, "1.00"), sell(5, 6, "1.25")
    await floor.rest(
        first, sell(2, 70_000, "1.20", form=otto.NewOrderLong), buy(3, 5, "1.01"), buy(4, 4, "1.00"), moving
    )
    await floor.rest(buy(6, 2, "2.00", series=ABC))
    await floor.advance(5)
    await floor.broker.ask(replace(moving, amended(moving, 7, "1.15")))
    await floor.take("S", 8, "1.00")
    await floor.rest(buy(9, 1, "1.02"), ms=5)

    messages, _ = await snapshot(floor.venue, "depth")

    assert messages[BEFORE_THE_BOOK:] == [
        added(11, "B", 1, "1.02", 5),
        added(4, "B", 7, "1.00"),
        added(7, "B", 4, "1.00"),
        added(10, "S", 6, "1.15", 5),
        added(5, "S", 70_000, "1.20", form=depth.AddOrderLong),
        added(9, "B", 2, "2.00", series=ABC),
        quote_added((1, 2), (7, "0.90"), (8, "1.30")),
        quote_added((3, 0), (3, "0.95"), (0, "0")),
    ]


async def test_top_has_two_messages_only_for_sides_of_different_times(floor):
    await floor.rest(
        buy(1, 5, "1.00"),
        buy(2, 70_000, "2.00", series=ABC, form=otto.NewOrderLong),
        buy(3, 1, "3", series=XYZ_PUT),
    )
    await floor.rest(sell(4, 2, "3.10", series=XYZ_PUT))
    await floor.advance(5)
    await floor.rest(sell(5, 6, "1.10"), ms=5)

    messages, _ = await snapshot(floor.venue, "top")

    assert messages[BEFORE_THE_BOOK:] == [
        best("B", 5, "1.00"),
        best("S", 6, "1.10", 5),
        both((1, "3.00"), (2, "3.10"), series=XYZ_PUT),
        two_sided(top.BestBidAndAskLong, (70_000, "2.00"), (0, "0"), series=ABC),
    ]


async def test_delisted_series_are_in_the_directory_as_not_tradable(floor):
    await floor.rest(buy(1, 5, "1.00", series=XYZ_PUT))
    await floor.call("POST", "/api/classes/XYZ/adjust", {"contract_size": 150, "price": "66"})
    messages, _ = await snapshot(floor.venue, "depth")
    tradable = [each.tradable for each in messages if type(each) is feed.Directory]
    assert (tradable[:2], set(tradable[2:]), messages[-1].code) == (["N", "N"], {"Y"}, b"H")


@pytest.mark.parametrize("seed", range(int(os.environ.get("BXSIM_SEEDS", "4"))))
async def test_a_snapshot_at_any_point_and_the_live_feed_give_the_whole_feeds_book(site, logged, seed):
    """The day has a start from a checkpoint, and one from the streams after a crash under other rules."""
    flow = Flow(chance := random.Random(seed))
    start = {"start": chance.choice(["09:29:59", "09:30:00"])}
    venue = await site.start(**mixed_day.TABLES, logins=STAYING, ports=GLIMPSE_PORTS, venue=start)
    taken = []
    for ending in chance.sample(["stop", "other rules", None], 3):
        if ending == "other rules":
            alter(venue, other_algorithm)
        for _ in range(3):
            # The snapshots are read only after the day has gone on.
            wires = {name: await venue.connect(f"{name}_glimpse", sequence=1) for name in FEEDS}
            counts = {name: venue.sequencer.session.streams[name].count for name in FEEDS}
            await play(venue, flow, chance.randint(1, 4))
            for name, wire in wires.items():
                messages, sequence = await rest_of(wire)
                assert sequence == counts[name] + 1
                taken.append((name, messages, sequence))
        if ending:
            site.crashes = ending == "other rules"
            venue = await site.restart()
    if seed % 2:  # the close leaves only GTC orders
        await venue.advance(to="16:01:00")
    taken += [(name, *await snapshot(venue, name)) for name in FEEDS]

    whole = {name: await told.messages(venue, name, "OTHER", decode) for name, decode in FEEDS.items()}
    final = {name: picture(messages) for name, messages in whole.items()}
    for name, messages, sequence in taken:
        assert picture(messages) == picture(whole[name][: sequence - 1])
        assert picture(messages + whole[name][sequence - 1 :]) == final[name]
    assert any(len(messages) > BEFORE_THE_BOOK + 3 for _, messages, _ in taken)
    assert not [line for line in logged if line["log_level"] == "error"]
