"""Finding an order's messages in its login's stream."""

import asyncio
from collections.abc import AsyncIterator

from bxsim.exchange.gateways.gateway import Gateway
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.storage.stream import Stream
from bxsim.protocol.framing import Framer


async def find(stream: Stream, gateway: Gateway, value: bytes) -> AsyncIterator[tuple[int, SentReport]]:
    """The reports whose bytes hold `value`, with their sequence numbers. Trading goes on meanwhile."""
    for count, (first, block) in enumerate(stream.blocks(), 1):
        found = value in block
        if found:
            for sequence, packet in enumerate(Framer().feed(block), first):
                if value in packet and (report := gateway.read_back(packet[1:])) is not None:
                    yield sequence, report
        if found or not count % 32:
            await asyncio.sleep(0)
