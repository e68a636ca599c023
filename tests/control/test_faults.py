"""Faults on demand, and the view of connections."""

import asyncio
from time import monotonic

import pytest

from bxsim.protocol import soup
from tests.support.otto_messages import accepted, buy
from tests.support.small_venue import CALL
from tests.support.sqf_messages import block, quote
from tests.support.udp import Datagrams


async def handled(venue, orders):
    """Returns once the book holds this many bids."""
    while len((await venue.call("GET", f"/api/books/{CALL}"))["bids"]) < orders:
        await asyncio.sleep(0)


def unread(wire):
    return bytes(wire.reader._buffer)


async def test_a_cut_ends_one_port_of_one_login_and_purges_before_it_returns(venue):
    maker, feed = await venue.connect("sqf", "MAKER"), await venue.connect("top", "MAKER")
    broker = await venue.connect("sqf")
    await maker.ask(block(quote((1, "1.00"))))
    assert await venue.call("POST", "/api/logins/maker/cut", {"port": "sqf"}) == {"cut": 1}
    assert (await venue.call("GET", f"/api/books/{CALL}"))["bids"] == []
    assert (await maker.until_closed(), await broker.heard(), len(await feed.heard())) == ([], [], 2)
    await venue.call("POST", "/api/feeds/top/cut")
    assert await feed.until_closed() == []


async def test_a_stall_holds_everything_back_and_loses_nothing(venue):
    broker, other = await venue.connect("otto"), await venue.connect("otto", "OTHER")
    await venue.call("PUT", "/api/logins/BROKER/faults", {"stall": True})
    orders = [buy(number, 1, "1.00") for number in range(1, 5001)]  # more than the line holds
    broker.send(*orders)
    await handled(venue, len(orders))
    venue.server.tick(monotonic() + 2)
    assert (await other.heard(), unread(broker)) == ([], b"")
    assert await venue.call("PUT", "/api/logins/BROKER/faults", {}) == []
    assert await broker.heard() == [accepted(order) for order in orders]


async def test_withheld_heartbeats_leave_the_messages(venue):
    broker, other = await venue.connect("otto"), await venue.connect("otto", "OTHER")
    await venue.call("PUT", "/api/logins/BROKER/faults", {"withhold_heartbeats": True})
    venue.server.tick(monotonic() + 2)
    assert await other.reader.readexactly(3) == soup.packet(soup.SERVER_HEARTBEAT)
    broker.send(order := buy(1, 1, "1.00"))
    expected = soup.packet(soup.SEQUENCED, accepted(order).encode())
    assert await broker.reader.readexactly(len(expected)) == expected


async def test_a_delay_holds_replies_until_it_has_passed_or_is_shortened(venue):
    broker = await venue.connect("otto")
    await venue.call("PUT", "/api/logins/BROKER/faults", {"delay_ms": 60_000, "port": "otto"})
    broker.send(order := buy(1, 1, "1.00"))
    await handled(venue, 1)
    assert unread(broker) == b""
    await venue.call("PUT", "/api/logins/BROKER/faults", {"delay_ms": 20, "port": "otto"})
    assert await broker.heard() == [accepted(order)]


async def test_split_packets_come_in_pieces_on_later_connections_too_until_a_reset(venue):
    await venue.call("PUT", "/api/logins/BROKER/faults", {"split_bytes": 5})
    broker = await venue.connect("otto")
    broker.send(order := buy(1, 1, "1.00"))
    expected, pieces = soup.packet(soup.SEQUENCED, accepted(order).encode()), []
    while len(b"".join(pieces)) < len(expected):
        pieces.append(await broker.reader.read(1000))
    assert (b"".join(pieces), len(pieces) > 1) == (expected, True)
    await venue.call("POST", "/api/reset")
    assert (await broker.until_closed(), await venue.call("GET", "/api/faults")) == (
        [soup.END_OF_SESSION],
        [],
    )


async def test_datagrams_are_dropped_and_repeated(start_venue):
    with Datagrams() as listener:
        venue = await start_venue(feeds={"depth": listener.table})
        broker, first = await venue.connect("otto"), (await venue.connect("depth")).sequence
        await venue.call("PUT", "/api/feeds/depth/faults", {"drop_every": 3, "repeat_every": 2})
        for number in range(1, 6):
            await broker.ask(buy(number, 1, "1.00"))
        seen = []
        while seen[-1:] != [5]:
            packet = await listener.receive()
            if packet.messages and packet.sequence >= first:
                seen.append(packet.sequence - first + 1)
        assert seen == [1, 2, 2, 4, 4, 5]


@pytest.mark.parametrize(
    ("path", "body", "status", "field"),
    [
        ("/api/logins/NOBODY/faults", {}, 404, "login"),
        ("/api/feeds/otto/faults", {}, 404, "feed"),
        ("/api/feeds/top/faults", {"drop_every": 2}, 409, "drop_every"),
        ("/api/logins/BROKER/faults", {"delay_ms": -1}, 400, "delay_ms"),
        ("/api/logins/BROKER/faults", {"drop_every": 2}, 400, "drop_every"),
    ],
)
async def test_a_bad_fault_names_its_field(venue, path, body, status, field):
    found, answer = await venue.request("PUT", path, body)
    assert (found, answer["field"], await venue.call("GET", "/api/faults")) == (status, field, [])


async def test_a_connection_shows_its_messages_in_both_directions(venue):
    maker, broker = await venue.connect("sqf", "MAKER"), await venue.connect("otto")
    maker.send(block(quote(ask=(1, "1.00"))))
    await maker.receive()
    broker.send(buy("<b>", 1, "1.00"), b"?")
    await broker.take(4)
    listed = await venue.call("GET", "/api/connections")
    assert [(each["port"], each["login"], each["behind_bytes"]) for each in listed] == [
        ("sqf", "MAKER", 0), ("otto", "BROKER", 0),
    ]  # fmt: skip
    quotes, orders = [
        await venue.call("GET", f"/api/connections/{each['connection']}/messages") for each in listed
    ]
    assert [(each["direction"], each["text"].split()[0]) for each in quotes] == [
        ("in", "QuoteBlock"), ("out", "QuoteBlockReply"), ("out", "QuoteExecuted"),
    ]  # fmt: skip
    assert [
        (each["direction"], each["text"].split()[0], each["order_id"], each["cl_ord_id"]) for each in orders
    ] == [
        ("in", "NewOrderShort", None, "<b>"),
        ("in", "malformed:", None, None),
        ("out", "OrderAcceptedShort", 1, "<b>"),
        ("out", "OrderExecuted", 1, "<b>"),
        ("out", "TradeDetails", 1, "<b>"),
        ("out", "Reject", None, ""),
    ]
