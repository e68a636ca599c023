"""Back-pressure, and each limit with its refusal."""

import asyncio
import gc
import io
import itertools
import json
import socket
import weakref
from time import monotonic

import pytest

from bxsim.exchange.config import ConfigError, load_config
from bxsim.exchange.control.app import MAX_BODY
from bxsim.exchange.day import used_ids
from bxsim.exchange.gateways.gateway import SHORT_PACKET
from bxsim.exchange.network import cursor, descriptors, logins, receive_queue
from bxsim.protocol import depth, otto, soup, sqf, top
from tests.support.data_folders import whole_stream
from tests.support.otto_messages import accepted, buy, cancel, cancelled, mass_cancel, rejected, sell
from tests.support.small_venue import ABC, XYZ_CALL, XYZ_PUT
from tests.support.sqf_messages import block, quote
from tests.support.udp import free_table
from tests.support.wire import TIMEOUT, Wire


def packets(*messages):
    return b"".join(soup.packet(soup.UNSEQUENCED, each.encode()) for each in messages)


def flood(count, series=XYZ_CALL, firm="BRK1", tif="I"):
    """Bids of one contract. With nothing to trade against, an IOC is accepted and cancelled."""
    template = packets(buy("#" * 16, 1, "1.00", firm, series=series, tif=tif))
    return b"".join(template.replace(b"#" * 16, b"%-16d" % number) for number in range(count))


async def stalled(venue, port, username):
    """A connection that has stopped reading, with small buffers on both sides."""
    client = socket.socket()
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    client.connect(("127.0.0.1", venue.ports[port]))
    wire = Wire(port, *await asyncio.open_connection(sock=client, limit=1024))
    await wire.log_in(username, sequence=0)
    connection = list(venue.server.connections.values())[-1]
    connection._transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    return wire, connection


async def test_two_floods_hold_back_nobody_else(venue):
    floods = [await venue.connect("otto", "BROKER"), await venue.connect("otto", "MAKER")]
    other = await venue.connect("otto", "OTHER")
    floods[0].writer.write(flood(20_000, XYZ_CALL))
    floods[1].writer.write(flood(20_000, ABC, "MM1"))
    ids = venue.sequencer.day.venue.logins["BROKER"].accounts["otto"].ids
    while len(ids) < 1000:
        await asyncio.sleep(0)
    for number in range(3):
        before = len(ids)
        other.send(buy(number, 5, "0.90", "BRK2"))
        assert isinstance(await other.receive(), otto.OrderAcceptedShort)
        assert 0 < len(ids) - before < 3500  # a few slices


async def test_a_flood_is_left_in_the_socket(venue):
    wire = await venue.connect("otto")
    (connection,) = venue.server.connections.values()
    wire.writer.write(flood(20_000))
    ids, held = venue.sequencer.day.venue.logins["BROKER"].accounts["otto"].ids, 0
    async with asyncio.timeout(TIMEOUT):
        while len(ids) < 20_000:
            held = max(held, len(connection._receive_queue.unread))
            await asyncio.sleep(0)
    assert 0 < held < 300_000


async def test_requests_that_are_dear_to_serve_are_read_fewer_at_a_time(venue, monkeypatch):
    wire = await venue.connect("otto")
    wire.writer.write(packets(*(mass_cancel(str(number)) for number in range(400))))
    ids, turns = venue.sequencer.day.venue.logins["BROKER"].accounts["otto"].ids, [0]
    monkeypatch.setattr(receive_queue, "thread_time", lambda: 1 + len(ids) / 1000)  # each takes a millisecond
    async with asyncio.timeout(TIMEOUT):
        while len(ids) < 400:
            await asyncio.sleep(0)
            turns.append(len(ids))
    taken = [after - before for before, after in itertools.pairwise(turns) if after > before]
    assert max(taken[1:]) < taken[0]


