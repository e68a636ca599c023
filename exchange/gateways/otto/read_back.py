"""OTTO messages that were sent, as reports."""

from typing import Final

from bxsim.exchange.gateways.codes import NO_CLEARING, SIDES, cents
from bxsim.exchange.gateways.instructions import Instructions, instructions
from bxsim.exchange.gateways.otto.reports import CANCEL_REASONS, code_text
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.matching.terms import Request
from bxsim.protocol import otto
from bxsim.protocol.layout import span

# Of two reasons with one code, the first.
_CANCEL_REASONS: Final = {code.decode(): reason for reason, code in reversed(CANCEL_REASONS.items())}
_REQUESTS: Final = {
    "A": Request.ORDER, "B": Request.ORDER, "D": Request.ORDER, "R": Request.REPLACE, "C": Request.CANCEL,
}  # fmt: skip
_CLEARING: Final = span(otto.OrderAcceptedLong, "cmta", "cust_acct")
_CUST_ACCT: Final = span(otto.OrderReplaced, "cust_acct")
_ABOUT_ORDERS: Final = frozenset(b"abrcejp")


def read_back(message: bytes) -> SentReport | None:
    if message[0] not in _ABOUT_ORDERS:
        return None
    sent = otto.decode(message)
    if isinstance(sent, otto.Reject):
        request, text = _REQUESTS.get(sent.reject_msg_type), code_text(sent.reject_code)
        return SentReport("rejected", sent.timestamp, _id(sent.cl_ord_id), request=request, reject=text)
    if isinstance(sent, otto.Pending):
        request = _REQUESTS[sent.pending_msg_type]
        return SentReport("pending", sent.timestamp, _id(sent.cl_ord_id), request=request)
    assert isinstance(
        sent,
        otto.OrderAcceptedShort
        | otto.OrderAcceptedLong
        | otto.OrderReplaced
        | otto.OrderExecuted
        | otto.OrderCanceled,
    )
    report = SentReport(
        "cancelled", sent.timestamp, _id(sent.cl_ord_id), sent.order_id, sent.firm_id, sent.instrument_id
    )
    if isinstance(sent, otto.OrderCanceled):
        report.cancel_reason = _CANCEL_REASONS[sent.cancel_reason]
        return report
    report.side, report.price, report.quantity = SIDES[sent.side], cents(sent.price), sent.quantity
    if isinstance(sent, otto.OrderExecuted):
        report.kind = "executed"
        report.cross_id, report.match_id, report.liquidity = sent.cross_id, sent.match_id, sent.liquidity
        return report
    report.kind, report.instructions = "accepted", _instructions(sent)
    if isinstance(sent, otto.OrderReplaced):
        report.kind, report.orig_cl_ord_id = "replaced", _id(sent.orig_cl_ord_id)
        report.clearing = message[_CUST_ACCT]
    elif isinstance(sent, otto.OrderAcceptedLong):
        report.clearing, report.min_quantity = message[_CLEARING], sent.min_qty
    else:
        report.clearing = NO_CLEARING
    return report


def _instructions(
    sent: otto.OrderAcceptedShort | otto.OrderAcceptedLong | otto.OrderReplaced,
) -> Instructions:
    letters = (
        sent.iso, sent.side, sent.order_type, sent.tif, sent.capacity, sent.auction_type,
        sent.price_protection,
    )  # fmt: skip
    return instructions(
        *(each.encode() for each in letters), sent.position_effect_mask, sent.alo_inst.encode()
    )


def _id(text: str) -> bytes:
    return text.encode().ljust(16)
