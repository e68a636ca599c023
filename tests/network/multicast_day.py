"""A venue that sends both feeds by multicast, and its listeners. `test_multicast` runs it in a namespace."""

import asyncio
import json
import socket
from contextlib import AsyncExitStack
from pathlib import Path

import structlog

from bxsim.clients import Address, MoldDepthClient, MoldFeedClient
from bxsim.protocol import depth, mold, top
from tests.support.in_process import Venue
from tests.support.otto_messages import buy, sell
from tests.support.small_venue import CALL, small_config
from tests.support.snapshots import GLIMPSE_PORTS

LOOPBACK = "127.0.0.1"
TOP, DEPTH = ("239.1.1.1", 9200), ("239.1.1.2", 9200)  # one port, so only the group keeps them apart
LOGIN = {"user": "OTHER", "password": "secret", "interface": LOOPBACK}


def member_of(group):
    """A listener that asks for nothing, so all that it gets has come by multicast."""
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    membership = socket.inet_aton(group[0]) + socket.inet_aton(LOOPBACK)
    listener.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
    listener.bind(group)
    listener.settimeout(10)
    return listener


def first_message(listener, decode):
    while not (messages := mold.Downstream.decode(listener.recv(1 << 16)).messages):
        pass
    return type(decode(messages[0])).__name__


async def run():
    feeds = {
        name: {"address": address, "port": port, "interface": LOOPBACK, "ttl": 0}
        for name, (address, port) in (("top", TOP), ("depth", DEPTH))
    }
    async with AsyncExitStack() as stack:
        venue = await stack.enter_async_context(Venue(small_config(feeds=feeds, ports=GLIMPSE_PORTS)))
        address, broker = Address(**venue.ports), await venue.connect("otto")
        bare_top, bare_depth = (stack.enter_context(member_of(each)) for each in (TOP, DEPTH))
        await broker.ask(buy(1, 5, "1.00"))
        tops = [MoldFeedClient(address, TOP, start=start, **LOGIN) for start in (None, "replay", "snapshot")]
        book = MoldDepthClient(address, DEPTH, start="snapshot", **LOGIN)
        for client in (*tops, book):
            await stack.enter_async_context(client)
        for name in feeds:  # from here on a lost datagram cannot be made up for
            venue.server.mold_feeds[name]._answer = lambda _: b""
        await broker.ask(sell(2, 2, "1.00"))
        await book.receive(depth.Executed)
        for client in tops:
            await client.receive(top.BestBidShort)
        return {
            "first": [first_message(bare_top, top.decode), first_message(bare_depth, depth.decode)],
            "sizes": [*(client.best(CALL).bid_size for client in tops), book.bids(CALL)[0].size],
        }


if __name__ == "__main__":
    if Path("/proc/net/route").read_text().splitlines()[1:]:
        raise SystemExit("it has routes to other hosts: run it in a network namespace of its own")
    with structlog.testing.capture_logs():
        print(json.dumps(asyncio.run(run())))
