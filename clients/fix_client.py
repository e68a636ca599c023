"""Orders, over FIX."""

import asyncio
import re
from collections.abc import Hashable
from decimal import Decimal
from typing import Final, Unpack

from bxsim.clients import fix_terms
from bxsim.clients.address import Address
from bxsim.clients.client import Options
from bxsim.clients.errors import ConnectionFailed, Rejected, UnknownSeries
from bxsim.clients.fix_connection import FixConnection, Logon
from bxsim.clients.fix_terms import Body, required
from bxsim.clients.order import Fill, Order
from bxsim.clients.order_client import OrderClient
from bxsim.clients.order_entry import Change, OrderEntry, Replacement
from bxsim.clients.order_terms import OrderTerms
from bxsim.clients.requests import Request
from bxsim.clients.terms import Price, Side
from bxsim.protocol import fix, otto
from bxsim.protocol.symbols import OptionSymbol

_NO_SERIES: Final = "NONE991231C00001000"  # for a cancel of an id that the client does not know
# ExecID (17) is free text. bxsim's holds what OTTO has fields for.
_ACCEPTANCE_ID: Final = re.compile(r"\d+-\d+-0-(.+)")  # the participant
_FILL_ID: Final = re.compile(r"\d+-\d+-(\d+)-(\d+)")  # the cross id and the match id


