"""Events become Execution Reports and Order Cancel Rejects.

OrderID (37) stays the same along a chain of replaces, so ExecID (17) holds what reading back needs besides:
the order's present id and its instrument id, and then the ExecType, or a fill's cross id and match id. An
acknowledgement adds the participant.
"""

from typing import Final

from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.fix.bodies import CommonFields, digits, price, send, terms_fields
from bxsim.exchange.gateways.fix.terms import text_of
from bxsim.exchange.gateways.fix.texts import CANCEL_TEXTS, REJECT_TEXTS
from bxsim.exchange.gateways.members import Account
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.gateways.tickets import Reporter, Ticket
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching.events import Cancelled, Executed, Pending, Rejected, Replaced
from bxsim.exchange.matching.terms import BUY, NS_PER_MS, CancelReason, Refusal, Request
from bxsim.protocol.fix.encoding import field
from bxsim.protocol.fix.parsing import Fields, parse
from bxsim.protocol.fix.texts import CancelRejectText, OrderText, Reason

CANCEL: Final = b"1"  # CxlRejResponseTo (434)
REPLACE: Final = b"2"

_FILLED: Final = 2  # OrdStatus (39)
_DONE_FOR_DAY: Final = 3
_CANCELLED: Final = 4
_NEW: Final = b"20=0\x01150=0\x0139=0\x0132=0\x0131=0\x01"
_NO_FILL: Final = b"32=0\x0131=0\x01"
_REPRICED: Final = field(58, OrderText.POST_ONLY_REPRICE.text)
_CANCEL_TEXTS: Final = {reason: field(58, texts[0].text) for reason, texts in CANCEL_TEXTS.items()}
_REPEATED_IN_A_REJECT: Final = (11, 55, 201, 202, 54, 38, 40, 44, 59, 47, 77, 18, 1, 440)
_LONGEST_ECHO: Final = 64  # of a value in a rejected request
_BROKER_OPTION: Final = 2  # CxlRejReason (102)


