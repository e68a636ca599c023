"""An order as its owner sees it."""

import asyncio
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Self

import msgspec

from bxsim.clients.terms import Side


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
    `pending` is set while a cancel or replace waits for an away market.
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
    _error: Exception | None = field(default=None, init=False, repr=False)
    _ended: asyncio.Event = field(default_factory=asyncio.Event, init=False, repr=False)

    @property
    def filled(self) -> int:
        return sum(fill.quantity for fill in self.fills)

    @property
    def done(self) -> bool:
        """Filled or cancelled."""
        return not self.open

    async def wait(self) -> Self:
        """Waits, with no time limit, until the order is done. Raises if its session or client ends first."""
        await self._ended.wait()
        if self._error:
            raise self._error
        return self


class OpenOrders:
    """A client's orders by id. One that is done is let go, so memory follows what is open."""

    def __init__(self) -> None:
        self.by_id: dict[str, Order] = {}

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
            order._error = error
            order._ended.set()
