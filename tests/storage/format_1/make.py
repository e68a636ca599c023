"""Writes the data folder beside this file: `python -m tests.storage.format_1.make`.

The folder stands for what users have stored, so it must not be made again once format 1 has been released.
"""

import asyncio
import json
import shutil
from pathlib import Path

from bxsim.exchange.config import load_config
from bxsim.exchange.day.start import FORMAT
from tests.support import mixed_day
from tests.support.in_process import Venue
from tests.support.otto_messages import buy, mass_cancel, sell
from tests.support.small_venue import ABC_CALL, CALL, MARKET_MAKERS, PUT, XYZ_PUT, toml
from tests.support.sqf_messages import block, quote

HERE = Path(__file__).parent
CALLS = [
    "/api/clock",
    "/api/appointments",
    "/api/participants",
    "/api/classes/XYZ/series",
    "/api/reports/obligations?period=month",
    "/api/reports/small-orders",
    "/api/reports/trades",
    *(f"/api/books/{each}" for each in (CALL, PUT, ABC_CALL)),
]


async def two_days(venue):
    await mixed_day.play(venue, rounds=6)
    await (await venue.connect("otto", "MAKER")).ask(
        *(mass_cancel(each, firm=each) for each in MARKET_MAKERS)
    )
    broker, maker = await venue.connect("otto"), await venue.connect("sqf", "MAKER")
    await venue.call("POST", "/api/participants/LMM1/reentry")
    await broker.ask(buy("LASTING", 10, "0.50", routing="N", tif="G", cust_acct="ACCOUNT"))
    await maker.ask(block(quote((5, "0.10"), (5, "4.00"), XYZ_PUT), badge="LMM1"))
    await venue.call("POST", "/api/participants/MM3/approve-lmm")
    await venue.call("POST", "/api/classes/ABC/lmm/transfer", {"participant": "MM3"})
    await venue.advance(days=1)

    other = await venue.connect("otto", "OTHER")
    await other.ask(buy("TODAY", 2, "0.40", "BRK2"), sell("TRADED", 3, "0.50", "BRK2"))
    await venue.call("PUT", f"/api/away/CBOE/{PUT}", {"ask": "0.90", "ask_size": 10})
    await other.ask(buy("ROUTING", 4, "0.90", "BRK2", series=XYZ_PUT, routing="K"))
    await venue.advance(50)


async def main():
    assert FORMAT == 1
    shutil.rmtree(HERE / "data", ignore_errors=True)
    (HERE / "venue.toml").write_text(toml(**mixed_day.TABLES))
    async with Venue(load_config(HERE / "venue.toml"), data=HERE / "data") as venue:
        await two_days(venue)
        answers = [f"{json.dumps(path)}: {json.dumps(await venue.call('GET', path))}" for path in CALLS]
    (HERE / "answers.json").write_text("{\n" + ",\n".join(answers) + "\n}\n")


if __name__ == "__main__":
    asyncio.run(main())
