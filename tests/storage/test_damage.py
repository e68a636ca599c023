"""Data folders that are torn, damaged, taken, or written under other rules."""

import os

import msgspec
import pytest

from bxsim.exchange.storage import journal
from bxsim.exchange.storage.folder import sessions
from bxsim.exchange.storage.journal import DataError, JournalReader
from bxsim.protocol import soup
from tests.support.child_process import Child
from tests.support.commands import bxsim
from tests.support.data_folders import contents, flip, latest, whole_stream
from tests.support.otto_messages import accepted, buy, cancel, cancelled, sell
from tests.support.small_venue import CALL, SMALL, at
from tests.support.sqf_messages import block, quote

BIDS = [buy(number, number, "1.00") for number in range(1, 6)]


@pytest.fixture
async def crashed(site):
    """Five orders, and a crash. The last record is the fifth, whose reply is not in the stream's file yet."""
    site.crashes = True
    venue = await site.start()
    wire = await venue.connect("otto")
    for bid in BIDS:
        venue.sequencer.store()
        site.streams, site.last_record = contents(site.data, "*.stream"), latest(site.data).stat().st_size
        wire.send(bid)
        assert await wire.receive() == accepted(bid)
    await site.stop()
    for name, content in site.streams.items():
        (site.data / name).write_bytes(content)
    return site


async def sizes(venue):
    return [each["size"] for each in (await venue.call("GET", f"/api/books/{CALL}"))["bids"]]


async def refusal(site, **tables):
    """Why it does not start. No file may have changed."""
    before = contents(site.data)
    with pytest.raises(DataError) as error:
        await site.start(**tables)
    assert contents(site.data) == before
    return str(error.value)


def test_a_journal_may_be_cut_at_any_byte(crashed):
    path = latest(crashed.data)
    whole, records = path.read_bytes(), list(JournalReader(path))
    for end in range(crashed.last_record, len(whole)):
        path.write_bytes(whole[:end])
        assert list(JournalReader(path)) == records[:-1]


def test_no_changed_byte_before_the_last_record_goes_unnoticed(crashed):
    path = latest(crashed.data)
    for offset in [*range(40), *range(crashed.last_record - 400, crashed.last_record)]:
        flip(path, offset)
        with pytest.raises(DataError, match=r"is damaged at byte|is not a bxsim journal"):
            list(JournalReader(path))
        flip(path, offset)


@pytest.mark.parametrize(
    "tear",
    [
        lambda record: record[:5],
        lambda record: record[:-1],
        lambda record: record[:20] + bytes(5000),
        lambda record: bytes(len(record)),
        lambda record: record[:3] + b"whatever the disk held before",
    ],
)
async def test_a_torn_last_record_is_dropped(crashed, logged, tear):
    whole = latest(crashed.data).read_bytes()
    latest(crashed.data).write_bytes(whole[: crashed.last_record] + tear(whole[crashed.last_record :]))
    venue = await crashed.start()
    assert logged == [
        {"event": "dropped a torn last record", "at_byte": crashed.last_record, "log_level": "warning"}
    ]
    assert await (await venue.connect("otto")).ask(*BIDS) == [accepted(BIDS[-1])]
    assert await sizes(await crashed.restart()) == [1, 2, 3, 4, 5]


async def test_a_tear_that_takes_answered_inputs_is_an_error_in_the_log(crashed, logged):
    os.truncate(latest(crashed.data), crashed.last_record - 1)
    assert await sizes(await crashed.start()) == [1, 2, 3]
    withdrawn = next(each["bytes"] for each in logged if each["log_level"] == "error")
    assert sorted(withdrawn) == ["depth", "otto-BROKER", "top"]
    await crashed.stop()
    assert bxsim("replay", crashed.data).exit_code == 0


async def test_damage_in_the_journal_stops_the_start(crashed):
    path = latest(crashed.data)
    reader = JournalReader(path)
    first_input = reader.length
    flip(path, first_input + 15)
    assert await refusal(crashed) == (
        f"{path} is damaged at byte {first_input}: the record there fails its checksum"
    )


async def test_a_journal_that_is_missing_stops_the_start(crashed):
    latest(crashed.data).unlink()
    assert await refusal(crashed) == f"{latest(crashed.data)} cannot be read: No such file or directory"


async def test_a_journal_that_lacks_what_was_sent_stops_the_start(crashed):
    reader = JournalReader(latest(crashed.data))
    ends = [reader.length for _ in reader]
    os.truncate(reader.path, ends[-3])
    assert "beyond what the journal gives" in await refusal(crashed)


async def test_a_damaged_stream_stops_the_start_and_can_be_made_again(any_site):
    venue = await any_site.start()
    await (await venue.connect("otto")).ask(*BIDS)
    sent = await whole_stream(venue, "depth")
    venue.sequencer.store()
    await any_site.stop()
    flip(path := latest(any_site.data, "depth.stream"), 100)
    assert (await refusal(any_site)).startswith(f"{path} differs at byte 100 from what the journal gives")
    path.unlink()
    assert await whole_stream(await any_site.start(), "depth") == sent


