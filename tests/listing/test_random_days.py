"""Trading, moves, requests, corporate actions and nights, mixed at random."""

import random

import pytest
from structlog.testing import capture_logs

from bxsim.clients.directory import Directory
from tests.listing.running import listed, move, tables
from tests.support.in_process import Venue
from tests.support.otto_messages import order
from tests.support.small_venue import small_config
from tests.support.sqf_messages import block, quote


async def day(venue, chance, price):
    broker, maker = await venue.connect("otto"), await venue.connect("sqf", "MAKER")
    for _ in range(12):
        known = await listed(venue, "instrument_id")
        symbol = chance.choice(list(known))
        await venue.call("PUT", f"/api/away/CBOE/{symbol}", {"ask": "1.05", "ask_size": 3})
        await maker.ask(block(quote((5, "0.90"), (5, "1.10"), known[symbol])))
        terms = {
            "series": known[symbol],
            "routing": "K",
            "tif": "G",
            "position_effect_mask": chance.randrange(2),
        }
        await broker.ask(
            order(next(venue.ids), chance.choice("BS"), 9, chance.choice(["0.90", "1.10"]), **terms)
        )
        await venue.advance(chance.choice([0, 250]))  # the order may now be away
        price = min(max(round(price * chance.uniform(0.6, 1.6), 2), 1), 12)
        await move(venue, price)
        action = chance.choice(["review", "review", "halt", "resume", "resume", "adjust"])
        body = {"contract_size": 150, "price": str(price)} if action == "adjust" else None
        status, _ = await venue.request("POST", f"/api/classes/XYZ/{action}", body)
        assert status == 200 or action == "adjust"  # its roots run out
    await venue.advance(1000)
    for wire in (broker, maker):
        await wire.log_out()
    return price


async def directory(venue, port):
    found = Directory()
    for message in await (await venue.connect(port, "MAKER", sequence=1)).heard():
        found.apply(message)
    return {each.symbol: each.instrument_id for each in found if each.tradable}


@pytest.mark.parametrize("seed", range(2))
async def test_every_directory_agrees_and_a_restart_changes_nothing(tmp_path, seed):
    slow = [{"name": "CBOE", "delay_ms": 400, "fill_percent": 50}]
    config = small_config(**tables(4, "weekly", "one_dollar", date="2026-12-31"), away_markets=slow)
    chance, price, before = random.Random(seed), 4, None
    with capture_logs() as logs:
        for _ in range(2):
            async with Venue(config, data=tmp_path) as venue:
                assert before in (None, await listed(venue, "open_interest"))
                await venue.advance(days=int(before is not None))
                price = await day(venue, chance, price)
                before = await listed(venue, "open_interest")
                for port in ("otto", "sqf", "top"):
                    assert await directory(venue, port) == await listed(venue, "instrument_id")
    assert [each for each in logs if each["log_level"] != "info"] == []
