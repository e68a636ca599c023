"""The Glimpse ports: logins, turns, slow readers, faults and the end of a session."""

import asyncio
import os

import pytest

from bxsim.exchange.network import snapshots
from bxsim.protocol import depth, soup
from tests.support.data_folders import contents
from tests.support.otto_messages import buy
from tests.support.snapshots import GLIMPSE_PORTS, rest_of, snapshot

DEEP = 9000  # orders, whose snapshot is more than a connection is sent in one turn


@pytest.fixture
async def venue(start_venue, tmp_path):
    return await start_venue(ports=GLIMPSE_PORTS, data=tmp_path)


def references(messages):
    return [each.reference for each in messages if type(each) is depth.AddOrderShort]


async def fill_the_book(venue, count):
    broker = await venue.connect("otto")
    await broker.ask(*(buy(number, 1, "1.00") for number in range(count)))
    return broker


async def test_the_ports_open_only_if_they_are_named(start_venue):
    venue = await start_venue(ports={"top_glimpse": 9107})
    assert ("top_glimpse" in venue.ports, "depth_glimpse" in venue.ports) == (True, False)


@pytest.mark.parametrize("sequence", [0, 1, 5])
async def test_every_login_gets_a_whole_snapshot_and_nothing_after_it(venue, sequence):
    expected = await snapshot(venue, "top")
    wire = await venue.connect("top_glimpse", sequence=sequence, session="2612210001")
    assert (wire.accepted, await rest_of(wire)) == (soup.LoginAccepted("2612210001", 1), expected)
    await fill_the_book(venue, 1)
    await venue.advance(days=1)
    assert await wire.until_closed() == [soup.END_OF_SESSION]
    messages, _ = await snapshot(venue, "top")  # the next session's
    assert {each.code for each in messages} == {b"S", b"R", b"H"}


async def test_a_wrong_password_an_old_session_and_a_request_are_refused(venue):
    for login, code in [(("BROKER", "wrong"), b"JA"), (("BROKER", "secret", "2612180001"), b"JS")]:
        wire = await venue.open("top_glimpse")
        wire.writer.write(soup.packet(soup.LOGIN_REQUEST, soup.LoginRequest(*login).encode()))
        assert await wire.until_closed() == [code]
    wire = await venue.connect("top_glimpse")
    await rest_of(wire)
    wire.send(b"snapshot")
    assert await wire.until_closed() == [b"+a market data port takes no requests"]


async def test_a_snapshot_writes_nothing(venue, tmp_path):
    await fill_the_book(venue, 3)
    before = contents(tmp_path)
    for name in ("top", "depth"):
        await snapshot(venue, name)
    assert contents(tmp_path) == before


async def test_orders_are_answered_while_snapshots_are_made_and_each_is_of_its_login(venue, monkeypatch):
    monkeypatch.setattr(snapshots, "_TURN_SECONDS", -1)  # one step in each turn
    monkeypatch.setattr(snapshots, "_BLOCK", 128)
    broker = await fill_the_book(venue, 1500)
    first, leaving = await venue.connect("depth_glimpse"), await venue.connect("depth_glimpse")
    await broker.ask(buy("late", 1, "1.01"))
    second = await venue.connect("depth_glimpse")
    await leaving.log_out()
    waiting = [each for each in venue.server.connections.values() if each.port.glimpse and not each.closing]
    assert [each.cursor.stream.size for each in waiting] == [0, 0]
    (early, early_end), (late, late_end) = await rest_of(first), await rest_of(second)
    assert references(early) == list(range(1, 1501))
    assert (references(late), late_end) == ([1501, *range(1, 1501)], early_end + 1)


async def test_a_slow_reader_is_dropped_once_later_snapshots_fill_the_allowance(venue, monkeypatch):
    monkeypatch.setattr(snapshots, "MAX_SUPERSEDED", 500_000)
    broker = await fill_the_book(venue, DEEP)
    finished = await venue.connect("depth_glimpse", "MAKER")
    await rest_of(finished)
    await venue.call("PUT", "/api/logins/OTHER/faults", {"port": "depth_glimpse", "stall": True})
    slow = await venue.open("depth_glimpse")
    login = asyncio.create_task(slow.log_in("OTHER"))
    held = []
    for number in range(3):
        wire = await venue.connect("depth_glimpse")
        await wire.receive()
        held.append({each["login"] for each in await venue.call("GET", "/api/connections")})
        await broker.ask(buy(f"more{number}", 1, "1.00"))
    await venue.call("PUT", "/api/logins/OTHER/faults", {})
    await login

    assert ["OTHER" in each for each in held] == [True, True, False]
    *sent, last = await slow.until_closed()
    assert last == b"+the snapshot was read too slowly, and has been dropped: log in again"
    assert references(depth.decode(each[1:]) for each in sent) == list(range(1, len(sent) - 8))
    (kept,) = (each for each in venue.server.connections.values() if each.login == "MAKER")
    assert (kept.closing, kept.cursor.stream.marks[0] > 250_000) == (False, True)
    latest = await venue.call("GET", f"/api/connections/{kept.number}/messages")
    assert (len(latest), latest[-1]["text"].split()[0]) == (100, "EndOfReplay")


async def test_a_feed_that_cannot_be_read_is_named_and_tried_again(venue):
    await fill_the_book(venue, 3)
    venue.sequencer.store()
    path = venue.sequencer.session.streams["depth"].file.path
    stored = path.read_bytes()
    os.truncate(path, len(stored) - 5)
    wire = await venue.connect("depth_glimpse")
    assert await wire.until_closed() == [
        b"+the stream can no longer be read: depth.stream has been cut short"
    ]
    path.write_bytes(stored)
    assert references((await snapshot(venue, "depth"))[0]) == [1, 2, 3]


async def test_faults_and_metrics_cover_the_ports(venue):
    expected = await snapshot(venue, "depth")
    await venue.call("PUT", "/api/feeds/depth_glimpse/faults", {"split_bytes": 50})
    wire = await venue.connect("depth_glimpse")
    assert await rest_of(wire) == expected
    async with venue.http.get("/metrics") as response:
        metrics = await response.text()
    assert 'bxsim_connections{port="depth_glimpse"} 1.0' in metrics
    assert 'bxsim_messages_sequenced_total{port="depth_glimpse"} 20.0' in metrics
    assert await venue.call("POST", "/api/feeds/depth_glimpse/cut") == {"cut": 1}
