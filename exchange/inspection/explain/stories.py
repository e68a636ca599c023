"""An order's story, from its messages, its executions and the notes on it; and a market maker's."""

from typing import Any, Final

from msgspec import Struct

from bxsim.exchange.day.decision_log import order_subject
from bxsim.exchange.day.prices import dollars
from bxsim.exchange.day.times import time_text
from bxsim.exchange.gateways.codes import CAPACITIES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.otto.reports import CANCEL_REASONS, REJECT_CODES
from bxsim.exchange.gateways.venue import Login
from bxsim.exchange.inspection.explain.search import find
from bxsim.exchange.inspection.explain.sentences import (
    CANCELS,
    ROUTING,
    Sentence,
    about_order,
    about_quotes,
    share,
)
from bxsim.exchange.matching import events
from bxsim.exchange.matching.terms import BUY, SELL
from bxsim.exchange.storage.session import Session
from bxsim.protocol import otto

MOST_NOTES: Final = 1000
MOST_REPLACES: Final = 20  # followed in each direction

# The reasons that need no note, because the message's code says it all.
_CANCEL_REASONS: Final = {code.decode(): reason for reason, code in reversed(CANCEL_REASONS.items())}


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


async def locate(session: Session, logins: list[Login], name: str) -> list[tuple[Login, bytes]]:
    """The order with this exchange id, or else each login's order with this client id."""
    venue = session.day.venue
    if name.isascii() and name.isdigit() and 0 < int(name) <= venue.last_order_id:
        ticket = venue.tickets.get(int(name))
        if ticket is not None and ticket.login in logins:
            return [(ticket.login, ticket.cl_ord_id)]
        for login in logins:
            found: dict[int, Any] = await find(
                session.streams[login.otto.name], ("order_id",), int(name).to_bytes(8)
            )
            for message in found.values():
                return [(login, message.cl_ord_id.encode().ljust(16))]
    cl_ord_id = name.encode().ljust(16)
    return [(login, cl_ord_id) for login in logins if login.has_used(cl_ord_id)]


async def order_story(session: Session, login: Login, cl_ord_id: bytes) -> Story:
    day = session.day
    messages, chain = await _chain(session, login, cl_ord_id)
    name = cl_ord_id.decode().rstrip()
    own = next((each for each in messages if each.cl_ord_id == name and hasattr(each, "order_id")), None)
    carried = [
        each
        for each in day.start.carry.orders
        if each.login == login.name and each.cl_ord_id.encode() in chain
    ]
    sides = [each.side for each in [*carried, *messages] if hasattr(each, "side")]
    side = SELL if sides[:1] == ["S"] else BUY
    notes = [
        (note, note.event)
        for link in chain
        for note in day.publisher.decision_log.read(order_subject(login.name, link), MOST_NOTES)
    ]

    # Sorted by time, then by the last execution before it.
    told: list[tuple[int, float, Sentence]] = [
        (0, 0, Sentence(f"carried from an earlier session, with {each.quantity - each.executed} open"))
        for each in carried
    ]
    told += [(note.time, note.after_match_id + 0.5, about_order(event, side)) for note, event in notes]
    noted = {
        (note.time, REJECT_CODES[event.reason]) for note, event in notes if isinstance(event, events.Rejected)
    }
    for message in messages:
        match message:
            case otto.OrderAcceptedShort() | otto.OrderAcceptedLong():
                told.append((message.timestamp, 0, _accepted(message)))
            case otto.OrderExecuted():
                told.append((message.timestamp, message.match_id, _executed(session, message)))
            case otto.OrderCanceled() if not any(isinstance(event, events.Cancelled) for _, event in notes):
                why = CANCELS[_CANCEL_REASONS[message.cancel_reason]]
                told.append((message.timestamp, 2**32, Sentence(f"cancelled: {why.text}", why.paragraph)))
            case otto.Reject() if (message.timestamp, message.reject_code) not in noted:
                told.append((message.timestamp, 2**32, _refused(message)))
    told.sort(key=lambda step: step[:2])

    order_id, series = (carried[0].order_id, carried[0].series) if carried else (None, None)
    if own is not None:
        order_id, series = own.order_id, str(day.venue.all_instruments[own.instrument_id - 1].symbol)
    return Story(order_id, name, login.name, series, [Step(time_text(time), *said) for time, _, said in told])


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


async def _chain(session: Session, login: Login, cl_ord_id: bytes) -> tuple[list[Any], list[bytes]]:
    """The messages about an order and the replaces before and after it, and those orders' client ids."""
    found: dict[int, Any] = {}
    chain = [cl_ord_id]
    for link in chain:
        found |= await find(session.streams[login.otto.name], ("cl_ord_id", "orig_cl_ord_id"), link)
        for message in found.values():
            if isinstance(message, otto.OrderReplaced) and len(chain) <= 2 * MOST_REPLACES:
                linked = (each.encode().ljust(16) for each in (message.orig_cl_ord_id, message.cl_ord_id))
                chain += [each for each in linked if each not in chain]
    messages = [found[offset] for offset in sorted(found)]
    order = [each.cl_ord_id.encode().ljust(16) for each in messages]
    return messages, sorted(chain, key=lambda link: order.index(link) if link in order else -1)


def _accepted(order: otto.OrderAcceptedShort | otto.OrderAcceptedLong) -> Sentence:
    price = "the market" if order.order_type == "M" else f"{order.price:.2f}"
    terms = [otto.TimeInForce(order.tif).name, CAPACITIES[order.capacity.encode()]]
    terms += ["ISO"] if order.iso == "I" else []
    words = ", ".join(each if each == "ISO" else each.lower().replace("_", " ") for each in terms)
    side = "buy" if order.side == "B" else "sell"
    return Sentence(f"accepted as order {order.order_id}: {side} {order.quantity} at {price} ({words})")


def _refused(reject: otto.Reject) -> Sentence:
    request = {"C": "cancel", "R": "replace"}.get(reject.reject_msg_type, "request")
    words = otto.RejectCode(reject.reject_code).name.lower().replace("_", " ")
    return Sentence(f"{request} rejected with code {reject.reject_code}: {words}")


def _executed(session: Session, message: otto.OrderExecuted) -> Sentence:
    trade_log = session.day.publisher.trade_log
    cross: dict[int, Execution] = {each.match_id: each for each in trade_log.cross(message.cross_id)}
    own = cross[message.match_id]
    busted = " (busted since)" if message.cross_id in trade_log.busted else ""
    traded = f"{'bought' if own.side == BUY else 'sold'} {own.quantity} at {dollars(own.price)}{busted}"
    if own.market:
        return Sentence(f"{traded} at {own.market}", f"{ROUTING}(D)")
    if own.liquidity == otto.Liquidity.OPENING:
        traded += " in the opening"
    incoming = own.liquidity in (otto.Liquidity.TAKER, otto.Liquidity.EXPOSURE_RESPONSE)
    resting = cross[own.match_id - 1] if incoming else own  # the resting side is reported first
    return Sentence(f"{traded}; {share(resting)}", own.paragraph)
