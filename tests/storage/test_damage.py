"""Data folders that are torn, damaged or taken."""

import os

import msgspec
import pytest

from bxsim.exchange.storage import journal
from bxsim.exchange.storage.journal import DataError, JournalReader
from bxsim.protocol import soup
from tests.support.child_process import Child
from tests.support.commands import bxsim
from tests.support.data_folders import contents, flip, latest, whole_stream
from tests.support.otto_messages import accepted, buy, sell
from tests.support.small_venue import CALL, SMALL

BIDS = [buy(number, number, "1.00") for number in range(1, 6)]


@pytest.fixture
async def crashed(site):
    """Five orders, and a crash just after the fifth was written to the journal."""
    site.crashes = True
    venue = await site.start()
    wire = await venue.connect("otto")
    for bid in BIDS:
        venue.sequencer.store()
        site.streams, site.last_record = contents(site.data, "*.stream"), latest(site.data).stat().st_size
        wire.send(bid)
        assert await wire.receive() == accepted(bid)
    await site.stop()
    reader = JournalReader(latest(site.data))
    os.truncate(reader.path, [reader.length for _ in reader][-1])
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
    reader = JournalReader(latest(crashed.data))
    os.truncate(reader.path, [reader.length for _ in reader][-2] - 1)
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
    assert (await refusal(crashed)).endswith("has format 99; this release reads up to 3: upgrade it")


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


@pytest.fixture
async def stopped(site):
    venue = await site.start()
    await (await venue.connect("otto")).ask(*BIDS, sell(6, 1, "1.00"))
    await site.stop()
    return site


@pytest.mark.parametrize("name", ["checkpoint-*", "trades"])
async def test_what_the_journal_gives_again_may_be_damaged(stopped, logged, name):
    (path,) = stopped.data.glob(f"*/{name}")
    flip(path, 40)
    assert "is damaged" in bxsim("replay", stopped.data).output
    venue = await stopped.start()
    assert await sizes(venue) == [2, 3, 4, 5]
    assert len(await venue.call("GET", "/api/reports/trades")) == 2
    await stopped.stop()
    assert bxsim("replay", stopped.data).exit_code == 0


@pytest.mark.parametrize("damage", [lambda path: flip(path, 40), os.unlink])
async def test_a_checkpoint_that_the_journal_does_not_give_is_needed(stopped, damage):
    stopped.crashes = True
    await stopped.start(away_markets=[*SMALL["away_markets"], {"name": "BOX"}])
    await stopped.stop()
    (path,) = stopped.data.glob("*/checkpoint-*")
    damage(path)
    assert (await refusal(stopped)).startswith(str(path))


async def test_a_journal_that_is_shorter_than_its_checkpoint_stops_the_start(stopped):
    os.truncate(latest(stopped.data), latest(stopped.data).stat().st_size - 3)
    assert "journal is damaged" in await refusal(stopped)
