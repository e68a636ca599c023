"""Calls about Chapter VII: LMM appointments, the legal width, outages and the reports."""

import datetime as dt
from collections.abc import Container, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, Final, Literal

from bxsim.exchange.control.calls import ApiError, Body, Call, Routes, Text, to_cents
from bxsim.exchange.day import inputs
from bxsim.exchange.day.prices import dollars
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.inspection.reports import Period, Report, report
from bxsim.exchange.oversight.appointments import NotAllowed
from bxsim.exchange.oversight.formats import Format
from bxsim.exchange.oversight.records import Appointment

routes = Routes()

CONTENT_TYPES: Final = {"table": "text/plain", "csv": "text/csv", "json": "application/json"}


class Allocation(Body):
    """`until` is the last day of the term."""

    participant: str
    until: dt.date


class Transfer(Body):
    participant: str


class Withdrawal(Body):
    """`effective` is the first day without the LMM. By default it is the next business day."""

    effective: dt.date | None = None


class Width(Body):
    """A setting that is left out stays as it is."""

    legal_width: Decimal | None = None
    waiver: bool | None = None
    opening_multiplier: Literal[1, 2, 3] | None = None


class Outage(Body):
    """`active` is true to begin the outage and false to end it. Without a `symbol`, it covers every class."""

    active: bool
    symbol: str | None = None


class ReportQuery(Body):
    """`participant` narrows the report. `period` is for the obligations report."""

    format: Format = "json"
    period: Period = "day"
    participant: str | None = None


@routes("GET", "/api/appointments")
def appointments(call: Call) -> dict[str, Any]:
    """The approved LMMs, and each class's LMM and term.

    Answer: The `approved_lmms`, and the `appointments` by class. Each has the `lmm`, the term's last day
    (`until`), and the day on which the LMM `withdraws`, if it has given notice.
    """
    current = call.day.oversight.appointments
    return {"approved_lmms": current.approved, "appointments": current.by_class}


@routes("POST", "/api/participants/{id}/approve-lmm")
def approve_lmm(call: Call) -> dict[str, Any]:
    """Approves a market maker to become an LMM.

    Answer: The same as `GET /api/appointments`.
    """
    maker = call.participant()
    with _rules("id"):
        approved = call.day.oversight.appointments.approve(maker.name, bool(maker.products))
    call.sequencer.act(inputs.LmmApproved(approved))
    return appointments(call)


@routes("PUT", "/api/classes/{symbol}/lmm")
def allocate(call: Call, body: Allocation) -> dict[str, Any]:
    """Appoints a class's LMM for a term.

    Answer: The same as `GET /api/appointments`.
    """
    product, maker = call.product(), call.participant(body.participant, "participant")
    registered = _may_have(call, product, maker.name)
    with _rules("participant" if body.until >= call.day.start.date else "until"):
        outcome = call.day.oversight.appointments.allocate(product.symbol, maker.name, registered, body.until)
    return _appoint(call, product, outcome, _related_classes(call, product))


@routes("POST", "/api/classes/{symbol}/lmm/transfer")
def transfer(call: Call, body: Transfer) -> dict[str, Any]:
    """Transfers a class to another approved LMM, for the rest of the term.

    Answer: The same as `GET /api/appointments`.
    """
    product, maker = call.product(), call.participant(body.participant, "participant")
    registered = _may_have(call, product, maker.name)
    with _rules("participant"):
        outcome = call.day.oversight.appointments.transfer(product.symbol, maker.name, registered)
    return _appoint(call, product, outcome, _related_classes(call, product))


@routes("POST", "/api/classes/{symbol}/lmm/withdraw")
def withdraw(call: Call, body: Withdrawal) -> dict[str, Any]:
    """Gives notice of the LMM's withdrawal from a class.

    Answer: The same as `GET /api/appointments`.
    """
    product = call.product()
    current = call.day.oversight.appointments
    with _rules("effective"):
        outcome = current.withdraw(product.symbol, body.effective)
    related = [each for each in _related_classes(call, product) if current.lmm(each.symbol) == outcome.lmm]
    call.sequencer.act(
        *(
            inputs.LmmAppointed(
                each.symbol, outcome.lmm, current.by_class[each.symbol].until, outcome.withdraws
            )
            for each in (product, *related)
        )
    )
    return appointments(call)


