"""Keeps a few orders working until it is told to stop, and then writes its positions and open orders.

Run it with: bxsim certify --suite unscripted --seconds 5 -- python unscripted.py
"""

import asyncio
import csv
import os
import random
import signal
from collections import Counter
from contextlib import suppress

from bxsim.clients import Address, OrderClient, Received, Rejected
from bxsim.protocol import otto

CALL, PUT = "XYZ270115C00100000", "XYZ270115P00100000"

positions: Counter[int] = Counter()  # by instrument id


def count(message: Received) -> None:
    """Trade Details tells of each execution, and again if it is busted."""
    if isinstance(message, otto.TradeDetails):
        sign = (1 if message.side == "B" else -1) * (-1 if message.trans_type == "B" else 1)
        positions[message.instrument_id] += sign * message.quantity


async def trade(client: OrderClient) -> None:
    orders = list(client.open_orders.values())
    if len(orders) < 2:
        await client.buy(CALL, random.randint(5, 20), "1.00")
        await client.sell(PUT, random.randint(5, 20), "2.00")
    elif random.random() < 0.5:
        await client.replace(orders[0], quantity=orders[0].quantity + 1)  # the total, executions included
    else:
        await client.cancel(orders[0])


async def main() -> None:
    stop, env = asyncio.Event(), os.environ
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
    address = Address(host=env["BXSIM_HOST"], otto=int(env["BXSIM_OTTO_PORT"]))
    user, password, firm = env["BXSIM_USER"], env["BXSIM_PASSWORD"], env["BXSIM_PARTICIPANT"]
    async with OrderClient(address, user, password, participant=firm, on_message=count) as client:
        while not stop.is_set():
            with suppress(Rejected):  # the order may have been filled a moment ago
                await trade(client)
            await asyncio.sleep(0.2)
        await client.sync()
        with open(env["BXSIM_POSITIONS_FILE"], "w", newline="") as file:
            rows = csv.writer(file)
            rows.writerow(["kind", "id", "quantity"])
            rows.writerows(["position", *each] for each in positions.items())
            rows.writerows(["order", each.id, each.open] for each in client.open_orders.values())


asyncio.run(main())