async def test_a_burst_of_requests_that_scan_a_deep_book_is_not_read_at_once(venue, monkeypatch):
    monkeypatch.setattr(receive_queue, "_STEP_TIMES_ORDERS", 5000 * 400)  # as for a book thirty times as deep
    wire = await venue.connect("otto")
    wire.writer.write(flood(5000, tif="D"))
    await wire.reader.readexactly(5000 * (otto.OrderAcceptedShort.size + 3))
    monkeypatch.setattr(receive_queue, "thread_time", itertools.count(1).__next__)  # each step takes a second
    wire.writer.write(packets(*(mass_cancel(f"M{n}", "I", instrument_id=XYZ_PUT) for n in range(500))))
    ids = venue.sequencer.day.venue.logins["BROKER"].accounts["otto"].ids
    while len(ids) == 5000:
        await asyncio.sleep(0)
    assert len(ids) - 5000 <= 10
    assert await (await venue.connect("otto", "OTHER")).ask(bid := buy(1, 5, "0.90", "BRK2")) == [
        accepted(bid, order_id=5001)
    ]
    assert len(ids) - 5000 < 50


async def test_a_client_that_stops_reading_falls_behind_and_loses_nothing(venue):
    slow, connection = await stalled(venue, "otto", "BROKER")
    first = slow.sequence
    sender = await venue.connect("otto")
    sender.writer.write(flood(8000))
    await sender.reader.readexactly(8000 * (otto.OrderAcceptedShort.size + otto.OrderCanceled.size + 6))

    stream = connection.cursor.stream
    assert stream.size - connection.cursor.offset > 400_000
    assert len(stream.newest) <= 1 << 17 and stream.file.written == stream.file.size
    assert connection._transport.get_write_buffer_size() < 400_000
    slow.writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
    connection._transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 20)
    assert [await slow.packet() for _ in range(16_000)] == (await whole_stream(venue, "otto"))[first - 1 :]
    slow.close()


async def test_unread_replies_are_bounded(venue, monkeypatch):
    monkeypatch.setattr(cursor, "MAX_UNSEQUENCED", 1 << 20)
    maker, connection = await stalled(venue, "sqf", "MAKER")
    maker.writer.write(packets(block(*[quote(series=99)] * 200, form=sqf.QuoteBlockDetailed)) * 300)
    async with asyncio.timeout(TIMEOUT):
        while not connection.closing:
            await asyncio.sleep(0)
    *replies, last = await maker.until_closed()
    assert last == b"+more than 1 MiB of replies are waiting: read what is sent"
    assert {type(sqf.decode(each[1:])) for each in replies} == {sqf.QuoteBlockReplyDetailed}
    maker.close()


async def test_a_closing_connection_that_never_reads_is_cut(venue):
    wire, _ = await stalled(venue, "otto", "BROKER")
    wire.writer.write(flood(3000) + soup.packet(b"?"))
    (connection,) = venue.server.connections.values()
    async with asyncio.timeout(TIMEOUT):
        while not connection.closing:
            await asyncio.sleep(0)
    venue.server.tick(monotonic() + 6)
    await venue.call("GET", "/healthz")
    assert venue.server.connections == {}
    wire.close()


async def test_a_client_that_shuts_its_own_side_gets_its_replies(venue):
    wire = await venue.connect("otto")
    wire.send(bid := buy(1, 5, "1.00"))
    wire.writer.write_eof()
    assert await wire.until_closed() == [b"S" + accepted(bid).encode()]


async def test_connections_beyond_the_limit_are_told_so(start_venue):
    venue = await start_venue(limits={"connections": 2})
    broker, idle = await venue.connect("otto"), await venue.open("top")
    await venue.connect("depth")
    refusal = [b"+the exchange takes at most 2 connections"]
    assert await idle.until_closed() == refusal
    for _ in range(70):  # none of them closes its own side
        assert await (await venue.open("sqf")).until_closed() == refusal
    assert len(venue.server.connections) == 2 + 64
    assert await broker.ask(bid := buy(1, 5, "1.00")) == [accepted(bid)]
    await broker.log_out()
    await venue.connect("otto")


async def test_a_lockout_ends(start_venue, monkeypatch):
    venue = await start_venue(limits={"failed_logins": 2})

    async def answer(password):
        wire = await venue.open("otto")
        wire.writer.write(soup.packet(soup.LOGIN_REQUEST, soup.LoginRequest("BROKER", password).encode()))
        return await wire.packet()

    refusal = b"+too many failed logins as this user: wait 10 seconds"
    assert [await answer(each) for each in ("one", "two", "secret")] == [b"JA", b"JA", refusal]
    monkeypatch.setattr(logins, "WINDOW_SECONDS", 0)
    assert (await answer("secret"))[:1] == soup.LOGIN_ACCEPTED


