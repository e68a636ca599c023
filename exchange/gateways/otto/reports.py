"""Events become OTTO messages."""

from typing import Final, final

from librt.strings import BytesWriter, write_u16_be, write_u32_be, write_u64_be

from bxsim.exchange.gateways.codes import (
    CENT_IN_P6,
    LIQUIDITY_CODES,
    SIDE_CODES,
    cust_acct,
    head_of,
    write_text,
)
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.members import Account
from bxsim.exchange.gateways.products import Job
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.gateways.tickets import Reporter, Ticket
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching.events import Cancelled, Executed, Pending, Rejected, Replaced
from bxsim.exchange.matching.terms import CancelReason, Refusal, Request
from bxsim.protocol import otto
from bxsim.protocol.layout import packer, span
from bxsim.protocol.otto import RejectCode

_ACCEPTED_SHORT: Final = head_of(otto.OrderAcceptedShort)
_ACCEPTED_LONG: Final = head_of(otto.OrderAcceptedLong)
_CANCELED: Final = head_of(otto.OrderCanceled)
_EXECUTED: Final = head_of(otto.OrderExecuted)
# An Order Accepted repeats its request from cl_ord_id to persist_inst, or to the end of the short form.
_TERMS_START: Final[int] = span(otto.NewOrderLong, "cl_ord_id").start
_TERMS_END: Final[int] = span(otto.NewOrderLong, "persist_inst").stop
_SHORT_PRICE: Final = span(otto.NewOrderShort, "price")
_LONG_PRICE: Final = span(otto.NewOrderLong, "price")
_TRADE_DETAILS: Final = ord("T")
_SHORT_SIZE: Final = otto.NewOrderShort.size

_replaced: Final = packer(otto.OrderReplaced)
_trade_details: Final = packer(
    otto.TradeDetails,
    "timestamp", "firm_id", "product_id", "ord_exec_type", "instrument_id", "trans_type", "event_source",
    "auction_type", "order_id", "cl_ord_id", "cross_id", "match_id", "side", "stock_leg_short_sale", "price",
    "quantity", "liquidity", ("cmta", "cust_acct"), "stock_venue", "stock_leg_mpid", "capacity", "open_close",
)  # fmt: skip
_reject: Final = packer(otto.Reject)
_pending: Final = packer(otto.Pending)
_mass_cancel_response: Final = packer(otto.MassCancelResponse)
_subscription_response: Final = packer(otto.SubscriptionResponse)
_kill_switch: Final = packer(otto.KillSwitchNotification)

CANCEL_REASONS: Final = {
    CancelReason.USER: b"U",
    CancelReason.IMMEDIATE_OR_CANCEL: b"I",
    CancelReason.NO_MARKET: b"I",
    CancelReason.CLOSE: b"S",
    CancelReason.DELISTED: b"S",
    CancelReason.REMOVED: b"S",
    CancelReason.ANTI_INTERNALIZATION: b"Q",
    CancelReason.KILL_SWITCH: b"K",
    CancelReason.DISCONNECT: b"C",
    CancelReason.ACCEPTABLE_TRADE_RANGE: b"R",
    CancelReason.FAILED_REPLACE: b"Z",
    CancelReason.POST_ONLY: b"B",
    CancelReason.HALT: b"S",
}

REJECT_CODES: Final = {
    Refusal.SYSTEM_CLOSED: RejectCode.SYSTEM_CLOSED,
    Refusal.CLASS_CLOSED: RejectCode.INSTRUMENT_CLOSED,
    Refusal.CLASS_FAILED: RejectCode.HALTED,
    Refusal.NOT_TRADING: RejectCode.NOT_FREELY_TRADING,
    Refusal.POST_ONLY_NOT_TRADING: RejectCode.NOT_FREELY_TRADING,
    Refusal.OPENING_OVER: RejectCode.INSTRUMENT_STATE,
    Refusal.NOT_LISTED: RejectCode.INVALID_INSTRUMENT,
    Refusal.NOT_REGISTERED: RejectCode.INVALID_CAPACITY,
    Refusal.NOT_FOUND: RejectCode.ORDER_NOT_FOUND,
    Refusal.ALREADY_TRADED: RejectCode.INVALID_QUANTITY,
    Refusal.ALREADY_PENDING: RejectCode.NOT_ALLOWED,
    Refusal.TOO_MANY_ORDERS: RejectCode.NOT_ALLOWED,
    Refusal.ORDER_PRICE_PROTECTION: RejectCode.INVALID_PRICE,
    Refusal.MARKET_ORDER_SPREAD_PROTECTION: RejectCode.NOT_ALLOWED,
}


