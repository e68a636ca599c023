"""The findings about orders, for every port that takes them."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Final, Literal, NamedTuple

from bxsim.exchange.day.inputs import Ending
from bxsim.exchange.gateways.gateway import Gateway
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.inspection.audit.login import Connection, Context, LoginAudit
from bxsim.exchange.inspection.audit.message import Message
from bxsim.exchange.matching.terms import CancelReason
from bxsim.exchange.matching.terms import Request as Kind
from bxsim.protocol.values import Liquidity

ORDER_EXPERIENCES: Final = (
    "order accepted", "reject", "fill", "partial fill", "split fill", "routed fill", "replace", "cancel",
    "unsolicited cancel", "cancel or replace too late", "halt", "reopening", "resend",
)  # fmt: skip

_ASKED_FOR: Final = (CancelReason.USER, CancelReason.IMMEDIATE_OR_CANCEL, CancelReason.FAILED_REPLACE)
_HABIT: Final = 3  # times
_LATEST_ORDERS: Final = 8


class Terms(NamedTuple):
    """A request, in the words that all order ports share. Ids have no padding."""

    kind: Kind | None  # None for any other request with an id
    id: bytes  # empty if it has none of its own
    content: Hashable  # all but its own id, and but what may differ in a resend
    firm: bytes
    target: bytes = b""  # the order that it cancels or replaces
    quantity: int = 0
    price: object = None


class Request(NamedTuple):
    terms: Terms
    message: Message
    connection: Connection | None
    known: int  # the connection's, when it came


@dataclass(eq=False, slots=True)
class Order:
    """A chain of orders."""

    id: bytes
    total: int
    price: object
    executed: int = 0
    request: Request | None = None  # the first; None for an order from an earlier day
    answer: Message | None = None  # its acceptance or its reject
    fills: list[tuple[Message, int]] = field(default_factory=list)  # since the last replace, and what is left
    history: list[tuple[Message, bytes, int]] = field(default_factory=list)  # id and open quantity after each
    end: Literal["", "filled", "cancelled", "rejected"] = ""
    cancel_asked_by: Literal["", "client", "staff"] = ""
    resent: bool = False
    replace: Request | None = None  # that has yet to be answered


class Suspicion(NamedTuple):
    """A finding that is an error only if the client does not show elsewhere that it means no harm."""

    connection: Connection
    code: str
    certain: bool
    text: str
    messages: list[Message]


class OrderAudit(LoginAudit, ABC):
    def __init__(self, login: str, gateway: Gateway, context: Context) -> None:
        super().__init__(login, gateway, context)
        self.orders: dict[bytes, Order] = {}  # by each id of the chain
        self.latest_orders: deque[SentReport] = deque(maxlen=_LATEST_ORDERS)
        self._used: dict[bytes, Request | None] = {}
        self._dead: dict[bytes, tuple[Message, str]] = {}
        self._cancels: dict[bytes, Request] = {}  # the latest of each order, where a cancel has no id
        self._killed: dict[bytes, Message] = {}  # by firm
        self._rejected: dict[bytes, Message] = {}
        self._latest_like: dict[Hashable, Order] = {}
        self._sent_on: dict[Connection, list[Order]] = {}
        self._suspicions: list[Suspicion] = []
        self._repeats_terms = False
        self._gives_totals = 0  # how often
        self._open_for_total = 0  # how often, with a new price
        for carried in context.start.carry.orders:
            if (carried.login, carried.port) == (login, self.port):
                name = carried.cl_ord_id.rstrip().encode()
                self._used[name] = None
                self.orders[name] = Order(name, carried.quantity, None, carried.executed)

    @abstractmethod
    def read(self, connection: Connection | None, message: Message) -> Terms | None:
        """None for a request that uses no id up and changes no order."""

    def judge_reject(self, request: Request | None, reject: Message, report: SentReport) -> None:
        """For the findings that depend on the protocol's reject codes."""

    def kill_switch(self, firm: bytes, on: bool, notification: Message) -> None:
        self.been_through["kill switch"] += on
        if on:
            self._killed.setdefault(firm, notification)
        else:
            self._killed.pop(firm, None)

    def cancelled_by_staff(self, name: bytes) -> None:
        if name in self.orders and not self.orders[name].cancel_asked_by:
            self.orders[name].cancel_asked_by = "staff"

    def request(self, connection: Connection | None, message: Message) -> None:
        super().request(connection, message)
        terms = self.read(connection, message)
        if terms is None:
            return
        request = Request(terms, message, connection, 0 if connection is None else connection.known)
        if terms.id in self._used:
            self._used_again(request)
            return
        if terms.id:
            self._used[terms.id] = request
        else:
            self._cancels[terms.target] = request
        if terms.kind is Kind.ORDER:
            self._new_order(request)
        elif terms.kind is not None and connection is not None:
            self._change(request, connection)
        elif terms.kind is Kind.CANCEL:
            self.cancelled_by_staff(terms.target)

    def sent(self, message: Message, report: SentReport | None) -> None:
        super().sent(message, report)
        if report is None:
            return
        name = report.cl_ord_id.rstrip()
        order = self.orders.get(name) or self.orders.get(report.orig_cl_ord_id.rstrip())
        if report.kind == "rejected":
            self._reject(message, report, report.request_id.rstrip() or name)
        elif report.kind == "executed":
            self.ledger.executed(message, report)
        if order is None or report.kind in ("rejected", "pending"):
            return
        if report.kind == "accepted":
            order.answer = message
            self.been_through["order accepted"] += 1
            self.latest_orders.append(report)
        elif report.kind == "replaced":
            self._replaced(order, message, report, name)
        elif report.kind == "executed":
            self._executed(order, message, report)
        else:
            self._cancelled(order, message, report)
        order.history.append((message, order.id, 0 if order.end else order.total - order.executed))

    def reconsider(self) -> None:
        for each in self._suspicions:
            each.connection.findings.pop((each.code, "error"), None)
            each.connection.findings.pop((each.code, "warning"), None)
        open_quantities = sum(each.code == "replace_open_quantity" for each in self._suspicions)
        for each in self._suspicions:
            if each.code == "order_doubled":
                wrong = each.certain and not self._repeats_terms
            elif self._gives_totals > open_quantities and not each.certain:  # a coincidence
                continue
            else:
                wrong = (each.certain or self._open_for_total >= _HABIT) and not self._gives_totals
            self.find(each.connection, each.code, "error" if wrong else "warning", each.text, each.messages)

    # Requests

    def _used_again(self, request: Request) -> None:
        name, first = request.terms.id, self._used[request.terms.id]
        if first is None or first.terms.content != request.terms.content:
            used = "is that of an order from an earlier day" if first is None else "was used for other terms"
            text = f"The id {_quoted(name)} {used}, so the exchange did not act on this request."
            messages = [request.message] if first is None else [first.message, request.message]
            self.find(request.connection, "id_reused", "error", text, messages)
        elif name in self._rejected and first.connection is request.connection:
            text = f"{_quoted(name)} was rejected and sent again, so the exchange dropped it with no answer."
            messages = [first.message, self._rejected[name], request.message]
            self.find(request.connection, "id_of_rejected_request", "warning", text, messages)
        else:
            self.been_through["resend"] += 1
            if name in self.orders:
                self.orders[name].resent = True

    def _new_order(self, request: Request) -> None:
        terms, connection = request.terms, request.connection
        order = self.orders[terms.id] = Order(terms.id, terms.quantity, terms.price, request=request)
        if connection is None:
            return
        if terms.firm in self._killed:
            text = "The client sends an order long after being told that the kill switch is in effect."
            self.find_if_told(
                connection, "ordering_while_blocked", text, self._killed[terms.firm], request.message
            )
        twin, self._latest_like[terms.content] = self._latest_like.get(terms.content), order
        self._sent_on.setdefault(connection, []).append(order)
        if twin is not None and twin.request is not None:
            lost = twin.request.connection
            if lost is None or lost.end is None or lost.end.ending is Ending.LOGOUT:
                self._repeats_terms = True
            elif not self._suspect_double(twin, lost, request, connection):
                self._repeats_terms |= not twin.end

    def _suspect_double(self, twin: Order, lost: Connection, again: Request, connection: Connection) -> bool:
        """A double is among the first orders after the reconnect, and its twin was in doubt."""
        assert twin.request is not None and lost.end is not None
        if twin.resent or (twin.end and not twin.executed) or connection.known > lost.ended_at:
            return False
        sent, before = len(self._sent_on[connection]), self._sent_on[lost]
        in_doubt = 0
        while in_doubt < min(sent, len(before)) and self._in_doubt(before[-1 - in_doubt], lost):
            in_doubt += 1
        if in_doubt < sent or not self._in_doubt(twin, lost):
            return False
        delivered = lost.end.delivered
        unanswered = delivered is not None and twin.answer is not None and twin.answer.sequence > delivered
        text = (
            f"{_quoted(again.terms.id)} has the terms of {_quoted(twin.request.terms.id)}, whose acceptance "
            f"{'had not' if unanswered else 'may not have'} reached the client when connection {lost.number} "
            "ended. The exchange took both."
        )
        self._repeats_terms |= not unanswered
        messages = [twin.request.message, *filter(None, [twin.answer]), again.message]
        self._suspicions.append(Suspicion(connection, "order_doubled", unanswered, text, messages))
        return True

    def _in_doubt(self, order: Order, lost: Connection) -> bool:
        return order.answer is None or order.answer.place > lost.known

    def _change(self, request: Request, connection: Connection) -> None:
        terms, message = request.terms, request.message
        verb = "cancels" if terms.kind is Kind.CANCEL else "replaces"
        if terms.target in self._dead:
            told, how = self._dead[terms.target]
            self.been_through["cancel or replace too late"] += 1
            text = f"The client {verb} {_quoted(terms.target)} long after being told that it was {how}."
            self.find_if_told(connection, "dead_order", text, told, message)
        elif terms.target not in self._used:  # it may have been lost with a connection
            text = f"The client {verb} {_quoted(terms.target)}, which the exchange never received."
            self.find(connection, "unknown_order", "warning", text, [message])
        if terms.kind is Kind.CANCEL and terms.target in self.orders:
            self.orders[terms.target].cancel_asked_by = "client"
        elif terms.target in self.orders:
            self.orders[terms.target].replace = request

    # Replies

    def _reject(self, message: Message, report: SentReport, name: bytes) -> None:
        request = self._used.get(name)
        if report.request is Kind.CANCEL and name in self._cancels:
            request = self._cancels[name]
        elif request is not None and name not in self._rejected and self._unanswered(name):
            self._rejected[name] = message
            if request.terms.kind is Kind.ORDER:
                order = self.orders[name]
                order.answer = message
                order.history.append((message, name, 0))
                self._end(order, message, "rejected")
            elif request.terms.kind is Kind.REPLACE and request.terms.target in self.orders:
                self._check_total(self.orders[request.terms.target], request, message)
        last = self.connections[-1] if self.connections else None
        self.rejected(last if request is None else request.connection, message)
        self.judge_reject(request, message, report)

    def _unanswered(self, name: bytes) -> bool:
        """A request that is rejected for its form or its id may carry the id of a live order."""
        order = self.orders.get(name)
        return order is None or (order.answer is None and order.request is not None)

    def _replaced(self, order: Order, message: Message, report: SentReport, name: bytes) -> None:
        self.been_through["replace"] += 1
        request = self._used.get(name)
        if request is not None:
            self._check_total(order, request, message)
            order.price = request.terms.price
        self._dead[order.id] = message, "replaced"
        self.orders[name] = order
        order.id, order.total, order.fills = name, order.executed + report.quantity, []
        order.answer = order.answer or message
        self.latest_orders.append(report)

    def _check_total(self, order: Order, request: Request, reply: Message) -> None:
        """A smaller total can be meant, and can cross an execution that happens to leave as much open."""
        quantity, connection = request.terms.quantity, request.connection
        order.replace = None
        if not order.executed or connection is None or order.end:
            return
        fills = [each for each in order.fills if each[0].time <= request.message.time]
        if not fills and order.history:  # they came before the last replace
            fills = [(order.history[-1][0], order.total - order.executed)] * (not order.fills)
        fill = next((told for told, left in fills if left == quantity), None)
        if fill is None:
            seen = not order.fills or order.fills[0][0].place <= request.known
            self._gives_totals += seen or quantity != order.total
            return
        suspect = request.terms.price != order.price or quantity <= order.executed
        self._open_for_total += suspect
        text = (
            f"The replace of {_quoted(order.id)} gives {quantity}, which is what was open of {order.total}. "
            f"The exchange took it for the total, with the {order.executed} executed."
        )
        certain = suspect and fill.place <= request.known
        messages = [fill, request.message, reply]
        self._suspicions.append(Suspicion(connection, "replace_open_quantity", certain, text, messages))

    def _executed(self, order: Order, message: Message, report: SentReport) -> None:
        self.been_through["split fill"] += order.executed > 0
        self.been_through["routed fill"] += report.liquidity == Liquidity.ROUTED_OUT
        order.executed += report.quantity
        order.fills.append((message, order.total - order.executed))
        self.been_through["fill" if order.executed >= order.total else "partial fill"] += 1
        if order.executed >= order.total:
            self._end(order, message, "filled")

    def _cancelled(self, order: Order, message: Message, report: SentReport) -> None:
        if order.replace is not None and order.replace.terms.quantity <= order.executed:
            self._check_total(order, order.replace, message)  # the first release sent no reject for it
        if order.cancel_asked_by == "client":
            self.been_through["cancel"] += 1
        elif order.cancel_asked_by or report.cancel_reason not in _ASKED_FOR:
            self.been_through["unsolicited cancel"] += 1
        self._end(order, message, "cancelled")

    def _end(self, order: Order, message: Message, how: Literal["filled", "cancelled", "rejected"]) -> None:
        order.end = how
        self._dead[order.id] = message, how


def _quoted(name: bytes) -> str:
    return ascii(name.decode("latin-1"))
