"""Each order's history, as its owner was told it."""

from itertools import takewhile

from msgspec import Struct
from msgspec.structs import replace

from bxsim.exchange.day.checkpoint import Checkpoint, TicketRecord
from bxsim.exchange.day.decision_log import Note, order_subject
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.instructions import instructions
from bxsim.exchange.gateways.members import Account
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.matching import events
from bxsim.exchange.matching.terms import Request

Name = tuple[str, bytes]  # an account and a client order id


class Inconsistent(Exception):
    """No release sends such messages."""


class SentOrder(Struct, gc=False):
    """An order and its replacements."""

    ticket: TicketRecord  # as it stands
    total: int
    executed: int
    min_quantity: int
    first_id: bytes
    received_as: bytes  # the id with which it got its time priority
    serial: int = 0  # if it got that before the checkpoint
    entered: int = 0  # a digest of its first terms
    reports: list[tuple[int, int]] = []  # the time of each, and a digest without its cross and match ids
    match_ids: list[int] = []
    cancel_pending: bool = False
    value: int = 0  # of its executions, in cents


class History:
    def __init__(self, since: Checkpoint) -> None:
        self.orders: dict[Name, SentOrder] = {}  # under each of its ids
        self.open: dict[Name, SentOrder] = {}
        self.pending_replaces: dict[Name, SentReport] = {}
        self.rejects: set[tuple[Name, int]] = set()  # with their times
        self.rejected_orders: dict[Name, str] = {}  # with the reason
        self.executions: dict[int, Execution] = {}  # by match id
        self.sweeps: set[int] = set()  # match ids
        self.notes: list[Note] = []  # what a story needs, as far as the messages give it
        self.last_order_id = since.last_order_id
        tickets = {each.order_id: each for each in since.tickets}
        for engine in (each.engine for each in since.products):
            for each in engine.orders:
                ticket, waiting = tickets[each.order_id], engine.waiting.get(each.order_id)
                name = ticket.cl_ord_id
                order = SentOrder(
                    ticket, each.quantity, each.executed, each.min_quantity, name, name, each.serial
                )
                self.orders[ticket.account, name] = self.open[ticket.account, name] = order
                order.value = ticket.value
                order.cancel_pending = waiting is not None and waiting.cancel is not None
                if waiting is not None and waiting.replace is not None:
                    new = tickets[waiting.replace[0]]
                    self.pending_replaces[new.account, new.cl_ord_id] = SentReport(
                        "pending", 0, new.cl_ord_id, orig_cl_ord_id=name
                    )

    def agrees(self, other: "History", name: Name) -> bool:
        own, theirs = self.orders.get(name), other.orders.get(name)
        return own is not None and theirs is not None and own.reports == theirs.reports

    def agrees_before(self, other: "History", name: Name) -> int:
        """The time of the last report up to which both say the same of an order."""
        own, theirs = self.orders.get(name), other.orders.get(name)
        pairs = () if own is None or theirs is None else zip(own.reports, theirs.reports, strict=False)
        return max((pair[0][0] for pair in takewhile(lambda pair: pair[0] == pair[1], pairs)), default=0)

    def add(self, account: Account, report: SentReport) -> None:
        """Raises Inconsistent."""
        name = (account.name, report.cl_ord_id)
        if not report.cl_ord_id:
            self._executed(report)
        elif report.kind == "rejected":
            self.rejects.add((name, report.time))
            if report.request is Request.ORDER:
                self.rejected_orders[name] = report.reject
            if report.request is Request.REPLACE:
                self.pending_replaces.pop(name, None)
        elif report.kind == "pending" and (report.request is Request.REPLACE or name not in self.open):
            if report.request is Request.REPLACE:
                self.pending_replaces[name] = report
        else:
            order = (
                self._accepted(name, report) if report.kind == "accepted" else self._changed(account, report)
            )
            facts = (
                report.kind,
                report.time,
                report.cl_ord_id,
                report.order_id,
                report.price,
                report.quantity,
            )
            order.reports.append((report.time, hash((*facts, report.cancel_reason))))
            self.last_order_id = max(self.last_order_id, report.order_id)

    def _accepted(self, name: Name, report: SentReport) -> SentOrder:
        assert report.instructions is not None
        ticket = TicketRecord(
            report.order_id,
            name[0],
            report.participant,
            report.instrument_id,
            report.cl_ord_id,
            report.instructions.arguments(),
            report.clearing,
            report.price,
            b"",
            first_order_id=report.order_id,
            echo=report.echo or b"",
        )
        order = SentOrder(ticket, report.quantity, 0, report.min_quantity, name[1], name[1])
        order.entered = hash(
            (report.time, ticket.participant, ticket.instrument_id, ticket.price, order.total, report.side)
        )
        self.orders[name] = self.open[name] = order
        return order

    def _changed(self, account: Account, report: SentReport) -> SentOrder:
        name = (account.name, report.orig_cl_ord_id or report.cl_ord_id)
        order = self.open.get(name)
        if order is None or (
            report.kind in ("executed", "cancelled") and report.order_id != order.ticket.order_id
        ):
            raise Inconsistent(f"it reports on {name[1].decode().rstrip()}, which is no open order")
        if report.kind == "pending":
            order.cancel_pending = True
            order.ticket = replace(order.ticket, cancels=(report.request_id,) if report.request_id else ())
            self._note(name, order, report, events.Pending(order.ticket.order_id, Request.CANCEL))
        elif report.kind == "replaced":
            self._replaced(name, order, report)
        elif report.kind == "executed":
            self._filled(account, order, report)
        if report.kind == "cancelled" or order.executed == order.total:
            self.open.pop(name, None)
        return order

    def _replaced(self, name: Name, order: SentOrder, report: SentReport) -> None:
        assert report.instructions is not None
        old, total = order.ticket, order.executed + report.quantity
        clearing = old.clearing[: len(old.clearing) - len(report.clearing)] + report.clearing
        was, now = instructions(*old.terms), report.instructions
        same = (old.price, old.clearing, was.price_protection) == (
            report.price,
            clearing,
            now.price_protection,
        )
        same |= report.echo is not None and old.price == report.price  # on FIX another account loses nothing
        new_name = (name[0], report.cl_ord_id)
        kept = same and total <= order.total
        self._note(name, order, report, events.Replaced(old.order_id, report.order_id, report.quantity, kept))
        terms = (*now.arguments()[:-1], was.routing_code)
        order.ticket = replace(
            old,
            order_id=report.order_id,
            cl_ord_id=report.cl_ord_id,
            terms=terms,
            clearing=clearing,
            price=report.price,
            echo=report.echo or b"",
        )
        order.total = total
        if not kept:
            order.received_as, order.serial = report.cl_ord_id, 0
        self.pending_replaces.pop(new_name, None)
        self.orders[new_name] = self.open[new_name] = self.open.pop(name)

    def _filled(self, account: Account, order: SentOrder, report: SentReport) -> None:
        ticket, terms = order.ticket, instructions(*order.ticket.terms)
        order.executed += report.quantity
        order.value += report.quantity * report.price
        order.match_ids.append(report.match_id)
        through = ticket.price and (report.price - ticket.price) * terms.side > 0
        if through or order.executed > order.total or report.instrument_id != ticket.instrument_id:
            raise Inconsistent(f"it fills {ticket.cl_ord_id.decode().rstrip()} outside its terms")
        execution = self._executed(report)
        execution.login, execution.port, execution.cl_ord_id = (
            account.login.name,
            account.port,
            ticket.cl_ord_id,
        )
        execution.clearing, execution.capacity = ticket.clearing, terms.capacity_code
        execution.auction_type, execution.opens = terms.auction_type, terms.position_effect_mask & 1 == 1

    def _executed(self, report: SentReport) -> Execution:
        if not report.cl_ord_id and report.quote_id is None:
            self.sweeps.add(report.match_id)
        execution = self.executions[report.match_id] = Execution(
            report.time,
            report.cross_id,
            report.match_id,
            report.instrument_id,
            report.participant,
            report.side,
            report.price,
            report.quantity,
            report.liquidity,
            b"M",
            order_id=report.order_id,
        )
        return execution

    def _note(self, name: Name, order: SentOrder, report: SentReport, event: events.Event) -> None:
        after = order.match_ids[-1] if order.match_ids else 0
        self.notes.append(Note(order_subject(*name), report.time, after, "", event))
