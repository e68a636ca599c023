"""A correct program on our own clients, which races as hard as it can: `trader.py PORT... SEED`."""

import asyncio
import os
import signal
import sys
from collections import Counter
from contextlib import AsyncExitStack, suppress
from decimal import Decimal
from pathlib import Path
from random import Random

from bxsim import clients
from bxsim.clients import Address, ConnectionFailed, Rejected
from bxsim.protocol import fix, otto, sqf

SERIES = {"XYZ270115C00100000": 100, "XYZ270115P00100000": 200}  # with their prices in cents

ENV = os.environ
random = Random(sys.argv[-1])
positions = Counter()


def count(message):
    if isinstance(message, otto.TradeDetails):
        sign = (1 if message.side == "B" else -1) * (-1 if message.trans_type == "B" else 1)
        positions[message.instrument_id] += sign * message.quantity
    elif isinstance(message, sqf.QuoteExecuted):
        positions[message.instrument_id] += message.contracts * (1 if message.side == "B" else -1)
    elif isinstance(message, fix.Message) and message.get(150) in ("1", "2"):
        series = f"XYZ270115{'PC'[int(message.get(201))]}00100000"
        positions[series] += int(message.get(32)) * (1 if message.get(54) == "1" else -1)


def price(series, side):
    return Decimal(SERIES[series] + random.randint(-1, 4) * (-1 if side == "buy" else 1)).scaleb(-2)


async def order(client):
    orders, choice = list(client.open_orders.values()), random.random()
    if len(orders) < 3 or choice < 0.2:
        series, side = random.choice(list(SERIES)), random.choice(("buy", "sell"))
        terms = random.choice(({}, {}, {"tif": "ioc"}, {"routing": "seek"}, {"routing": "srch"}))
        await client.order(side, series, random.randint(1, 12), price(series, side), **terms)
    elif choice < 0.7:
        chosen = random.choice(orders)
        quantity = max(chosen.quantity + random.randint(-3, 3), 1)
        await client.replace(chosen, quantity=quantity, price=price(chosen.symbol, chosen.side))
    else:
        await client.cancel(random.choice(orders))


async def quote(client):
    series = random.choice(list(SERIES))
    bid, ask = (Decimal(SERIES[series] + each * random.randint(1, 5)).scaleb(-2) for each in (-1, 1))
    try:
        await client.quote(series, bid=bid, bid_size=10, ask=ask, ask_size=10)
    except Rejected as refusal:
        if refusal.code == sqf.Status.REENTRY_REQUIRED:
            await client.reenter("XYZ")


async def keep_on(act, client, stop):
    while not stop.is_set():
        with suppress(Rejected, ConnectionFailed):  # a quote is not resent after a cut
            await act(client)
        await asyncio.sleep(random.uniform(0, 0.1))
    await client.sync()


async def main(ports):
    stop = asyncio.Event()
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
    address = Address(**{name: int(ENV[f"BXSIM_{name.upper()}_PORT"]) for name in ports})
    login = address, ENV["BXSIM_USER"], ENV["BXSIM_PASSWORD"]
    kinds = {"otto": ("OrderClient", order), "fix": ("FixClient", order), "sqf": ("QuoteClient", quote)}
    options = {"participant": ENV["BXSIM_PARTICIPANT"], "on_message": count}
    own = {"FixClient": {"comp_id": ENV["BXSIM_SENDER_COMP_ID"]}}
    async with AsyncExitStack() as stack:
        if "top" in ports:
            await stack.enter_async_context(clients.FeedClient(*login))
        acting = [
            (act, getattr(clients, kind)(*login, **options, **own.get(kind, {})))
            for kind, act in (kinds[port] for port in ports if port in kinds)
        ]
        for _, client in acting:
            await stack.enter_async_context(client)
        await asyncio.gather(*(keep_on(act, client, stop) for act, client in acting))
        for _, client in acting:
            await client.sync()
        rows = [f"position,{name},{held}" for name, held in positions.items()]
        for _, client in acting:
            rows += [f"order,{each.id},{each.open}" for each in getattr(client, "open_orders", {}).values()]
        Path(ENV["BXSIM_POSITIONS_FILE"]).write_text("\n".join(["kind,id,quantity", *rows]))


asyncio.run(main(sys.argv[1:-1]))
