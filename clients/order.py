"""An order as its owner sees it."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Self

import msgspec

from bxsim.clients.terms import Side

PATIENCE = 3.0  # seconds that a wait lasts before the client looks for its cause

WhyStalled = Callable[["Order"], Awaitable[str]]


class Fill(msgspec.Struct, frozen=True):
    """`liquidity` is the wire code, as in `bxsim.protocol.values.Liquidity`."""

    quantity: int
    price: Decimal
    liquidity: int
    cross_id: int
    match_id: int


@dataclass(eq=False, kw_only=True)
class Order:
    """An accepted order or sweep, which its client keeps up to date. It stays one object through replaces.

    `id` is the client's id and `order_id` the exchange's. `quantity` is the total, fills included, and `open`
    what can still trade. `price` is None for a market order. `tif` and `cancel_reason` are OTTO's codes.
    `pending` is set while a cancel or replace waits for an away market. `filled_earlier` is what traded in
    earlier sessions and is not among `fills`.
    """

    id: str
    order_id: int
    participant: str
    symbol: str
    side: Side
    quantity: int
    open: int
    price: Decimal | None
    tif: str
    account: str = ""
    fills: list[Fill] = field(default_factory=list)
    cancel_reason: str | None = None
    pending: bool = False
    filled_earlier: int = 0
    _total_known: bool = field(default=True, init=False, repr=False)
    _routable: bool = field(default=False, init=False, repr=False)
    _why_stalled: WhyStalled | None = field(default=None, init=False, repr=False)
    _error: Exception | None = field(default=None, init=False, repr=False)
    _ended: asyncio.Event = field(default_factory=asyncio.Event, init=False, repr=False)

    @property
    def filled(self) -> int:
        """All that has traded."""
        return self.filled_earlier + sum(fill.quantity for fill in self.fills)

    @property
    def done(self) -> bool:
        """Filled or cancelled."""
        return not self.open

    async def wait(self) -> Self:
        """Waits, with no time limit, until the order is done. Raises if its session or client ends first."""
        with explaining(self, self._why_stalled):
            await self._ended.wait()
        if self._error:
            raise self._error
        return self

    def _abandon(self, error: Exception) -> None:
        if not self._ended.is_set():
            self._error = error
            self._ended.set()

    def _restate(self, stated: "Order") -> None:
        for each in fields(self):
            if each.init:
                setattr(self, each.name, getattr(stated, each.name))
        self._total_known, self._error = True, None
        self._ended.clear()


@contextmanager
def explaining(order: Order, why_stalled: WhyStalled | None) -> Iterator[None]:
    """Logs why a long wait goes on. It cannot raise instead, since another program may move the clock."""
    tasks: list[asyncio.Task[None]] = []

    async def explain() -> None:
        if why_stalled and (cause := await why_stalled(order)):
            logging.getLogger("bxsim.clients").warning(cause)

    timer = asyncio.get_running_loop().call_later(
        PATIENCE, lambda: tasks.append(asyncio.create_task(explain()))
    )
    try:
        yield
    finally:
        timer.cancel()
        for task in tasks:
            task.cancel()


class OpenOrders:
    """A client's orders by id. One that is done is let go, so memory follows what is open."""

    def __init__(self, why_stalled: WhyStalled | None = None) -> None:
        self.by_id: dict[str, Order] = {}
        self._why_stalled = why_stalled

    def add(self, order: Order) -> Order:
        order._why_stalled = self._why_stalled
        self.by_id[order.id] = order
        return order

    def fill(self, id: str, fill: Fill) -> None:
        if order := self.by_id.get(id):
            order.fills.append(fill)
            self.leave(order, order.open - fill.quantity)

    def cancel(self, id: str, reason: str) -> None:
        if order := self.by_id.get(id):
            order.cancel_reason = reason
            self.leave(order, 0)

    def leave(self, order: Order, open: int) -> None:
        order.open = open
        if not open:
            order.pending = False
            del self.by_id[order.id]
            order._ended.set()

    def abandon(self, error: Exception) -> None:
        for order in self.by_id.values():
            order._abandon(error)
