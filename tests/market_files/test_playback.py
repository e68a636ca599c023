"""A recording played as the away markets."""

import asyncio
import datetime as dt
import shutil
from pathlib import Path

import pytest

from bxsim.clients import Address, OrderClient
from bxsim.exchange.day import inputs
from bxsim.exchange.market_files.recording import DAY, Recording
from bxsim.exchange.storage.journal import JournalReader
from tests.support.commands import bxsim
from tests.support.in_process import Venue
from tests.support.small_venue import CALL, small_config

BURST = f"""\
time,symbol,market,bid,bid size,ask,ask size,price
09:29:00,{CALL},,1.00,5,1.10,5,
09:30:01,{CALL},ISE,1.00,7,1.12,7,
09:30:01.150,XYZ,,100.48,,100.52,,100.50
09:30:01.150,{CALL},cboe,1.05,5,1.20,5,
09:30:02,{CALL},ISE,0,0,1.30,2,
"""


@pytest.fixture
def playing(tmp_path):
    def playing(text, clock="manual", classes=None, **settings):
        (tmp_path / "burst.csv").write_text(text)
        tables = {"classes": classes, "participants": [], "logins": []} if classes else {}
        config = small_config(playback={"file": str(tmp_path / "burst.csv"), **settings}, **tables)
        return Venue(config, clock=clock, data=tmp_path / "data")

    return playing


async def offers(venue):
    return {
        name: each["ask"]
        for name, each in (await venue.call("GET", f"/api/books/{CALL}"))["away"].items()
        if each["ask"]
    }


async def status(venue):
    return await venue.call("GET", "/api/playback")


def played(folder):
    """The offers in every journal of a data folder."""
    records = (each for path in sorted(folder.glob("*/journal")) for each in JournalReader(path))
    return [each.input.ask for each in records if isinstance(each.input, inputs.AwayQuoted)]


async def test_rows_and_timers_come_in_the_order_of_their_times(playing):
    async with playing(BURST) as venue, OrderClient(Address(**venue.ports), "BROKER", "secret") as broker:
        assert await offers(venue) == {"CBOE": "1.10"}
        await venue.advance(1000)
        assert await offers(venue) == {"CBOE": "1.10", "ISE": "1.12"}
        order = await broker.buy(CALL, 4, "1.15", routing="seek")
        await venue.advance(5000)  # CBOE's 1.10 has gone when the Route Timer ends, and ISE's 1.12 not yet
        assert [(each.quantity, str(each.price)) for each in (await order.wait()).fills] == [(4, "1.12")]
        assert await offers(venue) == {"CBOE": "1.20", "ISE": "1.30"}
        underlying = await venue.call("GET", "/api/classes/XYZ")
        assert [underlying[each] for each in ("bid", "price", "ask")] == ["100.48", "100.50", "100.52"]
        assert [(await status(venue))[each] for each in ("rows", "next", "left_out")] == [5, None, []]


@pytest.mark.parametrize("killed", [False, True])
async def test_a_restart_and_the_next_day_play_nothing_twice(playing, tmp_path, killed):
    data = tmp_path / "data"
    async with playing(BURST) as venue:
        await venue.advance(1100)
        shutil.copytree(data, tmp_path / "as it was")
    if killed:
        shutil.rmtree(data)
        shutil.move(tmp_path / "as it was", data)
    async with playing(BURST) as venue:
        assert (await status(venue))["next"].startswith("2026-12-21T09:30:01.150")
        await venue.advance(days=1)
    async with playing(BURST) as venue:
        await venue.advance(60_000)
        assert await offers(venue) == {}
    assert played(data) == [110, 112, 120, 130]
    (tmp_path / "burst.csv").unlink()
    assert bxsim("replay", data).exit_code == 0


async def test_a_reset_and_a_call_play_it_again(playing, tmp_path):
    async with playing(BURST) as venue:
        await venue.advance(5000)
        await venue.call("POST", "/api/reset")
        assert await offers(venue) == {"CBOE": "1.10"}
        await venue.advance(to="10:00:00")
        assert (await venue.call("POST", "/api/playback"))["next"].startswith("2026-12-21T10:01:01.000")
        assert await offers(venue) == {"CBOE": "1.10", "ISE": "1.30"}
    assert played(tmp_path / "data") == [110, 112, 120, 130] * 2 + [110]


async def test_a_recording_of_other_days_begins_on_the_venues_first(playing):
    text = f"timestamp,symbol,bid,ask\n2020-03-02 09:31,{CALL},1,1.10\n2020-03-03 09:31,{CALL},1,1.20\n"
    async with playing(text) as venue:
        for moment, expected in (
            ("2026-12-21T09:31", {"CBOE": "1.10"}),
            ("2026-12-22T09:30", {}),
            ("09:31", {"CBOE": "1.20"}),
        ):
            await venue.advance(to=moment)
            assert await offers(venue) == expected


