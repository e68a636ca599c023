"""An exception in one class, a full disk, and a log that cannot be written."""

import asyncio
import json
import signal
import sys
from time import monotonic

import pytest
import structlog

from bxsim.exchange.cli import logs
from bxsim.exchange.int_table import IntTable
from bxsim.exchange.storage.folder import sessions
from bxsim.protocol import mold, otto, soup, top
from tests.support.child_process import Child
from tests.support.commands import bxsim
from tests.support.data_folders import latest, whole_stream
from tests.support.feed_messages import state
from tests.support.otto_messages import accepted, buy, cancel, filled, rejected, sell
from tests.support.small_venue import ABC, CALL, MAKER, TAKER, XYZ_CALL, XYZ_PUT, timestamp
from tests.support.sqf_messages import answered, block, quote
from tests.support.udp import Datagrams

HALTED = otto.RejectCode.HALTED
ROOM = 30_000
# No file can grow beyond ROOM bytes, until a signal lifts the limit.
ON_A_SMALL_DISK = f"""
import resource, signal
from bxsim.exchange.cli.main import main
size, usual = resource.RLIMIT_FSIZE, resource.getrlimit(resource.RLIMIT_FSIZE)
signal.signal(signal.SIGUSR1, lambda *_: resource.setrlimit(size, usual))
resource.setrlimit(size, ({ROOM}, usual[1]))
main()
"""


def break_matching(day):
    day.classes[0].engine.state.books[XYZ_CALL].bids.levels.clear()


def break_publishing(day):
    day.venue.products[0].references = IntTable()


def halts(*series):
    return [
        otto.TradingAction(timestamp=timestamp(0), product_id=1, instrument_id=each, trading_state="H")
        for each in series
    ]


async def test_a_failed_class_cancels_its_orders_at_the_close_and_carries_none(site, logged):
    venue = await site.start()
    broker = await venue.connect("otto")
    await broker.ask(doomed := buy(1, 5, "1.00"), buy(2, 5, "0.80", routing="N", tif="G"))
    break_publishing(venue.sequencer.day)
    await broker.ask(sell(3, 10, "0.80"), cancel(doomed))
    await venue.advance(to="16:00:00")
    ended = [each.cl_ord_id for each in await broker.heard() if isinstance(each, otto.OrderCanceled)]
    await venue.advance(days=1)
    assert (ended, (await venue.call("GET", f"/api/books/{CALL}"))["bids"]) == (["1", "2", "3"], [])


@pytest.mark.parametrize("corrupt", [break_matching, break_publishing])
async def test_an_exception_halts_its_class_and_the_others_trade_on(site, logged, corrupt):
    venue = await site.start()
    broker, maker = await venue.connect("otto"), await venue.connect("sqf", "MAKER")
    await broker.ask(doomed := buy(1, 5, "1.00"), buy(2, 5, "0.80", routing="N", tif="G"), buy(3, 5, "0.90"))
    feed = await venue.connect("top")
    corrupt(venue.sequencer.day)

    late, bid, ask = sell(4, 5, "0.90"), buy(5, 5, "1.00", series=ABC), sell(6, 5, "1.00", series=ABC)
    replies = await broker.ask(cancel(doomed), late, bid, ask)
    assert replies[1:] == [
        *halts(XYZ_CALL, XYZ_PUT),
        rejected(late, HALTED),
        accepted(bid),
        accepted(ask),
        *filled(bid, 5, "1.00", MAKER, 1, 1),
        *filled(ask, 5, "1.00", TAKER, 1, 2),
    ]
    printed = await feed.heard()
    assert printed[:2] == [state("H", XYZ_CALL), state("H", XYZ_PUT)]
    assert [each.instrument_id for each in printed if isinstance(each, top.Trade)] == [ABC]
    await maker.heard()
    quotes = block(quote((5, "1.00")), quote((5, "1.00"), series=ABC))
    assert await maker.ask(quotes) == [answered(quotes, "P", 1)]

    loud = [each for each in logged if each["event"] == "class halted for the day by an internal error"]
    assert [(each["symbol"], each["log_level"]) for each in loud] == [("XYZ", "error")]
    assert await venue.call("GET", "/healthz") == {"status": "degraded", "failed_classes": ["XYZ"]}
    assert (await venue.request("POST", "/api/classes/XYZ/resume"))[0] == 409

    await venue.advance(days=1)
    venue = await site.restart()
    assert await venue.call("GET", "/healthz") == {"status": "ok"}
    book = await venue.call("GET", f"/api/books/{CALL}")
    assert (book["state"], [each["order_id"] for each in book["bids"]]) == ("trading", [])