@final
class OttoReports(Reporter):
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    def accepted(self, ticket: Ticket) -> None:
        request = ticket.request
        if ticket.repriced:
            at = _SHORT_PRICE if len(request) == _SHORT_SIZE else _LONG_PRICE
            request = request[: at.start] + (ticket.price * CENT_IN_P6).to_bytes(8) + request[at.stop :]
        out = self._begin(_ACCEPTED_SHORT if len(request) == _SHORT_SIZE else _ACCEPTED_LONG, ticket)
        write_u32_be(out, ticket.instrument.instrument_id)
        write_u64_be(out, ticket.order_id)
        out.write(request[_TERMS_START:_TERMS_END])

    def rejected(self, ticket: Ticket, event: Rejected) -> None:
        code = ticket.fault if event.reason is Refusal.INVALID_TERMS else REJECT_CODES[event.reason]
        self.reject(ticket.account, _request_type(ticket, event.request), ticket.cl_ord_id, code)

    def reject(self, account: Account, request_type: bytes, client_id: bytes, code: int) -> None:
        self._venue.rejects[f"otto {RejectCode(code).name.lower()}"] += 1
        account.outlet.send(_reject(self._venue.timestamp, request_type, client_id.ljust(16), code))

    def replaced(self, old: Ticket, new: Ticket, event: Replaced) -> None:
        terms = new.instructions
        new.account.outlet.send(
            _replaced(
                self._venue.timestamp,
                new.participant.badge,
                new.instrument.instrument_id,
                old.order_id,
                new.order_id,
                old.cl_ord_id,
                new.cl_ord_id,
                b"N" if terms.post_only is None else terms.routing_code,
                terms.iso_code,
                terms.side_code,
                terms.order_type,
                new.price * CENT_IN_P6,
                event.open,
                terms.tif_code,
                cust_acct(new.clearing),
                terms.capacity_code,
                terms.auction_type,
                0,
                terms.position_effect_mask,
                terms.price_protection,
            )
        )

    def pending(self, ticket: Ticket, event: Pending) -> None:
        ticket.account.outlet.send(
            _pending(
                self._venue.timestamp,
                ticket.participant.badge,
                ticket.instrument.instrument_id,
                _request_type(ticket, event.request),
                ticket.cl_ord_id,
                b"A",
            )
        )

    def cancelled(self, ticket: Ticket, event: Cancelled) -> None:
        reason = CANCEL_REASONS[event.reason]
        out = self._begin(_CANCELED, ticket)
        write_u32_be(out, ticket.instrument.instrument_id)
        write_u64_be(out, ticket.order_id)
        write_text(out, ticket.cl_ord_id, 16)
        out.write(reason)

    def executed(self, ticket: Ticket, event: Executed, execution: Execution) -> None:
        terms, product_id = ticket.instructions, ticket.instrument.product.product_id
        out = self._begin(_EXECUTED, ticket)
        write_u16_be(out, product_id)
        out.write(b"A")  # ord_exec_type
        write_u32_be(out, event.series)
        out.write(b"\0\0\0\0\0")  # leg_instrument_id and leg_id
        out.write(terms.auction_type)
        write_u64_be(out, ticket.order_id)
        write_text(out, ticket.cl_ord_id, 16)
        write_u32_be(out, self._venue.last_cross_id)
        write_u32_be(out, self._venue.last_match_id)
        out.write(terms.side_code)
        out.write(b"N")  # stock_leg_short_sale
        write_u64_be(out, event.price * CENT_IN_P6)
        write_u32_be(out, event.quantity)
        out.append(LIQUIDITY_CODES[event.liquidity])
        self.trade_details(ticket.account, product_id, execution, b"A")

    def trade_details(
        self, account: Account, product_id: int, execution: Execution, trans_type: bytes
    ) -> None:
        """`trans_type` is `A` for a trade and `B` for its bust, and so is the event's source."""
        if _TRADE_DETAILS not in account.subscription:
            return
        account.outlet.send(
            _trade_details(
                self._venue.timestamp,
                self._venue.participants[execution.participant].badge,
                product_id,
                b"A",
                execution.instrument_id,
                trans_type,
                trans_type,
                execution.auction_type,
                execution.order_id,
                execution.cl_ord_id,
                execution.cross_id,
                execution.match_id,
                SIDE_CODES[execution.side],
                b"N",
                execution.price * CENT_IN_P6,
                execution.quantity,
                execution.liquidity,
                execution.clearing,
                b"X",
                b"    ",
                execution.capacity,
                b"O" if execution.opens else b"C",
            )
        )

    def mass_cancelled(self, account: Account, firm_id: bytes, cl_request_id: bytes, jobs: list[Job]) -> None:
        kinds = [type(event) for job in jobs for event in job.events]
        cancelled, pending = kinds.count(Cancelled), kinds.count(Pending)
        account.outlet.send(
            _mass_cancel_response(self._venue.timestamp, firm_id, cl_request_id, cancelled, pending)
        )

    def kill_switch(
        self, account: Account, target: bytes, on: bool, firm_id: bytes, cl_request_id: bytes
    ) -> None:
        time, action = self._venue.timestamp, b"A" if on else b"R"
        account.outlet.send(_kill_switch(time, firm_id.ljust(4), cl_request_id.ljust(16), target, action))

    def subscribed(self, account: Account, firm_id: bytes, cl_request_id: bytes, letters: bytes) -> None:
        account.subscription = letters
        account.outlet.send(_subscription_response(self._venue.timestamp, firm_id, cl_request_id))

    def abandon_replace(self, account: Account, pending: SentReport) -> None:
        self.reject(account, b"R", pending.cl_ord_id, RejectCode.NOT_ALLOWED)

    def client_id(self, text: str) -> bytes:
        return text.encode().ljust(16)

    def reject_texts(self, refusal: Refusal) -> list[str]:
        return [code_text(REJECT_CODES[refusal])]

    def _begin(self, head: bytes, ticket: Ticket) -> BytesWriter:
        """Up to firm_id."""
        out = ticket.account.outlet.begin()
        out.write(head)
        write_u64_be(out, self._venue.timestamp)
        out.write(ticket.participant.badge)
        return out


def code_text(code: int) -> str:
    return f"code {code}: {RejectCode(code).name.lower().replace('_', ' ')}"


def _request_type(ticket: Ticket, request: Request) -> bytes:
    return ticket.request[:1] if request is Request.ORDER else b"R" if request is Request.REPLACE else b"C"
