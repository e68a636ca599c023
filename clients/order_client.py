"""Orders, over OTTO."""

from collections.abc import Hashable
from typing import Unpack

from bxsim.clients.address import Address
from bxsim.clients.client import Options
from bxsim.clients.errors import Rejected
from bxsim.clients.order import Fill, Order
from bxsim.clients.order_entry import Change, OrderEntry, Replacement
from bxsim.clients.order_terms import OrderTerms, new_order, price_fields
from bxsim.clients.participants import first_participant
from bxsim.clients.requests import Request
from bxsim.clients.terms import Price, Side, in_words
from bxsim.protocol import otto
from bxsim.protocol.message import Message

_HINTS: dict[int, str] = {
    otto.RejectCode.INVALID_FIRM: "the login is not entitled to that participant",
    otto.RejectCode.INVALID_PRICE: "not a positive price in whole cents, or beyond Order Price Protection",
    otto.RejectCode.NOT_ALLOWED: "for a market order, Market Order Spread Protection",
}


class OrderClient(OrderEntry):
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
        super().__init__(address, user, password, participant=participant, **options)
        self._subscription = "SHT"
        self._ending: dict[str, tuple[Order, Request]] = {}  # replaces that wait for their order's end
        self._last_date = ""

    async def cancel(self, order: Order | str) -> otto.OrderCanceled:
        """Cancels an order, given itself or its id."""
        reply: otto.OrderCanceled = await self._change(order, self._cancel_request)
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

    def _order_message(
        self, id: str, side: Side, symbol: str, quantity: int, price: Price, terms: OrderTerms
    ) -> Message:
        firm_id = terms.get("participant", self.participant)
        return new_order(firm_id, self.series[symbol].instrument_id, id, side, quantity, price, terms)

    def _replace_message(self, order: Order, terms: Replacement) -> Message:
        return otto.ReplaceOrder(
            firm_id=order.participant,
            orig_cl_ord_id=order.id,
            cl_ord_id=terms.id,
            quantity=terms.quantity,
            tif=terms.tif,
            cust_acct=order.account,
            **price_fields(terms.price),
        )

    def _cancel_request(self, target: Order | str) -> Change:
        order, id = (None, target) if isinstance(target, str) else (target, target.id)
        message = otto.CancelOrder(firm_id=order.participant if order else self.participant, cl_ord_id=id)
        return Change(_key("C", id), message, order)

    def _subscription_request(self, barrier: bool) -> Request:
        message = otto.SubscriptionRequest(
            firm_id=self.participant, cl_request_id=next(self._ids), subscription=self._subscription
        )
        return Request(message.cl_request_id, message, barrier=barrier)

    async def _barrier(self) -> Request:
        if not self.participant:  # only now, so that a wrong address or password is reported as OTTO's
            self.participant = await first_participant(self.address, self.user, self._password, self._timeout)
        return self._subscription_request(barrier=True)

    def _start_session(self) -> None:
        self._ending.clear()

    async def _carried_orders(self, candidates: list[Order]) -> list[Order]:
        # A session's name is its date and its count. A reset, which carries nothing, goes to no later date.
        date, count = self.session[:6], self.session[6:]
        last_date, self._last_date = self._last_date, date
        if count.isdigit() and int(count) != 1:
            listed = await self._inquiries.carried_orders(self.user, self._PORT)
            if listed and listed[0] == self.session:
                return listed[1]
        return [order for order in candidates if last_date < date <= order.symbol[-15:-9]]

    def _decode(self, data: bytes) -> Message:
        return otto.decode(data)

    def _apply(self, message: Message) -> Request | None:
        match message:
            case otto.OrderAcceptedShort() | otto.OrderAcceptedLong():
                return self._requests.settle(message.cl_ord_id, self._orders.add(self._terms(message)))
            case otto.OrderExecuted():
                fill = Fill(
                    message.quantity, message.price, message.liquidity, message.cross_id, message.match_id
                )
                self._orders.fill(message.cl_ord_id, fill)
                return self._ended(message.cl_ord_id)
            case otto.OrderReplaced():
                terms = self._terms(message)
                terms._total_known = False
                return self._requests.settle(terms.id, self._replaced(message.orig_cl_ord_id, terms))
            case otto.OrderCanceled():
                return self._canceled(message)
            case otto.Pending():
                self._hold(_key(message.pending_msg_type, message.cl_ord_id), message.cl_ord_id)
            case otto.MassCancelResponse() | otto.KillSwitchNotification() | otto.SubscriptionResponse():
                return self._requests.settle(message.cl_request_id, message)
            case otto.Reject():
                return self._rejected(message)
        return None

    def _terms(self, message: otto.OrderAcceptedShort | otto.OrderAcceptedLong | otto.OrderReplaced) -> Order:
        return Order(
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

    def _symbol(self, instrument_id: int) -> str:
        try:
            return self.series.by_id(instrument_id).symbol
        except LookupError:
            return ""  # listed while the login was not subscribed to the directory

    def _canceled(self, message: otto.OrderCanceled) -> Request | None:
        self._orders.cancel(message.cl_ord_id, message.cancel_reason)
        replace = self._ended(message.cl_ord_id)
        return self._requests.settle(_key("C", message.cl_ord_id), message) or replace

    def _ended(self, id: str) -> Request | None:
        if id not in self._ending or id in self._orders.by_id:
            return None
        order, request = self._ending.pop(id)
        return self._requests.settle(request.key, order)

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
        order.pending = True  # its end may wait for an away market
        request.hold()
        return True


def _key(request_type: str, id: str) -> Hashable:
    """A cancel has no id of its own: it carries the order's."""
    return ("C", id) if request_type == "C" else id