async def fill_the_disk(venue, wire):
    """Sends orders until one goes unanswered, and gives them all."""
    bids = []
    while True:
        bids.append(buy(len(bids) + 1, 1, "1.00"))
        wire.send(bids[-1])
        reply = asyncio.ensure_future(wire.receive())
        while not reply.done():
            if (await venue.request("GET", "/healthz"))[0] == 503 and not reply.done():
                reply.cancel()
                await asyncio.wait([reply])
                return bids
        assert reply.result() == accepted(bids[-1])


@pytest.mark.parametrize("log_is_on_it", [False, True])
async def test_a_full_disk_stops_input_until_there_is_room(tmp_path, log_is_on_it):
    (tmp_path / "log").write_text("\n" * ROOM * log_is_on_it)
    with Datagrams() as listener:
        child = Child(
            tmp_path, command=(sys.executable, "-c", ON_A_SMALL_DISK), feeds={"depth": listener.table}
        )
        async with child as venue:
            wire = await venue.connect("otto")
            bids = await fill_the_disk(venue, wire)
            assert latest(venue.data).stat().st_size == ROOM
            recorded = bxsim("decode", venue.data).output.count("NewOrderShort")
            assert recorded in (len(bids) - 1, len(bids))  # the limit may come in the record after it
            assert await venue.request("GET", "/healthz") == (
                503,
                {"error": "the data folder cannot be written: File too large", "field": None},
            )
            assert (await venue.request("POST", "/api/classes/XYZ/halt"))[0] == 507
            wire.send(waiting := buy(len(bids) + 1, 1, "1.00"))
            listener.waiting()
            listener.send(mold.Request("", 10**6, 1), venue.ports["depth_request"])
            assert (await listener.receive()).sequence == 16 + len(bids) - 1

            venue.process.send_signal(signal.SIGUSR1)
            assert await wire.heard() == [accepted(bids[-1]), accepted(waiting)]
            assert await venue.call("GET", "/healthz") == {"status": "ok"}
            assert venue.stop() == 0
    assert "Traceback" not in venue.log()
    assert venue.log().count("cannot be written: taking no input") >= (not log_is_on_it)
    assert venue.log().count("can be written again") == 1
    assert bxsim("replay", venue.data).exit_code == 0


async def test_staff_can_list_cut_and_reset_on_a_full_disk(tmp_path):
    async with Child(tmp_path, command=(sys.executable, "-c", ON_A_SMALL_DISK)) as venue:
        wire, other = await venue.connect("otto"), await venue.connect("otto", "OTHER")
        await fill_the_disk(venue, wire)
        assert [each["login"] for each in await venue.call("GET", "/api/connections")] == ["BROKER", "OTHER"]
        assert (await venue.call("GET", "/api/logins"))[0]["login"] == "MAKER"
        assert await venue.call("GET", "/api/faults") == []
        assert (await venue.request("GET", f"/api/books/{CALL}"))[0] == 507
        assert await venue.call("POST", "/api/logins/BROKER/cut") == {"cut": 1}
        assert await wire.until_closed() == []

        await venue.call("POST", "/api/reset")
        assert await other.until_closed() == [soup.END_OF_SESSION]
        assert await venue.call("GET", "/healthz") == {"status": "ok"}
        assert await (await venue.connect("otto")).ask(bid := buy(1, 5, "1.00")) == [accepted(bid)]
        assert venue.stop() == 0
    assert "Traceback" not in venue.log()
    assert bxsim("replay", venue.data).exit_code == 0


