"""A venue in this process, on a manual clock, that times what one input does to its event loop."""

import asyncio
import gc
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from decimal import Decimal
from itertools import count
from time import process_time
from typing import Any, NamedTuple

import aiohttp

from benchmarks import BenchmarkError, expect
from benchmarks.book import Algorithm
from bxsim.exchange.cli.hosting import Hosted, host_venue
from bxsim.exchange.config import parse_config
from bxsim.exchange.day import inputs
from bxsim.protocol import otto, sqf
from bxsim.protocol.message import Message

SERIES = "XYZ270115C00100000"
LOGIN = "ALL"
_MAKERS = ("LMM", "MM")


class Timing(NamedTuple):
    cost: float
    hold: float


class TimedVenue:
    def __init__(self, hosted: Hosted, http: aiohttp.ClientSession) -> None:
        self.timings: dict[str, Timing] = {}
        self.ports = hosted.ports
        self._sequencer = hosted.server.sequencer
        self._http = http
        self._ids = count(1)

    def order(self, firm: str, side: str, quantity: int, price: str, **terms: Any) -> otto.NewOrderRoutable:
        """A market maker's is in its own capacity, CUST's is a Public Customer's, and FIRM's a firm's."""
        return otto.NewOrderRoutable(
            firm_id=firm,
            instrument_id=1,
            cl_ord_id=f"O{next(self._ids)}",
            side=side,
            quantity=quantity,
            price=Decimal(price),
            capacity="M" if firm in _MAKERS else firm[0],
            **{"routing": "N", **terms},
        )

    def rest(self, number: int, firms: str, side: str, price: str, size: int = 1, **terms: Any) -> None:
        """Enters orders for the firms in turn."""
        names = firms.split()
        self.send(self.order(names[each % len(names)], side, size, price, **terms) for each in range(number))

    def send(self, requests: Iterable[Message], port: str = "otto") -> None:
        batch = inputs.Requests(LOGIN, port, 0, [each.encode() for each in requests])
        if (fault := self._sequencer.submit(self._sequencer.session, batch)) is not None:
            raise BenchmarkError(fault)
        self._sequencer.publish()
        expect("rejects", self._sequencer.day.venue.rejects.total(), 0)

    def replace(self, order: otto.NewOrderRoutable, price: str) -> None:
        request = otto.ReplaceOrder(
            firm_id=order.firm_id,
            orig_cl_ord_id=order.cl_ord_id,
            cl_ord_id=f"O{next(self._ids)}",
            quantity=order.quantity,
            price=Decimal(price),
        )
        self.send([request])

    def quote(self, badge: str, bid_size: int, bid: str) -> None:
        quote = sqf.Quote(
            instrument_id=1, bid_size=bid_size, bid_price=Decimal(bid), ask_size=0, ask_price=Decimal(0)
        )
        self.send([sqf.QuoteBlock(badge=badge, message_id=1, sent_timestamp=0, quotes=(quote,))], "sqf")

    async def call(self, method: str, path: str, **body: Any) -> None:
        async with self._http.request(method, path, json=body or None) as response:
            await response.read()
            expect(f"the status of {method} {path}", response.status, 200)

    async def away_offer(self, price: str, size: int = 10) -> None:
        await self.call("PUT", f"/api/away/CBOE/{SERIES}", ask=price, ask_size=size)

    async def advance(self, **body: Any) -> None:
        await self.call("POST", "/api/clock/advance", **body)

    @asynccontextmanager
    async def timing(self, left: int, part: str = "") -> AsyncIterator[None]:
        """`left` is the number of orders that must be open afterwards."""
        longest = last = 0.0

        async def watch() -> None:
            nonlocal longest, last
            while True:
                await asyncio.sleep(0)
                longest, last = max(longest, process_time() - last), process_time()

        gc.collect()
        watcher = asyncio.create_task(watch())
        began = last = process_time()
        yield
        ended = process_time()
        watcher.cancel()
        self.timings[part] = Timing(ended - began, max(longest, ended - last))
        day = self._sequencer.day
        expect("open orders", len(day.state_of(day.venue.products[0]).orders), left)
        expect("a failed class", day.classes[0].failed, False)


@asynccontextmanager
async def timed_venue(algorithm: Algorithm) -> AsyncIterator[TimedVenue]:
    maker = {"market_maker": ["XYZ"], "risk": {"interval_ms": 1000, "volume": 1_000_000}}
    config = {
        "venue": {"date": "2026-12-21", "start": "09:30:00"},
        "classes": [
            {"symbol": "XYZ", "price": 100, "algorithm": algorithm.value, "lmm": "LMM", "series": [SERIES]}
        ],
        "away_markets": [{"name": "CBOE"}],
        "participants": [{"id": "CUST"}, {"id": "FIRM"}, *({"id": name, **maker} for name in _MAKERS)],
        "logins": [{"username": LOGIN, "password": LOGIN, "participants": ["CUST", "FIRM", *_MAKERS]}],
    }
    async with host_venue(parse_config(config, "the benchmark")) as hosted:
        url, headers = f"http://127.0.0.1:{hosted.ports['http']}", {"Authorization": f"Bearer {hosted.token}"}
        async with aiohttp.ClientSession(url, headers=headers) as http:
            yield TimedVenue(hosted, http)