@pytest.mark.parametrize(("clock", "settings"), [("running", {"at": "start"}), ("wall", {})])
async def test_a_moving_clock_plays_it_by_itself(playing, clock, settings):
    text = "time,symbol,price\n" + "".join(f"14:00:00.0{n:02},XYZ,{100 + n}\n" for n in range(1, 31))
    async with playing(text, clock, **settings) as venue, asyncio.timeout(10):
        day = venue.sequencer.day
        while day.played.rows < 30:  # no call to the venue, which would make it look
            await asyncio.sleep(0.01)
            day = venue.sequencer.day
        assert (await venue.call("GET", "/api/classes/XYZ"))["price"] == "130.00"


async def test_a_move_lists_the_series_that_a_later_row_quotes(playing):
    text = "time,symbol,bid,ask,underlying price\n09:30:00,XYZ270219C00200000,1,1.10,190\n"
    async with playing(text, classes=[{"symbol": "XYZ", "price": 100}]) as venue:
        assert (await venue.call("GET", "/api/books/XYZ270219C00200000"))["abbo"]["ask"] == "1.10"


async def test_bad_rows_are_counted_and_the_rest_is_played(playing):
    rows = [
        f"09:30:03,{CALL},,1.20,1,1.10,1,",
        "09:30:03,XYZ270115C00999000,,1,1,2,1,",
        f"09:30:03,{CALL},MARS,1,1,2,1,",
        "09:30:03,QRS,,,,,,5",
        f"soon,{CALL},,1,1,2,1,",
        f"09:00:00,{CALL},,1,1,2,1,",
        f"09:30:03,{CALL},,1,1,2,1,,000",
        f"09:30:02.900,{CALL},,1,1,1.40,1,",
    ]
    async with playing(BURST + "\n".join(rows)) as venue:
        await venue.advance(5000)
        assert await offers(venue) == {"CBOE": "1.40", "ISE": "1.30"}
        assert sorted((each["first_line"], each["reason"]) for each in (await status(venue))["left_out"]) == [
            (7, "rows whose bid is not below the ask"),
            (8, "rows of a series that is not listed"),
            (9, "rows of a market that is not under [[away_markets]]"),
            (10, "rows of an underlying that has no class"),
            (11, "rows with no time that can be read"),
            (12, "rows that are over a second earlier than a row above"),
            (13, "rows with more cells than the header"),
        ]


async def test_it_is_read_as_it_goes_and_stops_at_an_ambiguous_cell(playing, tmp_path):
    text = "time;symbol;price\n" + "09:30:00;XYZ;100\n" * 1200 + "09:31:00;XYZ;101\n" * 3000
    async with playing(text) as venue:
        with (tmp_path / "burst.csv").open("a") as file:
            file.write("09:32:00;XYZ;102\n09:33:00;XYZ;1.250\n09:34:00;XYZ;103\n")
        await venue.advance(to="10:00:00")
        assert (await venue.call("GET", "/api/classes/XYZ"))["price"] == "102.00"
        assert 'line 4203: column "price": "1.250" is ambiguous' in (await status(venue))["error"]


@pytest.mark.parametrize(
    "time",
    [
        "2026-12-21 09:30:01.25",
        "2026-12-21T14:30:01.250Z",
        "2026-12-21T20:00:01.25+05:30",
        "12/21/2026 9:30:01.250 AM",
        "1797863401.25",
        "1797863401250",
        "1797863401250000000",
    ],
)
def test_the_ways_to_write_a_time(tmp_path, time):
    (tmp_path / "r.csv").write_text(
        f"Time,Ticker,Expiry,Strike,Right,Bid,Ask\n{time},XYZ,2027-01-15,100,C,1,2"
    )
    ((_, found, (quote,)),) = Recording(tmp_path / "r.csv", None)
    assert divmod(found, DAY) == (dt.date(2026, 12, 21).toordinal(), 34_201_250_000_000)
    assert str(quote.series) == CALL


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (None, "cannot read the file"),
        (BURST.replace("time", "when"), "line 1: expected a header with a column time"),
        (f"time,symbol,bid\n09:30,{CALL},1", "expected the columns bid and ask, or price"),
        ("time,symbol,price\nnoon,XYZ,1", 'line 2: expected a time such as 09:30:00.250, got "noon"'),
        ("time,symbol,price\n01/04/2027 09:30,XYZ,1", "or set date_order under [playback]"),
    ],
)
def test_a_file_that_will_not_do_stops_the_start(tmp_path, text, problem):
    if text:
        Path(tmp_path / "r.csv").write_text(text)
    result = bxsim("serve", "--any-ports", "--play", tmp_path / "r.csv")
    assert (result.exit_code, problem in result.stderr) == (2, True), result.stderr
