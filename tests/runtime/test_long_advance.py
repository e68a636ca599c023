"""An advance over many days holds one day at a time, and only the health check sees it on the way."""

import asyncio
import gc
import weakref

from bxsim.protocol import soup
from tests.support.data_folders import contents
from tests.support.otto_messages import buy


async def start_advance(venue, days):
    """Returns once it is under way."""
    advance = asyncio.ensure_future(venue.advance(days=days))
    while venue.sequencer.advancing is None:
        await asyncio.sleep(0)
    return advance


async def test_the_health_check_answers_meanwhile_and_everything_else_waits(venue):
    wire, late = await venue.connect("otto"), await venue.open("otto")
    advance = await start_advance(venue, 30)
    login = asyncio.ensure_future(late.log_in("BROKER"))
    clock = asyncio.ensure_future(venue.call("GET", "/api/clock"))
    second = asyncio.ensure_future(venue.advance(0))
    assert await venue.call("GET", "/healthz") == {"status": "ok"}
    assert venue.sequencer.advancing is not None

    end = await advance
    await login
    assert (await clock, await second, late.accepted.session) == (end, end, end["session"])
    assert (await wire.until_closed())[-1] == soup.END_OF_SESSION


async def test_past_days_can_be_freed_on_the_way(venue):
    days, alive = [weakref.ref(venue.sequencer.day)], []

    def count():
        days.append(weakref.ref(venue.sequencer.day))
        if len(days) == 6:
            gc.collect()
            alive.extend(each() is not None for each in days)

    venue.sequencer.on_session_start.append(count)
    await venue.advance(days=6)
    assert alive[:4] == [False] * 4


async def test_a_clock_that_jumps_many_days_frees_them_too(venue):
    days = []
    venue.sequencer.on_session_start.append(lambda: days.append(weakref.ref(venue.sequencer.day)))
    venue.sequencer.clock.set(venue.sequencer.clock.now() + 8 * 86_400 * 10**9)
    venue.sequencer.publish()
    assert [each() for each in days[:3]] == [None] * 3


async def test_the_files_are_the_same_whatever_happens_meanwhile(start_venue, tmp_path):
    for name in ("quiet", "busy"):
        venue = await start_venue(data=tmp_path / name)
        wire = await venue.connect("otto")
        wire.send(buy(1, 5, "1.00", routing="N", tif="G"))
        await wire.receive()
        advance = await start_advance(venue, 5)
        if name == "busy":
            wire.send(buy(2, 5, "1.00"))
            wire.writer.write_eof()
            await venue.call("GET", "/healthz")
        await advance
        venue.sequencer.store()
    assert list(contents(tmp_path / "quiet").values()) == list(contents(tmp_path / "busy").values())
