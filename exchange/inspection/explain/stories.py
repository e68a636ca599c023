"""An order's story, from its messages, its executions and the notes on it; and a market maker's."""

import asyncio
from collections.abc import AsyncIterator
from typing import Final

from msgspec import Struct

from bxsim.exchange.day.decision_log import order_subject
from bxsim.exchange.day.prices import dollars
from bxsim.exchange.day.times import time_text
from bxsim.exchange.gateways.codes import SIDES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.members import Account, Login
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.inspection.explain.search import find
from bxsim.exchange.inspection.explain.sentences import (
    CANCELS,
    ROUTING,
    Sentence,
    about_order,
    about_quotes,
    replaced,
    share,
)
from bxsim.exchange.matching import events
from bxsim.exchange.matching.terms import BUY, Request
from bxsim.exchange.storage.session import Session
from bxsim.protocol import otto

MOST_NOTES: Final = 1000
MOST_REPLACES: Final = 20  # followed in each direction
_SLICE: Final = 2000  # executions read between two turns of trading


class Step(Struct):
    time: str
    text: str
    paragraph: str | None


class Story(Struct):
    order_id: int | None  # None if it was rejected
    cl_ord_id: str
    login: str
    series: str | None
    steps: list[Step]


async def locate(session: Session, logins: list[Login], name: str) -> list[tuple[Account, bytes]]:
    """The order with this exchange id, or else each account's order with this client id."""
    venue, gateways = session.day.venue, session.day.gateways
    reporters = {
        account: reporter
        for login in logins
        for account in login.accounts.values()
        if (reporter := gateways[account.port].reporter) is not None
    }
    if name.isascii() and name.isdigit() and 0 < (order_id := int(name)) <= venue.last_order_id:
        for each in session.day.start.carry.orders:  # FIX goes on naming a chain by its first id
            order_id = each.order_id if each.first_order_id == order_id else order_id
        ticket = venue.tickets.get(order_id)
        if ticket is not None and ticket.account in reporters:
            return [(ticket.account, ticket.cl_ord_id)]
        for account, reporter in reporters.items():
            async for _, report in _find(session, account, reporter.order_id_field(order_id)):
                if report.order_id == order_id:
                    return [(account, report.cl_ord_id)]
    named = ((account, reporter.client_id(name)) for account, reporter in reporters.items())
    return [(account, cl_ord_id) for account, cl_ord_id in named if account.has_used(cl_ord_id)]


