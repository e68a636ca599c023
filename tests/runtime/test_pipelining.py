"""Requests are answered in the order sent, however TCP splits or joins them."""

import asyncio
from random import Random

import pytest

from bxsim.protocol import soup
from tests.support.otto_messages import (
    accepted,
    amended,
    buy,
    cancel,
    cancelled,
    filled,
    mass_cancel,
    mass_cancelled,
    rejected,
    replace,
    replaced,
    sell,
)
from tests.support.random_requests import Flow
from tests.support.small_venue import ABC, MAKER, TAKER, XYZ_PUT
from tests.support.sqf_messages import (
    answered,
    block,
    purge,
    purge_reply,
    purged,
    quote,
    reenter,
    reentered,
    reentry_reply,
    sweep,
    sweep_accepted,
    sweep_rejected,
    swept,
)


def framed(requests):
    return b"".join(soup.packet(soup.UNSEQUENCED, each.encode()) for each in requests)


async def write_apart(wire, pieces):
    """Gives the server turns of the event loop between the pieces, so that it reads each by itself."""
    for piece in pieces:
        wire.writer.write(piece)
        for _ in range(3):
            await asyncio.sleep(0)


def cut(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


@pytest.mark.parametrize("size", [1, 2, 7, 53, 10_000])
async def test_orders_over_several_classes_are_answered_in_order(venue, size):
    abc, xyz, bad = buy(1, 5, "1.00", series=ABC), buy(2, 5, "1.00"), buy(99, 0, "1.00")
    hit, moved, put = (
        sell(3, 5, "1.00", series=ABC),
        amended(xyz, 4, "1.01"),
        buy(5, 1, "1.00", series=XYZ_PUT),
    )
    requests = [abc, xyz, bad, hit, replace(xyz, moved), cancel(abc), put, mass_cancel("ALL"), cancel(put)]
    wire = await venue.open("otto")
    login = soup.packet(soup.LOGIN_REQUEST, soup.LoginRequest("BROKER", "secret", sequence=0).encode())
    await write_apart(wire, cut(login + framed(requests), size))
    assert (await wire.packet())[:1] == soup.LOGIN_ACCEPTED
    assert await wire.heard() == [
        accepted(abc),
        accepted(xyz),
        rejected(bad, 13),
        accepted(hit),
        *filled(abc, 5, "1.00", MAKER, 1, 1),
        *filled(hit, 5, "1.00", TAKER, 1, 2),
        replaced(xyz, moved),
        rejected(cancel(abc), 108),
        accepted(put),
        cancelled(moved, "U"),
        cancelled(put, "U"),
        mass_cancelled(mass_cancel("ALL"), 2),
        rejected(cancel(put), 108),
    ]


async def test_two_requests_may_be_split_at_any_byte(floor):
    length = len(framed([buy(1, 1, "1.00")] * 2))
    for split in range(1, length):
        pair = [buy(2 * split - 1, 1, "1.00", series=ABC), buy(2 * split, 1, "1.00")]
        data = framed(pair)
        await write_apart(floor.broker, [data[:split], data[split:]])
        assert await floor.broker.take(2) == [accepted(each) for each in pair]


@pytest.mark.parametrize("size", [1, 5, 10_000])
async def test_sequenced_and_unsequenced_replies_keep_their_order(floor, size):
    quoted = block(quote((5, "1.00"), series=ABC), quote((5, "1.00")))
    missed, bad, out, back = sweep("S", 1, "1.10"), sweep("X", 1, "1.10"), purge("ABC"), reenter("ABC")
    await write_apart(floor.maker, cut(framed([quoted, missed, out, bad, quoted, back]), size))
    assert await floor.maker.heard() == [
        answered(quoted, 1, 1),
        sweep_accepted(missed),
        swept(missed, "C", 1, "0"),
        purge_reply(out, 2),
        purged("ABC", "U", 2, message_id=5),
        sweep_rejected(bad, "D"),
        answered(quoted, "I", 2),
        reentry_reply(back),
        reentered("ABC", "N", message_id=6),
    ]


@pytest.mark.parametrize("seed", [1, 2])
async def test_batching_does_not_change_a_byte(open_floor, seed):
    flow = Flow(Random(seed))
    rounds = [
        (framed(flow.sqf_request() for _ in range(20)), framed(flow.otto_request() for _ in range(60)))
        for _ in range(3)
    ]

    async def run(size):
        floor = await open_floor()
        orders = await floor.venue.connect("otto", "MAKER")
        await floor.away("CBOE", "S", 30, "3.05")
        heard = []
        for for_sqf, for_otto in rounds:
            for wire, data in ((floor.maker, for_sqf), (orders, for_otto)):
                await write_apart(wire, cut(data, size))
                heard += await wire.heard()
            await floor.advance(200)
        for wire in (orders, floor.maker, floor.top, floor.depth):
            heard += await wire.heard()
        return [message.encode() for message in heard]

    at_once = await run(1 << 20)
    assert len(at_once) > 500
    assert await run(31) == at_once
    assert await run(400) == at_once