async def test_a_stop_on_a_full_disk_keeps_all_that_was_answered(tmp_path):
    async with Child(tmp_path, command=(sys.executable, "-c", ON_A_SMALL_DISK)) as venue:
        bids = await fill_the_disk(venue, await venue.connect("otto"))
        assert venue.stop() == 0
    async with Child(tmp_path) as venue:
        await (await venue.connect("otto")).ask(*bids)
        stream = [otto.decode(each[1:]) for each in await whole_stream(venue, "otto")]
        assert [each for each in stream if isinstance(each, otto.OrderAcceptedShort)] == list(
            map(accepted, bids)
        )


async def test_the_next_day_waits_until_its_folder_can_be_made(site, logged):
    venue = await site.start()
    wire = await venue.connect("otto")
    await wire.ask(buy(1, 5, "1.00", routing="N", tif="G"))
    (site.data / ".new-session").write_text("in the way")
    assert (await venue.request("POST", "/api/clock/advance", {"days": 1}))[0] == 507
    wire.writer.write(soup.packet(soup.CLIENT_HEARTBEAT))
    for _ in range(3):
        assert (await venue.request("GET", "/healthz"))[0] == 503
    venue.server.tick(monotonic() + 60)  # a client that is not being read is not silent
    (site.data / ".new-session").unlink()

    assert (await venue.call("GET", "/api/clock"))["now"] == "2026-12-22T09:30:00.000-05:00"
    assert (await wire.until_closed())[-1] == soup.END_OF_SESSION
    assert [each["log_level"] for each in logged if "be written" in each["event"]] == ["error", "warning"]
    assert len((await venue.call("GET", f"/api/books/{CALL}"))["bids"]) == 1
    assert len(sessions(site.data)) == 2


async def test_a_stream_whose_file_has_gone_ends_only_its_readers(site):
    venue = await site.start()
    wire = await venue.connect("otto")
    venue.sequencer.store()
    latest(site.data, "top.stream").unlink()
    for sequence in (1, 5):
        reader = await venue.open("top")
        login = soup.LoginRequest("BROKER", "secret", sequence=sequence)
        reader.writer.write(soup.packet(soup.LOGIN_REQUEST, login.encode()))
        last = (await reader.until_closed())[-1]
        assert last == b"+the stream can no longer be read: No such file or directory"
    assert await wire.ask(bid := buy(1, 5, "1.00")) == [accepted(bid)]


async def test_a_log_that_nobody_reads_stalls_nothing(tmp_path):
    async with Child(tmp_path, piped=True) as venue:
        for _ in range(800):
            wire = await venue.open("otto")
            wire.writer.write(soup.packet(b"?"))
            assert await wire.until_closed() == [b"+unknown SoupBinTCP packet type b'?'"]
            wire.close()
        assert venue.stop() == 0
        assert 0 < venue.process.stderr.read().count(b"protocol fault") < 800


def test_one_kind_of_log_line_is_rationed(capsys, monkeypatch):
    logs.configure("info")
    for _ in range(logs.LINES_A_MINUTE + 5):
        structlog.get_logger().warning("protocol fault")
    structlog.get_logger().info("another")
    monkeypatch.setattr(logs, "monotonic", lambda: monotonic() + 61)
    structlog.get_logger().warning("protocol fault")
    lines = [json.loads(each) for each in capsys.readouterr().err.splitlines()]
    assert [(each["event"], each.get("omitted_before")) for each in lines[logs.LINES_A_MINUTE :]] == [
        ("another", None),
        ("protocol fault", 5),
    ]
