"""Follows the otto script with bxsim's own client, which sends the heartbeats and resumes by itself.

Run it with: bxsim certify --suite otto -- python otto.py
"""

import asyncio
import os
from collections import Counter

from bxsim.clients import Address, Order, OrderClient, Rejected
from bxsim.protocol import otto

CALL, PUT = "XYZ270115C00100000", "XYZ270115P00100000"
positions = Counter[int]()  # by instrument id


def count(message: object) -> None:
    """Trade Details repeats each execution, and so counts only when it is a bust."""
    match message:
        case otto.OrderExecuted():
            positions[message.instrument_id] += message.quantity * (1 if message.side == "B" else -1)
        case otto.TradeDetails(trans_type="B"):
            positions[message.instrument_id] -= message.quantity * (1 if message.side == "B" else -1)


async def execution(client: OrderClient, order: Order) -> int:
    """Waits for the order's first execution, and gives its quantity."""
    while not order.fills:
        await client.receive()
    return order.fills[0].quantity


async def trading_state(client: OrderClient, state: str) -> None:
    while client.series[CALL].trading_state != state:
        await client.receive()


async def trade(client: OrderClient) -> None:
    while (await client.receive(otto.SystemEvent)).event_code != "Q":
        pass

    order = await client.buy(CALL, 10, "1.00")
    executed = await execution(client, order)
    await (await client.buy(PUT, executed, "2.00")).wait()
    await client.replace(order, quantity=order.filled + 8, price="1.01")  # the total, executions included
    await client.cancel(order)

    await (await client.buy(CALL, 2, "market")).wait()
    await (await client.buy(CALL, 5, "1.05", tif="ioc")).wait()
    await (await client.buy(CALL, 6, "1.05", tif="fok")).wait()
    await (await client.buy(CALL, 5, "1.10", tif="ioc", min_quantity=3)).wait()
    await (await client.buy(CALL, 4, "1.10", tif="ioc", iso=True)).wait()

    await client.sell(CALL, 12, "1.05")
    while (details := await client.receive(otto.TradeDetails)).trans_type != "B":
        pass
    await (await client.sell(CALL, details.quantity, "0.50")).wait()

    try:
        order = await client.buy(CALL, 11, "5.00")
    except Rejected as error:
        print(error)
        order = await client.buy(CALL, 11, "1.00")
    await order.wait()  # the kill switch cancels it
    while (await client.receive(otto.KillSwitchNotification)).kill_action != "R":
        pass
    await client.buy(CALL, order.quantity - order.filled, "1.00")

    await trading_state(client, "H")
    await client.buy(CALL, 3, "1.10", opening_only=True)
    await trading_state(client, "T")

    # The connection is cut here. The client logs in again, and resends the order under the same id.
    order = await client.buy(CALL, 9, "1.00")
    await execution(client, order)
    await client.cancel(order)

    for symbol in (CALL, PUT):
        if position := positions[client.series[symbol].instrument_id]:
            await (
                await client.order("sell" if position > 0 else "buy", symbol, abs(position), "market")
            ).wait()


async def main() -> None:
    env = os.environ
    address = Address(host=env["BXSIM_HOST"], otto=int(env["BXSIM_OTTO_PORT"]))
    login = env["BXSIM_USER"], env["BXSIM_PASSWORD"]
    async with OrderClient(address, *login, participant=env["BXSIM_PARTICIPANT"], on_message=count) as client:
        await trade(client)


if __name__ == "__main__":
    asyncio.run(main())
