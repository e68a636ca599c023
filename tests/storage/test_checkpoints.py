"""A clean stop stores the whole state, so that the next start runs no input again."""

import random

import pytest

from bxsim.exchange.day import checkpointing
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.storage.journal import JournalReader
from bxsim.exchange.storage.replay import take_packets
from tests.storage.test_other_rules import play
from tests.support import mixed_day
from tests.support.commands import bxsim
from tests.support.data_folders import latest
from tests.support.fix_wire import Translator, fix_tables
from tests.support.otto_messages import buy
from tests.support.random_requests import Flow


@pytest.mark.parametrize(("seed", "over_fix"), [(0, False), (1, False), (2, False), (3, True), (4, True)])
async def test_a_day_restored_at_any_input_goes_on_with_the_same_bytes(site, seed, over_fix):
    venue = await site.start(**mixed_day.TABLES, **(fix_tables() if over_fix else {}))
    flow = Flow(random.Random(seed))
    await play(venue, flow, 25, Translator(flow) if over_fix else None)
    await venue.advance(to="16:20:00")
    reader = JournalReader(latest(site.data))
    whole, restored = TradingDay(reader.start), TradingDay(reader.start)
    for record in reader:
        for day in (whole, restored):
            day.apply(record.time, record.input)
        assert take_packets(restored) == take_packets(whole)
        logs = (each.blocks() for each in restored.logs().values())
        restored = checkpointing.restore(reader.start, checkpointing.save(restored), *logs)
    assert checkpointing.save(restored) == checkpointing.save(whole)


async def test_a_start_after_a_clean_stop_reads_no_input(site, monkeypatch):
    await (await (await site.start()).connect("otto")).ask(buy(1, 5, "1.00"))
    await site.stop()
    applied, apply = [], TradingDay.apply
    monkeypatch.setattr(
        TradingDay, "apply", lambda *arguments: applied.append(arguments) or apply(*arguments)
    )
    venue = await site.start()
    assert applied == []
    assert (await venue.call("GET", "/api/orders?login=BROKER"))["count"] == 1


async def test_only_the_latest_checkpoint_is_kept(site):
    await site.start()
    for number in range(3):
        await (await site.venue.connect("otto")).ask(buy(number, 5, "1.00"))
        await site.restart()
    assert len(list(site.data.glob("*/checkpoint-*"))) == 1
    assert bxsim("replay", site.data).exit_code == 0
