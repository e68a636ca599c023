"""Follows the quotes script with bxsim's own client, which sends the heartbeats and resumes by itself.

Run it with: bxsim certify --suite quotes -- python quotes.py
"""

import asyncio
import os
from decimal import Decimal

from bxsim.clients import Address, Quote, QuoteClient, Reconnected
from bxsim.protocol import sqf

CLASSES = ["ABC", "XYZ"]
BID, ASK, SIZE, CENT = Decimal("1.00"), Decimal("1.10"), 10, Decimal("0.01")


async def quote_class(client: QuoteClient, underlying: str) -> None:
    chain = client.series.in_class(underlying)
    await client.quote_block(Quote(series.symbol, BID, SIZE, ASK, SIZE) for series in chain)


async def back_away(client: QuoteClient, execution: sqf.QuoteExecuted) -> None:
    symbol = client.series.by_id(execution.instrument_id).symbol
    bid, ask = (BID - CENT, ASK) if execution.side == "B" else (BID, ASK + CENT)
    await client.quote(symbol, bid=bid, bid_size=SIZE, ask=ask, ask_size=SIZE)


async def make_markets(client: QuoteClient) -> None:
    executions = 0
    async for message in client:
        match message:
            case sqf.SystemEvent(event_code="Q"):
                for underlying in CLASSES:
                    await client.set_risk(underlying, interval_ms=1000, percentage=400, volume=25)
                for underlying in CLASSES:
                    await quote_class(client, underlying)
            case sqf.QuoteExecuted():
                executions += 1
                if executions == 1:
                    await back_away(client, message)
            case sqf.UnderlyingPurged(purge_reason="S"):
                await client.reenter(message.underlying)
                await quote_class(client, message.underlying)
            case sqf.UnderlyingPurged(purge_reason="K"):
                print(f"Multi-Trigger in {message.underlying}: waiting for staff")
            case sqf.Reentered(reentry_scope="K"):
                await quote_class(client, message.underlying)
            case Reconnected():  # the disconnect purged every quote, and no message says so
                for underlying in CLASSES:
                    await quote_class(client, underlying)
                await client.purge("*")
                return


async def main() -> None:
    env = os.environ
    address = Address(host=env["BXSIM_HOST"], sqf=int(env["BXSIM_SQF_PORT"]))
    login = env["BXSIM_USER"], env["BXSIM_PASSWORD"]
    async with QuoteClient(address, *login, participant=env["BXSIM_PARTICIPANT"]) as client:
        await make_markets(client)


if __name__ == "__main__":
    asyncio.run(main())
