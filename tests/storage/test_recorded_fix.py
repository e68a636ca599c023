"""Data folders with FIX and CTI streams that a real server left. Every release must open them whole."""

import json
import shutil
from pathlib import Path

import pytest

from bxsim.exchange.config import load_config
from tests.support.data_folders import whole_stream
from tests.support.fix_wire import FixWire, brief, order
from tests.support.in_process import Venue
from tests.support.otto_messages import sell

FOLDERS = sorted(each.parent for each in (Path(__file__).parent / "recorded").glob("*/*/received.json"))
ENVELOPE = (9, 10, 43, 52, 122)


@pytest.fixture(params=FOLDERS, ids=lambda folder: f"{folder.parent.name}-{folder.name}")
def folder(request):
    return request.param


@pytest.fixture
def received(folder):
    return json.loads((folder / "received.json").read_text())


@pytest.fixture
async def venue(folder, tmp_path):
    data = shutil.copytree(folder / "data", tmp_path / "data")
    async with Venue(load_config(folder / "venue.toml"), data=data) as venue:
        yield venue


def reports(messages):
    return [
        {int(tag): value for tag, value in each.items() if int(tag) not in ENVELOPE}
        for each in messages
        if "17" in each or 17 in each
    ]


@pytest.mark.parametrize("port", ["fix", "drop"])
async def test_a_resend_gives_the_reports_that_were_sent(venue, received, port):
    wire = await FixWire.connect(venue, port, number=received["next"][port])
    assert reports(await wire.ask(("2", "7=1|16=0|"))) == reports(received[port]) != []


async def test_the_clearing_feed_is_as_it_was(venue, received):
    assert [each.hex() for each in await whole_stream(venue, "cti")] == received["cti"]


async def test_ids_stay_used_and_orders_keep_their_chains(venue, received):
    broker = await FixWire.connect(venue, number=received["next"]["fix"])
    assert await broker.ask(*(order(each, "B", 1, "0.50") for each in ("FIRST", "REJECTED"))) == []
    other = await venue.connect("otto", "OTHER")
    await other.ask(sell("AFTER", 5, "1.00", "BRK2"))
    assert brief(await broker.heard(), 11, 1, 32, 31, 14, 151) == [
        "11=REPLACED 32=4 31=1.10 14=6 151=0",
        "11=CARRIED 1=ACCOUNT 32=1 31=1.00 14=5 151=5",
    ]