async def test_open_orders_are_limited_for_each_login_and_class(start_venue):
    venue = await start_venue(limits={"open_orders": 2})
    wire = await venue.connect("otto")
    bids = [buy(number, 1, "1.00") for number in (1, 2, 3)]
    elsewhere, again = buy(4, 1, "1.00", series=ABC), buy(5, 1, "1.00")
    assert await wire.ask(*bids, elsewhere, cancel(bids[0]), again) == [
        *map(accepted, bids[:2]),
        rejected(bids[2], 112),
        accepted(elsewhere),
        cancelled(bids[0], "U"),
        accepted(again),
    ]
    assert await (await venue.connect("otto", "OTHER")).ask(bid := buy(6, 1, "1.00", "BRK2")) == [
        accepted(bid)
    ]


async def test_a_body_that_is_too_large_is_refused(venue):
    headers = {"Authorization": f"Bearer {venue.token}"}
    body = io.BytesIO(b" " * (MAX_BODY + 1))
    async with venue.http.post("/api/clock/advance", data=body, headers=headers) as response:
        assert response.status == 413
        assert (await response.json())["error"] == "a request's body may be at most 4 MiB"


async def test_idle_http_connections_cannot_keep_staff_out(start_venue, monkeypatch):
    monkeypatch.setattr(descriptors, "_HTTP", 3)
    venue = await start_venue()
    await venue.call("GET", "/api/clock")
    idle = [await asyncio.open_connection("127.0.0.1", venue.ports["http"]) for _ in range(3)]
    head, _, body = (await asyncio.wait_for(idle[0][0].read(), TIMEOUT)).partition(b"\r\n\r\n")
    assert head.startswith(b"HTTP/1.1 503 ")
    assert json.loads(body)["error"] == "the control API takes at most 3 connections"
    first, second = await asyncio.gather(venue.call("GET", "/api/clock"), venue.call("GET", "/api/clock"))
    assert first == second
    for _, writer in idle:
        writer.close()


def test_a_config_that_is_too_large_is_refused(tmp_path):
    with (tmp_path / "venue.toml").open("wb") as file:
        file.truncate((64 << 20) + 1)
    with pytest.raises(ConfigError, match="64 MiB"):
        load_config(tmp_path / "venue.toml")


def test_old_ids_overflow_into_further_tables(monkeypatch):
    monkeypatch.setattr(used_ids, "_FIRST_TABLE", 2)
    used = used_ids.OldIds()
    for number in range(0, 10_000, 2):
        used.add(b"%016d" % number)
    assert [number for number in range(10_000) if b"%016d" % number in used] == list(range(0, 10_000, 2))


def test_every_sequenced_packet_fits_what_a_stream_reads_for_one():
    sequenced = [each for module in (otto, sqf, top, depth) for each in module.MESSAGES if each.sequenced]
    assert max(each.size for each in sequenced) + 3 <= SHORT_PACKET


async def test_nothing_keeps_a_past_session_in_memory(start_venue):
    venue = await start_venue(feeds={"top": free_table()})
    wire = await venue.connect("otto")
    await wire.ask(buy(1, 5, "1.00", routing="N", tif="G"), sell(2, 1, "1.00"))
    past = weakref.ref(venue.sequencer.day)
    await venue.advance(days=1)
    await wire.until_closed()
    await venue.call("GET", "/healthz")
    gc.collect()
    assert past() is None


async def test_trades_that_have_left_memory_can_be_busted_and_reported_across_a_reset(venue):
    wire = await venue.connect("otto")
    await wire.ask(otto.SubscriptionRequest(firm_id="BRK1", cl_request_id="S", subscription=""))
    wire.writer.write(packets(sell("ALL", 9000, "1.00")) + flood(5000))
    await wire.reader.readexactly(5000 * (otto.OrderAcceptedShort.size + 2 * otto.OrderExecuted.size + 9))
    for cross_id in (1, 4097, 5000):
        busted = await venue.call("POST", f"/api/trades/{cross_id}/bust")
        assert busted["match_ids"] == [2 * cross_id - 1, 2 * cross_id]
    headers = {"Authorization": f"Bearer {venue.token}"}
    async with venue.http.get("/api/reports/trades?format=csv", headers=headers) as report:
        venue.sequencer.reset()
        assert (await report.read()).count(b"\n") == 1 + 2 * 5000
