"""Quotes a series and trades against the quote. Start `bxsim serve` first."""

import asyncio

from bxsim.clients import OrderClient, QuoteClient

SERIES = "XYZ270115C00100000"


async def main() -> None:
    async with QuoteClient() as maker, OrderClient() as broker:
        await maker.quote(SERIES, bid="1.00", bid_size=10, ask="1.10", ask_size=10)
        order = await broker.buy(SERIES, 4, "1.10", tif="ioc")
        await order.wait()
        for fill in order.fills:
            print(f"bought {fill.quantity} at {fill.price}")


asyncio.run(main())
