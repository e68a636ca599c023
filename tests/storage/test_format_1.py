"""A stored data folder of format 1, which every release must open whole."""

import json
import shutil
from pathlib import Path

import pytest

from bxsim.exchange.config import load_config
from bxsim.protocol import otto
from tests.support.commands import bxsim
from tests.support.data_folders import as_far_as, latest, packets_in, whole_stream
from tests.support.in_process import Venue
from tests.support.otto_messages import buy, cancel
from tests.support.small_venue import CALL

STORED = Path(__file__).parent / "format_1"


@pytest.fixture
async def venue(tmp_path):
    data = shutil.copytree(STORED / "data", tmp_path / "data")
    async with Venue(load_config(STORED / "venue.toml"), data=data) as venue:
        yield venue


async def test_the_venue_is_as_it_was(venue):
    stored = json.loads((STORED / "answers.json").read_text())
    assert as_far_as({path: await venue.call("GET", path) for path in stored}, stored) == stored

    assert stored["/api/appointments"]["appointments"]["ABC"]["lmm"] == "MM3"
    assert any(float(row["quoted_seconds"]) for row in stored["/api/reports/obligations?period=month"])
    assert all(each["open_interest"] for each in stored["/api/classes/XYZ/series"]["series"])


async def test_every_stream_is_sent_again_byte_for_byte(venue):
    files = sorted(latest(STORED / "data").parent.glob("*.stream"))
    assert len(files) == 8
    for path in files:
        port, _, login = path.stem.partition("-")
        assert await whole_stream(venue, port, login or "BROKER") == packets_in(path)


async def test_its_orders_ids_and_timers_are_alive(venue):
    other = await venue.connect("otto", "OTHER")
    assert await other.ask(buy("TRADED", 1, "0.30", "BRK2")) == []
    await venue.advance(150)
    routed, _ = await other.heard()
    assert (routed.cl_ord_id, routed.quantity, routed.liquidity) == ("ROUTING", 4, otto.Liquidity.ROUTED_OUT)

    await venue.advance(days=1)
    assert [each["size"] for each in (await venue.call("GET", f"/api/books/{CALL}"))["bids"]] == [7]
    (cancelled,) = await (await venue.connect("otto")).ask(cancel(buy("LASTING", 10, "0.50")))
    assert (type(cancelled), cancelled.cl_ord_id) == (otto.OrderCanceled, "LASTING")


def test_it_is_told_from_damage_and_decodes():
    result = bxsim("replay", STORED / "data")
    assert result.output.count("another release's rules: the files are as bxsim 0.1.0 wrote them") == 2
    lines = bxsim("decode", STORED / "data", "--order", "LASTING").output.splitlines()
    assert ["NewOrderRoutable" in lines[0], "CarriedOrder" in lines[1]] == [True, True]