async def test_zeros_that_a_power_cut_leaves_in_a_stream_are_written_again(crashed):
    path = latest(crashed.data, "otto-BROKER.stream")
    whole = path.read_bytes()
    path.write_bytes(whole[:-100] + bytes(4096))
    await crashed.start()
    crashed.venue.sequencer.store()
    assert path.read_bytes() == whole + soup.packet(soup.SEQUENCED, accepted(BIDS[-1]).encode())


@pytest.mark.parametrize(
    ("tables", "change"),
    [
        ({"venue": {"route_timer_ms": 300}}, "venue.route_timer_ms was 200 and is now 300"),
        ({"away_markets": [{"name": "CBOE"}]}, "away_markets had 2 entries and now has 1"),
        (
            {"classes": [SMALL["classes"][0], {**SMALL["classes"][1], "algorithm": "price_time"}]},
            "classes[1].algorithm was pro_rata and is now price_time",
        ),
    ],
)
async def test_a_changed_config_stops_the_start(crashed, tables, change):
    with latest(crashed.data).open("ab") as file:
        file.write(b"torn")  # not even this is mended
    assert (
        f"the config has changed since {sessions(crashed.data)[-1]} was written: {change}."
        in await refusal(crashed, **tables)
    )


async def test_what_no_message_depends_on_may_change(crashed):
    venue = await crashed.start(
        ports={"otto": 1234},
        storage={"sync": True},
        limits={"connections": 50},
        feeds={"replay_only": False},
        logins=[{**each, "password": "changed"} for each in SMALL["logins"]],
    )
    await (await venue.open("otto")).log_in("BROKER", "changed")
    assert await sizes(venue) == [1, 2, 3, 4, 5]


async def test_a_newer_format_is_refused(crashed):
    start = msgspec.structs.replace(JournalReader(latest(crashed.data)).start, format=99, config="unknown")
    latest(crashed.data).write_bytes(journal.heading(start))
    assert (await refusal(crashed)).endswith("has format 99; this release reads up to 1: upgrade it")


async def test_an_input_of_a_newer_release_is_refused(crashed):
    writer = journal.Journal(latest(crashed.data), crashed.last_record, False)
    writer.append(0, ["NotInventedYet"], False)
    writer.write()
    writer.close()
    assert f"the record at byte {crashed.last_record} is unknown to this release" in await refusal(crashed)


async def test_a_second_server_is_refused_and_leaves_the_first_alone(tmp_path):
    async with Child(tmp_path) as first:
        status, _, log = Child(tmp_path, piped=True).launch().outcome()
        assert (status, log) == (2, "bxsim: the data folder data is in use by another bxsim server\n")
        assert first.ready_file.exists()
        assert await (await first.connect("otto")).ask(BIDS[0]) == [accepted(BIDS[0])]


async def test_with_sync_a_reply_waits_for_the_disk(site, monkeypatch):
    venue = await site.start(storage={"sync": True})
    wire = await venue.connect("otto")
    await wire.heard()
    stream, fsync, synced = venue.sequencer.session.streams["otto-BROKER"], os.fsync, []

    def note(file):
        fsync(file)
        if os.path.samestat(os.fstat(file), latest(site.data).stat()):
            synced.append((b"SYNCED" in latest(site.data).read_bytes(), stream.count))

    monkeypatch.setattr(os, "fsync", note)
    wire.send(buy("SYNCED", 1, "1.00"))
    await wire.receive()
    assert synced == [(True, stream.count - 1)]


async def trade_under_another_rule(site):
    logins = [
        {**each, "cancel_orders_on_disconnect": each["username"] == "OTHER"} for each in SMALL["logins"]
    ]
    venue = await site.start(logins=logins)
    # The release that runs the day takes the wrong firm for the LMM, and so allocates differently.
    venue.sequencer.day.classes[0].engine.state.lmm = "MM1"
    broker = await venue.connect("otto")
    await broker.ask(buy(1, 10, "1.00", capacity="F"))
    await (await venue.connect("sqf", "MAKER")).ask(block(quote((10, "1.00"), (10, "1.10"))))
    await (await venue.connect("otto", "OTHER")).ask(buy(2, 7, "0.90", "BRK2"), sell(3, 4, "1.00", "BRK2"))
    await venue.advance(to="10:00:00")
    venue.sequencer.store()
    return venue


async def test_a_day_that_this_release_would_run_differently_goes_on_from_its_data(site, logged):
    venue = await trade_under_another_rule(site)
    quoting = await venue.call("GET", "/api/reports/obligations")
    await site.stop()
    old = contents(sessions(site.data)[0])

    venue = await site.start()
    assert any("rules differ" in each["event"] for each in logged)
    clock = await venue.call("GET", "/api/clock")
    assert (clock["session"], clock["time"]) == ("2612210002", "10:00:00.000")
    assert contents(sessions(site.data)[0]) == old
    assert await venue.call("GET", "/api/reports/obligations") == quoting
    assert await sizes(venue) == [10]  # as the day left it, less what the disconnects took
    lasting = buy(1, 10, "1.00")
    assert await (await venue.connect("otto")).ask(cancel(lasting)) == [cancelled(lasting, "U", at("10:00"))]
    assert await sizes(await site.restart()) == []


async def test_such_a_day_needs_a_clean_stop(site):
    site.crashes = True
    await trade_under_another_rule(site)
    await site.stop()
    assert "start that release and stop it cleanly" in await refusal(site)
