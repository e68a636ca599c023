"""What the order clients share, whatever the protocol: the calls, their order, and the orders' state."""

import asyncio
import dataclasses
import string
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple, Unpack

from bxsim.clients.address import Address
from bxsim.clients.client import Client, Link, Options
from bxsim.clients.errors import ClientError, Rejected, SessionEnded
from bxsim.clients.order import OpenOrders, Order, explaining
from bxsim.clients.order_terms import TIFS, OrderTerms, Tif, limit
from bxsim.clients.requests import Outgoing, Request
from bxsim.clients.terms import Price, Side, choose, whole


class Replacement(NamedTuple):
    """All the terms of a replace. `quantity` is the total."""

    id: str
    quantity: int
    price: Decimal | None
    tif: str


class Change(Request):
    """A cancel, or with `terms` a replace. `order` is None if the client knows no order of that id."""

    def __init__(
        self, key: Hashable, message: Outgoing, order: Order | None, terms: Replacement | None = None
    ) -> None:
        super().__init__(key, message)
        self.order = order
        self.terms = terms


class OrderEntry(Client):
    """Calls are sent in the order made. One that needs an earlier call's answer holds the later ones back."""

    def __init__(
        self,
        address: Address | None = None,
        user: str = "demo",
        password: str = "demo",
        *,
        participant: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(address, user, password, **options)
        self.participant = participant or ""
        self._orders = OpenOrders(self._inquiries.why_stalled)
        self._ids = self._generate_ids()
        self._turn = asyncio.Lock()
        self._replacing: dict[Order, Change] = {}
        self._last_session: dict[str, Order] = {}  # what was open when it ended, by every id it may have
        self._ended_by: Exception = SessionEnded("the session has ended")

    @property
    def open_orders(self) -> Mapping[str, Order]:
        """The login's open orders by id, whichever connection entered them."""
        return dict(self._orders.by_id)

    async def buy(self, symbol: str, quantity: int, price: Price, **terms: Unpack[OrderTerms]) -> Order:
        """The same as `order("buy", ...)`."""
        return await self.order("buy", symbol, quantity, price, **terms)

    async def sell(self, symbol: str, quantity: int, price: Price, **terms: Unpack[OrderTerms]) -> Order:
        """The same as `order("sell", ...)`."""
        return await self.order("sell", symbol, quantity, price, **terms)

    async def order(
        self, side: Side, symbol: str, quantity: int, price: Price, **terms: Unpack[OrderTerms]
    ) -> Order:
        """Returns once accepted; `sync` then brings in the immediate fills. `price` may be "market"."""
        await self._ready()
        id = self._new_id(terms.get("id"))
        request = Request(id, self._order_message(id, side, symbol, quantity, price, terms))
        order: Order = await self._ask(request, _reused(terms.get("id")))
        order._routable = terms.get("routing", "dnr").lower() != "dnr"
        return order

    async def replace(
        self,
        order: Order,
        *,
        quantity: int | None = None,
        price: Price | None = None,
        tif: Tif | None = None,
        id: str | None = None,
    ) -> Order:
        """Changes what is given. `quantity` is the total, fills included; at or below them it cancels."""

        def request(target: Order | str) -> Change:
            assert isinstance(target, Order)
            if quantity is None and not target._total_known:
                raise ClientError(
                    f"order {target.id} is from an earlier day, and OTTO does not say how much of it traded "
                    "then: give its total as `quantity`, or give the client's address the control token"
                )
            terms = Replacement(
                self._new_id(id),
                target.quantity if quantity is None else whole(quantity),
                target.price if price is None else limit(price),
                target.tif if tif is None else choose("tif", tif, TIFS),
            )
            return Change(terms.id, self._replace_message(target, terms), target, terms)

        replaced: Order = await self._change(order, request, replacing=True, chosen_id=id)
        return replaced

    # What a protocol fills in.

    @abstractmethod
    def _order_message(
        self, id: str, side: Side, symbol: str, quantity: int, price: Price, terms: OrderTerms
    ) -> Outgoing: ...

    @abstractmethod
    def _replace_message(self, order: Order, terms: Replacement) -> Outgoing: ...

    @abstractmethod
    async def _carried_orders(self, candidates: list[Order]) -> list[Order]:
        """The orders with which this session began. `candidates` were good till cancelled in the last."""

    # The order of calls.

    async def _ready(self) -> Link:
        async with self._turn:
            return await super()._ready()

    async def _change(
        self,
        given: Order | str,
        request_for: Callable[[Order | str], Change],
        replacing: bool = False,
        chosen_id: str | None = None,
    ) -> Any:
        """Sends a cancel or replace under the id and with the terms that earlier calls leave the order."""
        target = self._find(given)
        # A replace of an order that the caller can see to be pending is left for the exchange to refuse.
        outwaits_pending = replacing and isinstance(target, Order) and not target.pending
        while True:
            async with self._turn:
                await super()._ready()
                while (earlier := self._unanswered(target)) and not earlier.pending:
                    await earlier.answered.wait()
                    await super()._ready()
                target = self._find(target)
            if earlier and outwaits_pending:
                await asyncio.wait([earlier.outcome])
                continue
            request = request_for(target)
            order, named = request.order, request.order and request.order.id
            if order and replacing:
                self._replacing.setdefault(order, request)
            try:
                return await self._ask(request, _reused(chosen_id))
            except Rejected:
                if not order or order.done or order.id == named or chosen_id:
                    raise
                # Another replace gave the order a new id while this request was on its way.
            finally:
                if order and self._replacing.get(order) is request:
                    del self._replacing[order]

    def _find(self, target: Order | str) -> Order | str:
        """The client's own object for an id, or for an order that another client returned."""
        if isinstance(target, str):
            return self._orders.by_id.get(target, target)
        own = target if target.done else self._orders.by_id.get(target.id, target)
        if target._total_known and not own._total_known:
            own.filled_earlier += target.quantity - own.quantity
            own.quantity, own._total_known = target.quantity, True
        return own

    def _unanswered(self, target: Order | str) -> Request | None:
        request = self._requests.find(target) if isinstance(target, str) else self._replacing.get(target)
        if request and request.outcome.done() and isinstance(target, Order):
            del self._replacing[target]
            return None
        return request if request and not request.outcome.done() else None

    async def _outcome(self, request: Request) -> object:
        if isinstance(request, Change) and request.order:
            with explaining(request.order, self._inquiries.why_stalled):
                return await request.outcome
        return await request.outcome

    def _generate_ids(self) -> Iterator[str]:
        # The random part keeps a login's runs and connections apart: a reused id is dropped silently.
        while True:
            prefix = "".join(self._random.choices(string.ascii_uppercase + string.digits, k=9))
            yield from (f"{prefix}-{number}" for number in range(1, 10**6))

    def _new_id(self, chosen: str | None) -> str:
        if chosen is None:
            return next(self._ids)
        id = chosen.rstrip()  # as it will come back
        if id in self._orders.by_id or self._requests.find(id):
            raise ValueError(f"the id {id!r} is in use")
        return id

    # The orders' state.

    def _replaced(self, old_id: str, terms: Order) -> Order:
        """`terms` has what the reply says. Unless it knows its total, its quantity is only what is open."""
        request = self._requests.find(terms.id)
        order = self._orders.by_id.pop(old_id, terms)
        if terms._total_known:
            total = terms.quantity
        elif isinstance(request, Change) and request.terms:
            total, order._total_known = request.terms.quantity, True
        else:
            total = order.filled + terms.open
        open = terms.open
        order.id, order.order_id, order.price, order.tif = terms.id, terms.order_id, terms.price, terms.tif
        order.account, order.quantity, order.pending = terms.account, total, False
        order.filled_earlier += total - open - order.filled
        self._orders.add(order)
        self._orders.leave(order, open)
        return order

    def _hold(self, key: Hashable, order_id: str) -> None:
        """A request has been answered with Pending. `order_id` is the client's id in that answer."""
        order = self._orders.by_id.get(order_id)
        if request := next((each for each in self._requests.find_all(key) if not each.pending), None):
            request.hold()
            if isinstance(request, Change) and request.order:
                order = request.order
        if order and self._orders.by_id.get(order.id) is order:
            order.pending = True

    def _fail_requests(self, error: Exception) -> None:
        for order, request in self._replacing.items():
            if request.terms and not request.outcome.done():
                self._last_session[request.terms.id] = order  # the replace may have been made
        super()._fail_requests(error)

    def _forget(self, error: Exception) -> None:
        self._last_session |= self._orders.by_id
        self._ended_by = error
        for order in self._last_session.values():
            if self._error or order.tif != "G":
                order._abandon(error)

    async def _join_session(self) -> None:
        earlier = self._last_session
        lasting = [order for id, order in earlier.items() if id == order.id and order.tif == "G"]
        carried = await self._carried_orders([order for order in lasting if not order.done])
        self._orders, self._last_session = OpenOrders(self._inquiries.why_stalled), {}
        for listed in carried:
            order = earlier.get(listed.id)
            if order is None or order.done:
                order = listed
            elif order is not listed:
                filled = listed.filled - sum(fill.quantity for fill in order.fills)
                order._restate(dataclasses.replace(listed, fills=order.fills, filled_earlier=filled))
            order.pending = False
            self._orders.add(order)
        for order in earlier.values():
            if self._orders.by_id.get(order.id) is not order:
                order._abandon(self._ended_by)


def _reused(chosen_id: str | None) -> str:
    if chosen_id is None:
        return ""
    return f"; the exchange drops a request whose id, {chosen_id.rstrip()!r}, the login has used today"
