"""A seeded morning of orders, quotes, routing, Posting Periods and a Multi-Trigger."""

import random

from tests.support.otto_messages import buy
from tests.support.random_requests import Flow
from tests.support.small_venue import ABC, CALL, PUT, SMALL, XYZ_CALL
from tests.support.sqf_messages import block, quote

TIGHT = {"interval_ms": 15_000, "volume": 20}
TABLES = {
    "away_markets": [{"name": "CBOE"}, {"name": "ISE", "delay_ms": 50, "fill_percent": 50}],
    "participants": [
        {**each, "risk": TIGHT} if each["id"] in ("MM1", "MM2") else each for each in SMALL["participants"]
    ],
    "multi_triggers": [{"members": ["MM1", "MM2"], "triggers": 2, "interval_ms": 15_000}],
}


async def trip_the_multi_trigger(quotes, broker):
    await quotes.ask(block(*(quote((50, "1.00"), (50, "1.10"), each) for each in (XYZ_CALL, ABC))))
    for series in (XYZ_CALL, ABC):
        await broker.ask(buy(f"TRIP{series}", 20, "1.10", series=series, tif="I"))


async def play(venue, rounds=30):
    chance = random.Random(6)
    flow = Flow(chance)
    orders, quotes = await venue.connect("otto", "MAKER"), await venue.connect("sqf", "MAKER")
    broker = await venue.connect("otto")
    await trip_the_multi_trigger(quotes, broker)
    await venue.call("POST", "/api/participants/MM1/reentry")
    for _ in range(rounds):
        cents = chance.randint(290, 308)
        away = {"bid": f"{cents / 100:.2f}", "ask": f"{(cents + 3) / 100:.2f}", "bid_size": 5, "ask_size": 5}
        await venue.call(
            "PUT", f"/api/away/{chance.choice(['CBOE', 'ISE'])}/{chance.choice([CALL, PUT])}", away
        )
        for _ in range(6):
            await orders.ask(flow.otto_request())
        await quotes.ask(flow.sqf_request())
        await venue.advance(chance.choice([10, 100, 300]))
    for wire in (orders, quotes, broker):
        await wire.log_out()
