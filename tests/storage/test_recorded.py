"""Data folders that a real server left when it was stopped or killed. Every release must open them whole."""

import json
import re
import shutil
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from bxsim.exchange.config import load_config
from bxsim.exchange.storage.journal import DataError
from bxsim.protocol import otto
from bxsim.protocol.layout import span
from tests.storage.recorded import days
from tests.support.commands import bxsim
from tests.support.data_folders import as_far_as, contents, flip, latest, packets_in, whole_stream
from tests.support.fix_wire import FixWire, brief, order
from tests.support.in_process import Venue
from tests.support.otto_messages import buy, sell
from tests.support.sqf_messages import block, quote

RECORDED = Path(__file__).parent / "recorded"
ENVELOPE = (9, 10, 43, 52, 122)


def folders_with(name):
    folders = sorted(each.parent for each in RECORDED.glob(f"*/*/{name}"))
    return [pytest.param(each, id=f"{each.parent.name}-{each.name}") for each in folders]


# In place of the fixture's folders, those with FIX and CTI streams.
with_fix = pytest.mark.parametrize("folder", folders_with("received.json"))


@pytest.fixture(params=folders_with("answers.json"))
def folder(request):
    return request.param


@pytest.fixture
def record(folder):
    return json.loads((folder / "answers.json").read_text())


@pytest.fixture
def received(folder):
    return json.loads((folder / "received.json").read_text())


@pytest.fixture
async def venue(folder, tmp_path):
    data = shutil.copytree(folder / "data", tmp_path / "data")
    async with Venue(load_config(folder / "venue.toml"), data=data) as venue:
        yield venue


def test_only_the_folder_of_a_kill_behind_a_trade_lacks_messages():
    lacking = {}
    for folder in (RECORDED / "format_1").iterdir():
        messages = json.loads((folder / "answers.json").read_text())["messages"]
        stored = {name: packets_in(latest(folder / "data", f"{name}.stream")) for name in messages}
        lacking[folder.name] = [name for name in messages if len(stored[name]) < len(messages[name])]
    assert (lacking["stopped"], lacking["killed"]) == ([], [])
    assert {"otto-BROKER", "otto-OTHER", "top", "depth"} <= set(lacking["killed_behind_a_trade"])


async def test_every_stream_begins_with_what_its_client_received(venue, record):
    since = {}
    for name, received in record["messages"].items():
        port, _, login = name.partition("-")
        stream = [each[1:] for each in await whole_stream(venue, port, login or "BROKER")]
        assert [each.hex() for each in stream[: len(received)]] == received, name
        since[name] = stream[len(received) :]
    assert (await venue.connect("otto")).accepted.session == record["session"]

    # The end cut every connection, which costs the login CUT its order and its quote.
    assert [name for name, messages in since.items() if messages] == ["otto-CUT", "top", "depth"]
    assert [otto.decode(each).cancel_reason for each in since["otto-CUT"]] == [otto.CancelReason.DISCONNECT]


async def test_the_answers_are_as_they_were_but_for_the_login_that_was_cut(venue, record, folder):
    stored = record["answers"]
    found = {path: await venue.call("GET", path) for path in stored}

    book = found[f"/api/books/{days.SERIES['CUT'][0]}"]
    assert (book["bids"], book["asks"], found["/api/orders?login=CUT"]["orders"]) == ([], [], [])
    (cut,) = stored["/api/orders?login=CUT"]["orders"]
    changed = [f"/api/orders/{cut['order_id']}/explain", *(path for path in stored if "CUT" in path)]
    for answers in (found, stored):
        answers["/api/participants"] = [each for each in answers["/api/participants"] if each["id"] != "CUT1"]
    # Release 0.1.0 had the second of these two Public Customers ahead of the first.
    stored["/api/books/XYZ270115C00085000"]["bids"].sort(key=lambda each: each["order_id"])
    if folder.parent.name == "format_1":  # it did not store that a wrong rule had rested this order at 1.20
        assert stored["/api/orders/8/explain"]["steps"].pop(1)["text"].startswith("rests at 1.20")
    for path in stored.keys() - changed:
        if path.endswith("/explain"):
            assert Counter(outline(stored[path])) <= Counter(outline(found[path])), path
        else:
            assert as_far_as(found[path], stored[path]) == stored[path], path


def outline(story):
    """Each step's time and first words. A later release may word the rest otherwise, and add steps."""
    return [(each["time"], *(re.findall(r"[\w.]+", each["text"])[:4])) for each in story.get("steps", [])]


async def test_used_ids_blocks_the_kill_switch_and_subscriptions_hold(venue):
    broker, other = await venue.connect("otto"), await venue.connect("otto", "OTHER")
    used = ("LAST-TRADE", "CANCELLED", "SMALLER-1", "GTC-FILLED", "AWAY-REPLACE-2")
    assert await broker.ask(*(buy(each, 1, "1.00", series=days.LAST) for each in used)) == []
    (refusal,) = await other.ask(buy("NEW", 1, "1.00", "BRK3", series=days.LAST))
    assert refusal.reject_code == otto.RejectCode.KILL_SWITCH

    maker = await venue.connect("sqf", "MAKER")
    blocked = [("MM2", days.TRIPPED), ("MM3", days.QUOTED), ("MM5", days.QUOTED)]
    replies = await maker.ask(*(block(quote((1, "0.90"), series=at), badge=badge) for badge, at in blocked))
    assert [each.replies[0].status for each in replies] == ["I", "I", "K"]

    heard = await other.ask(sell("AFTER", 1, "0.50", "BRK2", series=days.CARRIED))
    assert [type(each) for each in heard] == [otto.OrderAcceptedShort, otto.OrderExecuted]


