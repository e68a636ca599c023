"""Orders, over OTTO."""

import string
from collections.abc import Hashable, Iterator, Mapping
from typing import Any, Unpack

from bxsim.clients.address import Address
from bxsim.clients.client import Client, Options
from bxsim.clients.errors import ClientError, Rejected
from bxsim.clients.order import Fill, OpenOrders, Order
from bxsim.clients.order_terms import TIFS, OrderTerms, Tif, limit, new_order, price_fields
from bxsim.clients.quote_client import QuoteClient
from bxsim.clients.requests import Request
from bxsim.clients.terms import Price, Side, choose, in_words
from bxsim.protocol import otto
from bxsim.protocol.message import Message

_HINTS: dict[int, str] = {
    otto.RejectCode.INVALID_FIRM: "the login is not entitled to that participant",
    otto.RejectCode.INVALID_PRICE: "not a positive price in whole cents, or beyond Order Price Protection",
    otto.RejectCode.NOT_ALLOWED: "for a market order, Market Order Spread Protection",
}


class OrderClient(Client):
    """Enters and follows orders. Each request returns with its reply, or raises Rejected.

    `participant` is the firm id of requests that name none. Without it the client logs in to SQF for a
    moment to learn the login's first participant, since OTTO does not say.
    """

    _PORT = "otto"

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
        self._orders = OpenOrders()
        self._ending: dict[
            str, tuple[Order, Request]
        ] = {}  # replaces down to what has traded, by the order's id
        self._subscription = "SHT"
        self._ids = self._generate_ids()

    @property
    def open_orders(self) -> Mapping[str, Order]:
        """The login's open orders by id, whichever connection entered them."""
        return dict(self._orders.by_id)

    async def buy(self, symbol: str, quantity: int, price: Price, **terms: Unpack[OrderTerms]) -> Order:
        return await self.order("buy", symbol, quantity, price, **terms)

    async def sell(self, symbol: str, quantity: int, price: Price, **terms: Unpack[OrderTerms]) -> Order:
        return await self.order("sell", symbol, quantity, price, **terms)

    async def order(
        self, side: Side, symbol: str, quantity: int, price: Price, **terms: Unpack[OrderTerms]
    ) -> Order:
        """Returns once accepted; `sync` then brings in the immediate fills. `price` may be "market"."""
        await self._ready()
        firm_id, id = terms.get("participant", self.participant), self._new_id(terms.get("id"))
        message = new_order(firm_id, self.series[symbol].instrument_id, id, side, quantity, price, terms)
        order: Order = await self._ask_once(id, message, chosen="id" in terms)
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
        await self._ready()
        message = otto.ReplaceOrder(
            firm_id=order.participant,
            orig_cl_ord_id=order.id,
            cl_ord_id=self._new_id(id),
            quantity=order.quantity if quantity is None else quantity,
            tif=order.tif if tif is None else choose("tif", tif, TIFS),
            cust_acct=order.account,
            **price_fields(order.price if price is None else limit(price)),
        )
        replaced: Order = await self._ask_once(message.cl_ord_id, message, chosen=id is not None)
        return replaced

    async def cancel(self, order: Order | str) -> otto.OrderCanceled:
        """Cancels an order, given itself or its id."""
        await self._ready()
        id = order if isinstance(order, str) else order.id
        known = self._orders.by_id.get(order) if isinstance(order, str) else order
        message = otto.CancelOrder(firm_id=known.participant if known else self.participant, cl_ord_id=id)
        reply: otto.OrderCanceled = await self._ask(Request(_key("C", id), message))
        return reply

    async def mass_cancel(
        self, *, underlying: str | None = None, symbol: str | None = None, participant: str | None = None
    ) -> otto.MassCancelResponse:
        """Cancels the participant's orders from this login: all, or those in one class or one series."""
        if underlying is not None and symbol is not None:
            raise ValueError("a mass cancel takes an underlying or a symbol, not both")
        await self._ready()
        message = otto.MassCancel(
            firm_id=participant or self.participant,
            cl_request_id=next(self._ids),
            scope="I" if symbol is not None else "P" if underlying is not None else "F",
            instrument_id=0 if symbol is None else self.series[symbol].instrument_id,
            underlying_symbol=(underlying or "").upper(),
        )
        reply: otto.MassCancelResponse = await self._ask(Request(message.cl_request_id, message))
        return reply

    async def kill_switch(self, participant: str | None = None) -> otto.KillSwitchNotification:
        """Cancels the participant's orders, and blocks new ones until staff lift the block."""
        await self._ready()
        firm_id = participant or self.participant
        message = otto.KillSwitchRequest(
            firm_id=firm_id, cl_request_id=next(self._ids), target_firm_id=firm_id
        )
        reply: otto.KillSwitchNotification = await self._ask(Request(message.cl_request_id, message))
        return reply

    async def subscribe(
        self, *, directory: bool = True, trading_actions: bool = True, trade_details: bool = True
    ) -> None:
        """Chooses the login's optional messages. Without the directory, new series stay unknown here."""
        await self._ready()
        self._subscription = "S" * directory + "H" * trading_actions + "T" * trade_details
        await self._ask(self._subscription_request(barrier=False))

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

    async def _ask_once(self, id: str, message: Message, chosen: bool) -> Any:
        hint = f"; the exchange drops a request whose id, {id!r}, the login has used today"
        return await self._ask(Request(id, message), hint if chosen else "")

    def _subscription_request(self, barrier: bool) -> Request:
        message = otto.SubscriptionRequest(
            firm_id=self.participant, cl_request_id=next(self._ids), subscription=self._subscription
        )
        return Request(message.cl_request_id, message, barrier=barrier)

    async def _barrier(self) -> Request:
        return self._subscription_request(barrier=True)

    async def _prepare(self) -> None:
        if self.participant:
            return
        async with QuoteClient(
            self.address, self.user, self._password, timeout=self._timeout, reconnect_for=0
        ) as quotes:
            if not quotes.participants:
                raise ClientError(f"the login {self.user} has no participant, so it cannot send orders")
            self.participant = quotes.participants[0]

    def _forget(self, error: Exception) -> None:
        self._orders.abandon(error)

    def _start_session(self) -> None:
        self._ending.clear()
        self._orders = OpenOrders()

    def _decode(self, data: bytes) -> Message:
        return otto.decode(data)

    def _apply(self, message: Message) -> Request | None:
        match message:
            case otto.OrderAcceptedShort() | otto.OrderAcceptedLong():
                return self._requests.settle(message.cl_ord_id, self._accepted(message))
            case otto.OrderExecuted():
                fill = Fill(
                    message.quantity, message.price, message.liquidity, message.cross_id, message.match_id
                )
                self._orders.fill(message.cl_ord_id, fill)
                return self._ended(message.cl_ord_id)
            case otto.OrderReplaced():
                return self._requests.settle(message.cl_ord_id, self._replaced(message))
            case otto.OrderCanceled():
                return self._canceled(message)
            case otto.Pending():
                self._pending(message)
            case otto.MassCancelResponse() | otto.KillSwitchNotification() | otto.SubscriptionResponse():
                return self._requests.settle(message.cl_request_id, message)
            case otto.Reject():
                return self._rejected(message)
        return None

    def _accepted(
        self, message: otto.OrderAcceptedShort | otto.OrderAcceptedLong | otto.OrderReplaced
    ) -> Order:
        order = self._orders.by_id[message.cl_ord_id] = Order(
            id=message.cl_ord_id,
            order_id=message.order_id,
            participant=message.firm_id,
            symbol=self._symbol(message.instrument_id),
            side="buy" if message.side == "B" else "sell",
            quantity=message.quantity,
            open=message.quantity,
            price=None if message.order_type == "M" else message.price,
            tif=message.tif,
            account="" if isinstance(message, otto.OrderAcceptedShort) else message.cust_acct,
        )
        return order

    def _symbol(self, instrument_id: int) -> str:
        try:
            return self.series.by_id(instrument_id).symbol
        except LookupError:
            return ""  # listed while the login was not subscribed to the directory

    def _replaced(self, message: otto.OrderReplaced) -> Order:
        terms = self._accepted(message)
        order = self._orders.by_id[terms.id] = self._orders.by_id.pop(message.orig_cl_ord_id, terms)
        order.id, order.order_id, order.price, order.tif = terms.id, terms.order_id, terms.price, terms.tif
        order.account, order.quantity, order.pending = terms.account, order.filled + terms.open, False
        request = self._requests.find(terms.id)
        if request and isinstance(request.message, otto.ReplaceOrder):
            order.quantity = request.message.quantity  # a GTC order may have fills from an earlier day
        self._orders.leave(order, terms.open)
        return order

    def _canceled(self, message: otto.OrderCanceled) -> Request | None:
        self._orders.cancel(message.cl_ord_id, message.cancel_reason)
        replace = self._ended(message.cl_ord_id)
        return self._requests.settle(_key("C", message.cl_ord_id), message) or replace

    def _ended(self, id: str) -> Request | None:
        if id not in self._ending or id in self._orders.by_id:
            return None
        order, request = self._ending.pop(id)
        return self._requests.settle(request.key, order)

    def _pending(self, message: otto.Pending) -> None:
        id = message.cl_ord_id
        waiting = self._requests.find_all(_key(message.pending_msg_type, id))
        if request := next((each for each in waiting if not each.pending), None):
            request.pending = True
            request.allow(None)
            if isinstance(request.message, otto.ReplaceOrder):
                id = request.message.orig_cl_ord_id
        if order := self._orders.by_id.get(id):
            order.pending = True

    def _rejected(self, message: otto.Reject) -> Request | None:
        key, code = _key(message.reject_msg_type, message.cl_ord_id), message.reject_code
        request = self._requests.find(key)
        if request is None:
            return None
        if request.barrier and code != otto.RejectCode.INVALID_FIRM:
            return self._requests.settle(key, message)  # any answer serves
        if code == otto.RejectCode.INVALID_QUANTITY and self._has_traded(request):
            return None
        hint = f": {_HINTS[code]}" if code in _HINTS else ""
        text = f"rejected: {in_words(otto.RejectCode, code)} (code {code}{hint})"
        return self._requests.settle(key, Rejected(text, code, message))

    def _has_traded(self, request: Request) -> bool:
        """A replace down to what has traded is rejected and ends the order, which its call returns."""
        sent = request.message
        if not isinstance(sent, otto.ReplaceOrder) or not 0 < sent.quantity <= otto.MAX_QUANTITY:
            return False
        order = self._orders.by_id.get(sent.orig_cl_ord_id)
        if order is None:
            return False
        self._ending[order.id] = (order, request)
        order.pending = request.pending = True  # its end may wait for an away market
        request.allow(None)
        return True


def _key(request_type: str, id: str) -> Hashable:
    """A cancel has no id of its own: it carries the order's."""
    return ("C", id) if request_type == "C" else id