class FixReports(Reporter):
    def __init__(self, venue: Venue) -> None:
        self.time_unit = NS_PER_MS
        self._venue = venue
        self._common = CommonFields(venue, True)

    def accepted(self, ticket: Ticket) -> None:
        what = b"0-" + ticket.participant.name.encode()
        news = _NEW + _REPRICED if ticket.repriced else _NEW
        self._report(ticket, ticket.order_id, what, ticket.cl_ord_id, news, ticket.quantity)

    def executed(self, ticket: Ticket, event: Executed, execution: Execution) -> None:
        leaves = ticket.quantity - ticket.executed
        news = b"20=0\x01%b32=%b\x0131=%b\x019730=%b\x01%b" % (
            b"150=1\x0139=1\x01" if leaves else b"150=2\x0139=2\x01",
            digits(event.quantity),
            price(event.price),
            digits(execution.liquidity),
            self._common.market(event.market),
        )
        what = b"%b-%b" % (digits(execution.cross_id), digits(execution.match_id))
        self._report(ticket, ticket.order_id, what, ticket.cl_ord_id, news, leaves)
        if not leaves:
            ticket.account.end(ticket.cl_ord_id, ticket.first_order_id, _FILLED)

    def replaced(self, old: Ticket, new: Ticket, event: Replaced) -> None:
        news = b"41=%b\x0120=0\x01150=5\x0139=%b\x01%b" % (
            old.cl_ord_id,
            b"1" if new.executed else b"5",
            _NO_FILL + _REPRICED if new.repriced else _NO_FILL,
        )
        self._report(new, new.order_id, b"5", new.cl_ord_id, news, event.open)

    def cancelled(self, ticket: Ticket, event: Cancelled) -> None:
        cl_ord_id, status, kind = ticket.cl_ord_id, _CANCELLED, b"20=0\x01150=4\x0139=4\x01"
        if ticket.pending_cancels or (ticket.cancels and event.reason is CancelReason.USER):
            cl_ord_id = _answer_cancel(ticket)
        elif event.reason is CancelReason.CLOSE:
            status, kind = _DONE_FOR_DAY, b"20=3\x01150=3\x0139=3\x01"
        news = b"41=%b\x01%b%b%b" % (ticket.cl_ord_id, kind, _NO_FILL, _CANCEL_TEXTS[event.reason])
        self._report(ticket, ticket.order_id, b"4", cl_ord_id, news, 0)
        ticket.account.end(ticket.cl_ord_id, ticket.first_order_id, status)

    def pending(self, ticket: Ticket, event: Pending) -> None:
        if event.request is Request.REPLACE:
            self._pending(ticket, b"E", ticket.cl_ord_id, ticket.orig_cl_ord_id)
            return
        assert ticket.cancels is not None
        place, own_id = ticket.pending_cancels, ticket.cl_ord_id
        request_id = ticket.cancels[place]
        ticket.pending_cancels += 1
        if not place:
            self._pending(ticket, b"6", request_id, own_id)
        elif request_id != own_id:  # it is refused now, so the engine's final answer is for nobody
            ticket.cancels[place] = own_id
            self.reject_change(
                ticket.account, CANCEL, request_id, own_id, CancelRejectText.TARGET_CANCEL_PENDING
            )

    def rejected(self, ticket: Ticket, event: Rejected) -> None:
        account = ticket.account
        texts = REJECT_TEXTS.get(event.reason, (CancelRejectText.TARGET_NOT_FOUND,))
        reason = texts[0 if ticket.instructions.side == BUY else -1]
        if event.request is Request.CANCEL:
            request_id = _answer_cancel(ticket)
            if request_id != ticket.cl_ord_id:
                self.reject_change(account, CANCEL, request_id, ticket.cl_ord_id, reason)
        elif event.request is Request.REPLACE:
            # After Order Price Protection alone the original is cancelled too, as the next report says.
            account.ids[ticket.cl_ord_id] = 0
            self.reject_change(account, REPLACE, ticket.cl_ord_id, ticket.orig_cl_ord_id, reason)
        else:
            terms = terms_fields(ticket)
            fields = parse(self._common.series(ticket.instrument) + terms + ticket.echo)
            fields[11], fields[38] = ticket.cl_ord_id, b"%d" % ticket.quantity
            account.ids[ticket.cl_ord_id] = 0
            self.reject_order(account, ticket.order_id, fields, reason, 0)

    def reject_order(self, account: Account, order_id: int, fields: Fields, reason: Reason, tag: int) -> None:
        self._count(reason)
        repeated = [field(each, fields.get(each, b"")[:_LONGEST_ECHO]) for each in _REPEATED_IN_A_REJECT]
        body = (
            b"35=8\x0137=NONE\x0117=%d-0-8\x0120=0\x01150=8\x0139=8\x01167=OPT\x01%b%b14=0\x01151=0\x016=0\x01"
            b"103=%d\x0158=%b\x01%b"
        ) % (order_id, b"".join(repeated), _NO_FILL, reason.code, text_of(reason, tag), self._common.time())
        send(account, body)

    def reject_change(
        self,
        account: Account,
        request: bytes,
        cl_ord_id: bytes,
        orig_cl_ord_id: bytes,
        reason: Reason,
        tag: int = 0,
        known: bool = True,
    ) -> None:
        """That the order is not open comes before any other reason."""
        ticket = self._venue.open_ticket(account.ids.get(orig_cl_ord_id, 0)) if known else None
        first_order_id, ending = account.ending(orig_cl_ord_id) if known else (0, 0)
        if ticket is not None:
            chain, status = b"%d" % ticket.first_order_id, self._status(ticket)
            if reason is CancelRejectText.TARGET_NOT_FOUND:  # its cancel waits for an away market
                reason = CancelRejectText.TARGET_CANCEL_PENDING
        elif first_order_id:
            chain, status, tag = b"%d" % first_order_id, b"%d" % ending, 0
            reason = (
                CancelRejectText.TARGET_FILLED if ending == _FILLED else CancelRejectText.TARGET_CANCELLED
            )
        else:
            chain, status, reason, tag = b"Unknown", b"8", CancelRejectText.TARGET_NOT_FOUND, 0
        self._count(reason)
        body = b"35=9\x0137=%b\x0111=%b\x0141=%b\x0139=%b\x01434=%b\x01102=%d\x0158=%b\x01%b" % (
            chain,
            cl_ord_id[:_LONGEST_ECHO],
            orig_cl_ord_id[:_LONGEST_ECHO],
            status,
            request,
            reason.code if isinstance(reason, CancelRejectText) else _BROKER_OPTION,
            text_of(reason, tag),
            self._common.time(),
        )
        send(account, body)

    def purge_unsupported(self, account: Account, fields: Fields) -> None:
        reason = OrderText.FEATURE_NOT_SUPPORTED
        self._count(reason)
        firm = fields.get(109) or next(iter(account.login.participants), b"").rstrip()
        repeated = [field(tag, fields[tag][:_LONGEST_ECHO]) for tag in (11, 311, 530)]
        repeated += [field(109, firm[:_LONGEST_ECHO]), field(58, reason.text)]
        send(account, b"35=r\x01531=0\x01532=0\x01" + b"".join(repeated))

    def abandon_replace(self, account: Account, pending: SentReport) -> None:
        reason = CancelRejectText.BROKER_OPTION
        self.reject_change(account, REPLACE, pending.cl_ord_id, pending.orig_cl_ord_id, reason)

    def client_id(self, text: str) -> bytes:
        """The console pads a client id, so that it cannot be taken for an exchange id."""
        return text.rstrip(" ").encode()

    def order_id_field(self, order_id: int) -> bytes:
        return b"\x0117=%d-" % order_id

    def reject_texts(self, refusal: Refusal) -> list[str]:
        return [each.text.decode() for each in REJECT_TEXTS.get(refusal, ())]

    def _pending(self, ticket: Ticket, exec_type: bytes, cl_ord_id: bytes, orig_cl_ord_id: bytes) -> None:
        """It shows the order as it stands. The exchange has no OrdStatus for a pending replace but 6."""
        order = self._venue.tickets.get(ticket.account.ids.get(ticket.orig_cl_ord_id, 0), ticket)
        news = b"41=%b\x0120=0\x01150=%b\x0139=6\x01%b" % (orig_cl_ord_id, exec_type, _NO_FILL)
        self._report(order, ticket.order_id, exec_type, cl_ord_id, news, order.quantity - order.executed)

    def _status(self, ticket: Ticket) -> bytes:
        if ticket.pending_cancels or ticket.orig_cl_ord_id:
            return b"6"
        return b"1" if ticket.executed else b"0" if ticket.order_id == ticket.first_order_id else b"5"

    def _report(
        self, ticket: Ticket, order_id: int, what: bytes, cl_ord_id: bytes, news: bytes, leaves: int
    ) -> None:
        instrument, chain = ticket.instrument, digits(ticket.first_order_id)
        body = b"35=8\x0137=%b\x0117=%b-%b-%b\x0111=%b\x01%b%b%b%b38=%b\x0114=%b\x01151=%b\x016=0\x01%b" % (
            chain,
            chain if order_id == ticket.first_order_id else digits(order_id),
            digits(instrument.instrument_id),
            what,
            cl_ord_id,
            news,
            self._common.series(instrument),
            terms_fields(ticket),
            ticket.echo,
            digits(ticket.quantity),
            digits(ticket.executed),
            digits(leaves),
            self._common.time(),
        )
        send(ticket.account, body)

    def _count(self, reason: Reason) -> None:
        self._venue.rejects[f"fix {reason.name.lower()}"] += 1


def _answer_cancel(ticket: Ticket) -> bytes:
    """The id of the oldest cancel request, which now gets its final answer."""
    if not ticket.cancels:
        return ticket.cl_ord_id
    ticket.pending_cancels = max(ticket.pending_cancels - 1, 0)
    return ticket.cancels.popleft()