async def test_orders_keep_their_priority_and_cross_ids_go_on(venue, record):
    broker, other = await venue.connect("otto"), await venue.connect("otto", "OTHER")
    await other.ask(sell("AFTER", 10, "1.50", "BRK2", series=days.LAST))
    fills = executions(await broker.heard())
    assert [(each.cl_ord_id, each.quantity) for each in fills] == [("SMALLER-2", 4), ("UNCHANGED", 5)]
    last = executions(otto.decode(bytes.fromhex(each)) for each in record["messages"]["otto-BROKER"])[-1]
    assert (last.cl_ord_id, fills[0].cross_id) == ("LAST-TRADE", last.cross_id + 1)


async def test_what_was_waiting_goes_on(venue):
    broker, other = await venue.connect("otto"), await venue.connect("otto", "OTHER")
    await venue.advance(30_000)
    await venue.call("POST", "/api/classes/HALT/resume")
    heard = await broker.heard() + await other.heard()
    assert [(each.cl_ord_id, each.quantity) for each in executions(heard)] == [
        ("ROUTE-TIMER", 3),
        ("AWAY-REPLACE-1", 3),
        ("OPENING-ONLY", 4),
        ("AWAY-CANCEL", 4),
        ("HALTED", 4),
    ]
    replaced = [(each.cl_ord_id, each.price) for each in heard if isinstance(each, otto.OrderReplaced)]
    assert replaced == [("AWAY-REPLACE-2", Decimal("0.60"))]
    assert [each.cl_ord_id for each in heard if isinstance(each, otto.OrderCanceled)] == ["AWAY-CANCEL"]


async def test_the_log_says_when_the_last_second_could_not_be_shown(logged, venue, folder):
    said = [each for each in logged if "last second" in each["event"]]
    assert len(said) == (folder.name == "killed_behind_a_trade")


async def test_the_next_start_changes_nothing(folder, tmp_path):
    data, states = shutil.copytree(folder / "data", tmp_path / "data"), []
    for _ in range(2):
        async with Venue(load_config(folder / "venue.toml"), data=data) as venue:
            states.append((contents(data, "*.stream"), await venue.call("GET", "/api/reports/trades")))
    assert states[0] == states[1]


@pytest.mark.parametrize("field", ["cl_ord_id", "price", "quantity", "order_id", "length"])
async def test_an_altered_fill_is_refused_and_nothing_is_touched(folder, tmp_path, field):
    data = shutil.copytree(folder / "data", tmp_path / "data")
    path = latest(data, "otto-BROKER.stream")
    fill = next(each[1:] for each in packets_in(path) if each[1:2] == otto.OrderExecuted.code)
    start = path.read_bytes().index(fill)
    flip(path, start - 2 if field == "length" else start + span(otto.OrderExecuted, field).stop - 3)
    before = contents(data)
    with pytest.raises(DataError, match="damaged"):
        await Venue(load_config(folder / "venue.toml"), data=data).__aenter__()
    assert contents(data) == before
    assert "cause     damage" in bxsim("replay", latest(data).parent).output


def executions(messages):
    return [each for each in messages if isinstance(each, otto.OrderExecuted)]


def reports(messages):
    return [
        {int(tag): value for tag, value in each.items() if int(tag) not in ENVELOPE}
        for each in messages
        if "17" in each or 17 in each
    ]


@pytest.mark.parametrize("port", ["fix", "drop"])
@with_fix
async def test_a_resend_gives_the_reports_that_were_sent(venue, received, port):
    wire = await FixWire.connect(venue, port, number=received["next"][port])
    assert reports(await wire.ask(("2", "7=1|16=0|"))) == reports(received[port]) != []


@with_fix
async def test_the_clearing_feed_is_as_it_was(venue, received):
    assert [each.hex() for each in await whole_stream(venue, "cti")] == received["cti"]


@with_fix
async def test_ids_stay_used_and_orders_keep_their_chains(venue, received):
    broker = await FixWire.connect(venue, number=received["next"]["fix"])
    assert await broker.ask(*(order(each, "B", 1, "0.50") for each in ("FIRST", "REJECTED"))) == []
    other = await venue.connect("otto", "OTHER")
    await other.ask(sell("AFTER", 5, "1.00", "BRK2"))
    assert brief(await broker.heard(), 11, 1, 32, 31, 14, 151) == [
        "11=REPLACED 32=4 31=1.10 14=6 151=0",
        "11=CARRIED 1=ACCOUNT 32=1 31=1.00 14=5 151=5",
    ]