@routes("PATCH", "/api/classes/{symbol}/width")
def width(call: Call, body: Width) -> dict[str, Any]:
    """Sets a class's legal width, or its waiver and opening multiplier for this session.

    Answer: The class's `legal_width`, `waiver` and `opening_multiplier`.
    """
    product = call.product()
    legal = call.day.oversight.of(product).width
    call.sequencer.act(
        inputs.WidthSet(
            product.symbol,
            legal.width if body.legal_width is None else to_cents(body.legal_width, "legal_width"),
            legal.waiver if body.waiver is None else body.waiver,
            body.opening_multiplier or legal.opening_multiplier,
        )
    )
    return {
        "legal_width": dollars(legal.width),
        "waiver": legal.waiver,
        "opening_multiplier": legal.opening_multiplier,
    }


@routes("PUT", "/api/outage")
def outage(call: Call, body: Outage) -> dict[str, Any]:
    """Begins or ends a declared outage, which does not count as open time. Trading goes on.

    Answer: The symbols of the classes that now have `outages`.
    """
    symbol = "" if body.symbol is None else call.product(body.symbol).symbol
    call.sequencer.act(inputs.OutageDeclared(symbol, body.active))
    return {
        "outages": [each.symbol for each in call.day.venue.products if call.day.oversight.of(each).outage]
    }


@routes("GET", "/api/reports/obligations")
def obligations(call: Call, query: ReportQuery) -> Text:
    """Quoting time against the 60% and 90% obligations, and where it was lost.

    Answer: The report's rows, in the `format` that was asked for.
    """
    return _report(call, "obligations", query)


@routes("GET", "/api/reports/trades")
def trades(call: Call, query: ReportQuery) -> Text:
    """Each side of each of this session's executions.

    Answer: The report's rows, in the `format` that was asked for.
    """
    return _report(call, "trades", query)


@routes("GET", "/api/reports/small-orders")
def small_orders(call: Call, query: ReportQuery) -> Text:
    """Each quarter's share of volume that LMMs took from orders of 5 or fewer, against 40%.

    Answer: The report's rows, in the `format` that was asked for.
    """
    return _report(call, "small-orders", query)


def _report(call: Call, name: Report, query: ReportQuery) -> Text:
    participant = (
        None if query.participant is None else call.participant(query.participant, "participant").name
    )
    pages = report(call.day, call.sequencer.time(), name, query.format, query.period, participant)
    return Text(CONTENT_TYPES[query.format], pages)


def _related_classes(call: Call, product: Product) -> list[Product]:
    """Sec. 13.B(g)."""
    return [each for each in call.day.venue.products if each.config.related_to == product.symbol]


def _may_have(call: Call, product: Product, participant: str) -> Container[str]:
    """Who counts as a market maker in the class. Sec. 13.B(g) may refuse the participant, or add it."""
    current, parent = call.day.oversight.appointments, product.config.related_to
    with _rules("participant"):
        current.follows(product.symbol, parent, participant)
    return [participant] if current.lmm(parent or "") else call.day.state_of(product).market_makers


def _appoint(call: Call, product: Product, outcome: Appointment, related: list[Product]) -> dict[str, Any]:
    terms = (outcome.lmm, outcome.until, outcome.withdraws)
    call.sequencer.act(*(inputs.LmmAppointed(each.symbol, *terms) for each in (product, *related)))
    return appointments(call)


@contextmanager
def _rules(field: str) -> Iterator[None]:
    try:
        yield
    except NotAllowed as refusal:
        raise ApiError(409, str(refusal), field) from None
