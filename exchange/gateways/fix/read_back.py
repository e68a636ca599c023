"""Bodies that the order port has sent, as reports."""

from datetime import UTC, datetime
from functools import lru_cache
from typing import Final

from bxsim.exchange.gateways.codes import NS_PER_SECOND, cust_acct
from bxsim.exchange.gateways.fix import terms
from bxsim.exchange.gateways.fix.reports import CANCEL
from bxsim.exchange.gateways.fix.texts import CANCEL_TEXTS
from bxsim.exchange.gateways.instructions import Instructions, instructions
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.matching.terms import NS_PER_MS, Request
from bxsim.protocol.fix.parsing import Fields, parse, scaled

_CANCEL_REASONS: Final = {texts[0].text: reason for reason, texts in CANCEL_TEXTS.items()}


def read_back(body: bytes, midnight: int) -> SentReport | None:
    """Raises KeyError or ValueError if the body is damaged."""
    if not body.startswith((b"35=8\x01", b"35=9\x01")):
        return None
    fields = parse(body)
    time = _second(fields[60][:17]) + int(fields[60][18:]) * NS_PER_MS - midnight
    report = SentReport("rejected", time, fields[11])
    if fields[35] == b"9" or fields[150] == b"8":
        report.reject, report.request = fields[58].decode(), Request.ORDER
        if fields[35] == b"9":
            report.request, report.orig_cl_ord_id = Request.REPLACE, fields[41]
            if fields[434] == CANCEL:
                report.request = Request.CANCEL
                _is_about_the_original(report, fields)
        return report

    exec_type = fields[150]
    if exec_type in (b"6", b"E"):
        report.kind, report.request, report.orig_cl_ord_id = "pending", Request.REPLACE, fields[41]
        if exec_type == b"6":
            report.request = Request.CANCEL
            _is_about_the_original(report, fields)
        return report
    order_id, instrument_id, what = fields[17].split(b"-", 2)
    report.order_id, report.instrument_id = int(order_id), int(instrument_id)
    if exec_type in (b"3", b"4"):
        report.kind, report.cancel_reason = "cancelled", _CANCEL_REASONS[fields[58]]
        _is_about_the_original(report, fields)
        return report
    order = _instructions(fields)
    report.side = order.side
    if exec_type in (b"1", b"2"):
        cross_id, match_id = what.split(b"-")
        report.kind, report.price, report.quantity = "executed", _cents(fields[31]), int(fields[32])
        report.cross_id, report.match_id, report.liquidity = int(cross_id), int(match_id), int(fields[9730])
        return report
    report.instructions, report.price, report.quantity = order, _cents(fields.get(44, b"0")), int(fields[151])
    report.echo, report.clearing = terms.echo(fields), terms.clearing(fields)
    if exec_type == b"5":
        report.kind, report.orig_cl_ord_id, report.clearing = (
            "replaced",
            fields[41],
            cust_acct(report.clearing),
        )
    else:
        report.kind, report.participant = "accepted", what[2:].decode()
    return report


def _is_about_the_original(report: SentReport, fields: Fields) -> None:
    report.cl_ord_id, report.request_id, report.orig_cl_ord_id = fields[41], fields[11], b""


def _instructions(fields: Fields) -> Instructions:
    return instructions(
        b"I" if fields.get(18) == b"f" else b"N",
        terms.SIDES[fields[54]],
        terms.ORDER_TYPES[fields[40]],
        terms.TIFS[fields[59]],
        fields[47],
        b"O" if fields[59] == b"2" else b"N",
        b"L",
        1 if fields[77] == b"O" else 0,
        b"N",
    )


def _cents(text: bytes) -> int:
    cents = scaled(text, 2)
    if cents is None:
        raise ValueError(f"{text!r} is no price")
    return cents


def _read_second(text: bytes) -> int:
    moment = datetime.strptime(text.decode(), "%Y%m%d-%H:%M:%S").replace(tzinfo=UTC)
    return int(moment.timestamp()) * NS_PER_SECOND


_second: Final = lru_cache(maxsize=64)(_read_second)