async def order_story(session: Session, account: Account, cl_ord_id: bytes) -> Story:
    day, login = session.day, account.login.name
    reporter = day.gateways[account.port].reporter
    assert reporter is not None
    reports, chain = await _chain(session, account, cl_ord_id)
    own = next((each for each in reports if each.cl_ord_id == cl_ord_id and each.order_id), None)
    carried = [
        each
        for each in day.start.carry.orders
        if (each.login, each.port) == (login, account.port) and each.cl_ord_id.encode() in chain
    ]
    side = SIDES[carried[0].side] if carried else next((each.side for each in reports if each.side), BUY)
    replacements = {each.order_id: each for each in reports if each.kind == "replaced"}
    new_ids = {
        each.cl_ord_id: each.order_id for each in replacements.values() if each.orig_cl_ord_id in chain
    }
    notes = [
        (note, note.event)
        for link in chain
        for note in day.publisher.decision_log.read(order_subject(account.name, link), MOST_NOTES)
        # A pending replace is noted for both orders, and the original's note tells it.
        if not (
            isinstance(note.event, events.Pending)
            and note.event.replaces
            and new_ids.get(link) == note.event.order_id
        )
    ]

    # Sorted by time, then by the last execution before it.
    told: list[tuple[int, float, Sentence]] = [
        (0, 0, Sentence(f"carried from an earlier session, with {each.quantity - each.executed} open"))
        for each in carried
    ]
    unit = reporter.time_unit  # so that a note is no later than a message of the same moment
    for note, event in notes:
        if isinstance(event, events.Replaced):
            said = replaced(event, _new_terms(replacements.get(event.new_order_id)))
        else:
            said = about_order(event, side)
        told.append((note.time // unit * unit, note.after_match_id + 0.5, said))
    told += await _executions(session, [each for each in reports if each.kind == "executed"])
    noted = {
        (note.time // unit * unit, text)
        for note, event in notes
        if isinstance(event, events.Rejected)
        for text in reporter.reject_texts(event.reason)
    }
    cancel_is_noted = any(isinstance(event, events.Cancelled) for _, event in notes)
    for report in reports:
        if report.kind == "accepted":
            told.append((report.time, 0, _accepted(report)))
        elif report.cancel_reason is not None and not cancel_is_noted:
            why = CANCELS[report.cancel_reason]
            told.append((report.time, 2**32, Sentence(f"cancelled: {why.text}", why.paragraph)))
        elif report.kind == "rejected" and (report.time, report.reject) not in noted:
            told.append((report.time, 2**32, _refused(report)))
    told.sort(key=lambda step: step[:2])

    order_id, series = (carried[0].order_id, carried[0].series) if carried else (None, None)
    if own is not None:
        order_id, series = own.order_id, str(day.venue.all_instruments[own.instrument_id - 1].symbol)
    steps = [Step(time_text(time), *said) for time, _, said in told]
    return Story(order_id, cl_ord_id.decode().rstrip(), login, series, steps)


def quotes_story(session: Session, participant: str) -> list[Step]:
    day = session.day
    steps = []
    for note in day.publisher.decision_log.read(participant, MOST_NOTES):
        event = note.event
        symbol = note.symbol
        if isinstance(event, events.QuoteRemoved | events.Repriced):
            symbol = str(day.venue.all_instruments[event.series - 1].symbol)
        steps.append(Step(time_text(note.time), *about_quotes(event, symbol, day.groups.get(participant))))
    return steps


def _find(session: Session, account: Account, value: bytes) -> AsyncIterator[tuple[int, SentReport]]:
    return find(session.streams[account.name], session.day.gateways[account.port], value)


async def _chain(
    session: Session, account: Account, cl_ord_id: bytes
) -> tuple[list[SentReport], list[bytes]]:
    """The reports about an order and the replaces before and after it, and those orders' client ids."""
    found: dict[int, SentReport] = {}
    chain = [cl_ord_id]
    for link in chain:
        async for sequence, report in _find(session, account, link):
            linked = (report.orig_cl_ord_id, report.cl_ord_id)
            if link in linked:
                found[sequence] = report
                if report.kind == "replaced" and len(chain) <= 2 * MOST_REPLACES:
                    chain += [each for each in linked if each not in chain]
    reports = [found[sequence] for sequence in sorted(found)]
    order = [each.cl_ord_id for each in reports]
    return reports, sorted(chain, key=lambda link: order.index(link) if link in order else -1)


def _accepted(order: SentReport) -> Sentence:
    terms = order.instructions
    assert terms is not None
    price = "the market" if terms.market else dollars(order.price)
    words = [otto.TimeInForce(terms.tif_code.decode()).name, terms.capacity]
    named = ", ".join(each.lower().replace("_", " ") for each in words) + (", ISO" if terms.iso else "")
    side = "buy" if order.side == BUY else "sell"
    return Sentence(f"accepted as order {order.order_id}: {side} {order.quantity} at {price} ({named})")


def _new_terms(order: SentReport | None) -> str:
    if order is None or order.instructions is None:  # it was replaced while its story was being read
        return ""
    price = "the market" if order.instructions.market else dollars(order.price)
    tif = otto.TimeInForce(order.instructions.tif_code.decode()).name.lower().replace("_", " ")
    return f" at {price} ({tif})"


def _refused(reject: SentReport) -> Sentence:
    request = "request" if reject.request in (None, Request.ORDER) else reject.request
    return Sentence(f"{request} rejected with {reject.reject}")


async def _executions(session: Session, reports: list[SentReport]) -> list[tuple[int, float, Sentence]]:
    """Each cross is read once, however many of the order's executions it holds."""
    trade_log = session.day.publisher.trade_log
    told: list[tuple[int, float, Sentence]] = []
    cross: dict[int, Execution] = {}
    read = 0
    for report in reports:
        if report.match_id not in cross:
            cross = {each.match_id: each for each in trade_log.cross(report.cross_id)}
            read += len(cross)
        told.append(
            (report.time, report.match_id, _executed(cross, report, report.cross_id in trade_log.busted))
        )
        read += 1
        if read >= _SLICE:
            read = 0
            await asyncio.sleep(0)
    return told


def _executed(cross: dict[int, Execution], message: SentReport, is_busted: bool) -> Sentence:
    own = cross[message.match_id]
    busted = " (busted since)" if is_busted else ""
    traded = f"{'bought' if own.side == BUY else 'sold'} {own.quantity} at {dollars(own.price)}{busted}"
    if own.market:
        return Sentence(f"{traded} at {own.market}", f"{ROUTING}(D)")
    if own.liquidity == otto.Liquidity.OPENING:
        traded += " in the opening"
    incoming = own.liquidity in (otto.Liquidity.TAKER, otto.Liquidity.EXPOSURE_RESPONSE)
    resting = cross[own.match_id - 1] if incoming else own  # the resting side is reported first
    if not own.paragraph:
        return Sentence(f"{traded}, under the rules of an earlier release, which did not store its reason")
    return Sentence(f"{traded}; {share(resting)}", own.paragraph)