class FixClient(OrderEntry):
    """Enters and follows orders, as OrderClient does. Its messages are `bxsim.protocol.fix.Message`.

    comp_id: the login's CompID; by default `user` in capitals.
    participant: the ClientID of requests that name none; by default the exchange takes the login's first.
    """

    _PORT = "fix"

    def __init__(
        self,
        address: Address | None = None,
        user: str = "demo",
        password: str = "demo",
        *,
        comp_id: str | None = None,
        participant: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(address, user, password, participant=participant, **options)
        self.comp_id = comp_id or user.upper()
        self._line: FixConnection | None = None  # the latest, even if it has ended
        self._unconfirmed: dict[str, Order] = {}  # GTC orders that may have outlived the last session

    async def cancel(self, order: Order | str) -> fix.Message:
        """Cancels an order, given itself or its id, and returns the Execution Report."""
        reply: fix.Message = await self._change(order, self._cancel_request)
        return reply

    async def mass_cancel(
        self, *, underlying: str | None = None, symbol: str | None = None, participant: str | None = None
    ) -> otto.MassCancelResponse:
        """FIX has no such request, so this cancels each open order; with no participant, those of all."""
        if underlying is not None and symbol is not None:
            raise ValueError("a mass cancel takes an underlying or a symbol, not both")
        series = None if symbol is None else _series(symbol)
        firm_id = participant or self.participant
        await self.sync()
        cancels = [
            self.cancel(order)
            for order in self._orders.by_id.values()
            if series in (None, order.symbol)
            and (underlying is None or order.symbol[:-15].rstrip("0123456789") == underlying.upper())
            and (order.participant == firm_id or not (firm_id and order.participant))
        ]
        outcomes = await asyncio.gather(*cancels, return_exceptions=True)
        for outcome in outcomes:
            if isinstance(outcome, BaseException) and not isinstance(outcome, Rejected):
                raise outcome
        count = sum(isinstance(outcome, fix.Message) for outcome in outcomes)
        return otto.MassCancelResponse(
            timestamp=0, firm_id=firm_id, cl_request_id="", num_canceled=count, num_pending=0
        )

    async def kill_switch(self, participant: str | None = None) -> otto.KillSwitchNotification:
        """FIX has no such request, so this logs in to OTTO for a moment and sends it there."""
        await self.sync()
        firm_id = participant or self.participant
        async with OrderClient(
            self.address, self.user, self._password, participant=firm_id, timeout=self._timeout
        ) as client:
            notification = await client.kill_switch()
        await self.sync()
        return notification

    def _order_message(
        self, id: str, side: Side, symbol: str, quantity: int, price: Price, terms: OrderTerms
    ) -> Body:
        terms = terms | {"participant": terms.get("participant", self.participant)}
        return fix_terms.order_request(id, side, _series(symbol), quantity, price, terms)

    def _replace_message(self, order: Order, terms: Replacement) -> Body:
        return fix_terms.replace_request(order, *terms)

    def _cancel_request(self, target: Order | str) -> Change:
        id = next(self._ids)
        if isinstance(target, Order):
            return Change(id, fix_terms.cancel_request(target, id), target)
        pending = self._requests.find(target)
        like = pending.order if isinstance(pending, Change) else self._unconfirmed.get(target)
        named = Order(
            id=target,
            order_id=0,
            participant=like.participant if like else self.participant,
            symbol=like.symbol if like else _NO_SERIES,
            side=like.side if like else "buy",
            quantity=like.quantity if like else 1,
            open=0,
            price=None,
            tif="D",
        )
        return Change(id, fix_terms.cancel_request(named, id), None)

    async def _barrier(self) -> Request:
        id = next(self._ids)
        return Request(id, Body(b"1", [(112, id)]), barrier=True)

    async def _carried_orders(self, candidates: list[Order]) -> list[Order]:
        listed = await self._inquiries.carried_orders(self.user, self._PORT)
        # FIX does not say whether this is the next day or a reset, so only a report can confirm them.
        self._unconfirmed = {} if listed else self._unconfirmed | {order.id: order for order in candidates}
        return listed[1] if listed else []

    # The session.

    def _logon(self) -> Logon:
        address = self.address
        if address.fix is None:
            raise ConnectionFailed("the venue has no FIX port: its config needs `fix` under [ports]")
        return Logon(address.host, address.fix, self.comp_id, self._password, self._timeout, self._silence)

    async def _open(self, session: str, sequence: int) -> FixConnection:
        self._line = None
        self._line = await FixConnection.join(self._logon())
        return self._line

    async def _resume(self) -> FixConnection | None:
        if self._line is None or self._line.session_is_over:
            return None
        self._line = await FixConnection.resume(self._logon(), self.next_sequence, self._line.next_outgoing)
        return self._line

    def _frame(self, data: bytes) -> bytes:
        return data

    def _write(self, request: Request) -> None:
        if self._line and isinstance(request.message, Body):
            request.message.number = self._line.next_outgoing
        super()._write(request)

    def _decode(self, data: bytes) -> fix.Message:
        return fix.decode(data)

    # Reports.

    def _apply(self, message: fix.Message) -> Request | None:
        self.next_sequence = int(required(message, 34)) + 1
        match message.msg_type:
            case "0":
                return self._requests.settle(message.get(112), message)
            case "8":
                return self._report(message)
            case "9":
                return self._rejected(message.get(11), message, 102)
            case "3" | "j":
                for request in self._requests.all():
                    if isinstance(request.message, Body) and str(request.message.number) == message.get(45):
                        return self._rejected(request.key, message, 373 if message.msg_type == "3" else 380)
        return None

    def _report(self, report: fix.Message) -> Request | None:
        id, kind = required(report, 11), report.get(150)
        if kind == "8":
            return self._rejected(id, report, 103)
        if kind == "0":
            named = _ACCEPTANCE_ID.fullmatch(required(report, 17))
            participant = named[1] if named else self.participant
            return self._requests.settle(id, self._orders.add(fix_terms.reported_order(report, participant)))
        order = self._subject(report)
        match kind:
            case "1" | "2":
                self._orders.fill(order.id, _fill(report))
            case "5":
                terms = fix_terms.reported_order(report, order.participant)
                return self._requests.settle(id, self._replaced(order.id, terms))
            case "3" | "4":
                self._orders.cancel(order.id, fix_terms.cancel_reason(report).value)
                request = self._requests.find(id)
                if isinstance(request, Change):
                    return self._requests.settle(id, order if request.terms else report)
            case "6" | "E":
                self._hold(id, order.id)
        return None

    def _subject(self, report: fix.Message) -> Order:
        """The order that a report is about. One from an earlier day may be new to the client."""
        ids = [id for id in (report.get(41), report.get(11)) if id]
        for id in ids:
            if order := self._orders.by_id.get(id):
                return order
        stated = fix_terms.reported_order(report, "")
        stated.id = ids[0]
        stated.filled_earlier -= int(required(report, 32))
        stated.open = stated.quantity - stated.filled_earlier
        order = self._unconfirmed.pop(stated.id, stated)
        if order is not stated:
            stated.participant, stated.fills = order.participant, order.fills
            stated.filled_earlier -= sum(fill.quantity for fill in order.fills)
            order._restate(stated)
        return self._orders.add(order)

    def _rejected(self, key: Hashable, message: fix.Message, code_tag: int) -> Request | None:
        code = int(message.get(code_tag) or 0)
        text = f"rejected: {message.get(58) or message.name} (code {code})"
        return self._requests.settle(key, Rejected(text, code, message))


def _series(symbol: str) -> str:
    try:
        return str(OptionSymbol.parse(symbol))
    except ValueError as error:
        raise UnknownSeries(str(error), []) from None


def _fill(report: fix.Message) -> Fill:
    ids = _FILL_ID.fullmatch(required(report, 17))
    cross_id, match_id = map(int, ids.groups()) if ids else (0, 0)
    quantity, price = int(required(report, 32)), Decimal(required(report, 31))
    return Fill(quantity, price, int(required(report, 9730)), cross_id, match_id)
