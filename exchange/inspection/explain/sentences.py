"""One sentence, and its paragraph, for each of the engine's decisions. Paragraphs are Chapter VI's."""

from typing import Final, NamedTuple

from bxsim.exchange.day.prices import dollars
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.matching import events
from bxsim.exchange.matching.allocation_details import BetterPrice, Entitlement, ProRata
from bxsim.exchange.matching.events import Event
from bxsim.exchange.matching.multi_trigger import MultiTrigger
from bxsim.exchange.matching.terms import BUY, Bound, CancelReason, Paragraph, PurgeReason, Refusal, TimerKind

ROUTING: Final = "Sec. 11(a)(1)"
POST_ONLY: Final = "OTTO 3.3.1"
TRADE_RANGE: Final = "Sec. 18(b)(1)(A)"
ANTI_INTERNALIZATION: Final = "Sec. 18(c)(1)"


class Sentence(NamedTuple):
    text: str
    paragraph: str | None = None


CANCELS: Final = {
    CancelReason.USER: Sentence("at the firm's request"),
    CancelReason.IMMEDIATE_OR_CANCEL: Sentence(
        "it may not rest, and could trade no more (or not its minimum) within its limit, "
        "its Acceptable Trade Range and the away markets",
        "Sec. 1(g)(2)",
    ),
    CancelReason.NO_MARKET: Sentence("a market order with nothing left to trade against, here or away"),
    CancelReason.CLOSE: Sentence("a day order ends at the close"),
    CancelReason.REMOVED: Sentence("its login, participant, class or series was taken out of the config"),
    CancelReason.DELISTED: Sentence("its series was delisted"),
    CancelReason.ANTI_INTERNALIZATION: Sentence(
        "it would have traded with the same market maker's newer interest", ANTI_INTERNALIZATION
    ),
    CancelReason.KILL_SWITCH: Sentence("the firm's kill switch"),
    CancelReason.DISCONNECT: Sentence("the login lost its last connection, and cancels on disconnect"),
    CancelReason.ACCEPTABLE_TRADE_RANGE: Sentence("its last Posting Period ended", TRADE_RANGE),
    CancelReason.FAILED_REPLACE: Sentence("the replace was rejected, which cancels the original"),
    CancelReason.POST_ONLY: Sentence(
        "it is post only, and would have locked or crossed the market", POST_ONLY
    ),
    CancelReason.HALT: Sentence("a post-only order does not outlast a halt", POST_ONLY),
}

_REFUSALS: Final = {
    Refusal.SYSTEM_CLOSED: "orders are taken from 07:00 until the close",
    Refusal.CLASS_CLOSED: "the class has closed for the day",
    Refusal.CLASS_FAILED: "an internal error has halted the class",
    Refusal.NOT_TRADING: "a fill-or-kill order is taken only while the class is trading",
    Refusal.POST_ONLY_NOT_TRADING: "a post-only order is taken only while the class is trading",
    Refusal.OPENING_OVER: "it is for the opening only, and the class is open",
    Refusal.NOT_LISTED: "the series is not listed",
    Refusal.NOT_REGISTERED: "capacity M is for a market maker that is registered in the class",
    Refusal.ALREADY_TRADED: "its total is no more than has already traded",
    Refusal.ALREADY_PENDING: "a cancel or replace of the order is pending already",
    Refusal.TOO_MANY_ORDERS: "the login has the most open orders that the config allows in one class",
}

_PURGES: Final = {
    PurgeReason.USER: Sentence("at its own request; it must re-enter", "Sec. 18(c)(2)(E)"),
    PurgeReason.STAFF: Sentence("by staff; it must re-enter"),
    PurgeReason.DISCONNECT: Sentence("as it lost its last SQF connection"),
    PurgeReason.HALT: Sentence("by a halt"),
}


def share(resting: Execution) -> str:
    """Why the resting side got its contracts."""
    working, given = resting.working, f"{resting.quantity} to {resting.participant}"
    to_lmm = f"{resting.quantity} to the LMM, {resting.participant}"
    if isinstance(working, Entitlement):
        whole = min(max(working.by_percent, working.by_algorithm), working.size)
        if resting.quantity < whole:
            to_lmm += f", of an entitlement of {whole} that is split among its interest in time order"
        return f"{to_lmm}: {_entitlement(working, resting.paragraph)}"
    if resting.paragraph in (Paragraph.PRICE_TIME_SMALL_ORDER, Paragraph.PRO_RATA_SMALL_ORDER):
        return f"{to_lmm}: the incoming order was for 5 or fewer"
    if not isinstance(working, BetterPrice):
        return f"{given}: {_at_one_price(resting, working)}"
    better = f"its limit of {dollars(working.limit)}" if working.limit else "a market order"
    among_equals = (
        f"; among those like it, {_at_one_price(resting, working.pro_rata)}" if working.shared else ""
    )
    return f"{given}: better prices fill first, and {better} is better than the opening price{among_equals}"


def _at_one_price(resting: Execution, working: ProRata | None) -> str:
    if working is not None:
        tier = "market makers" if resting.paragraph == Paragraph.PRO_RATA_MARKET_MAKER else "those left"
        residual = ", and 1 residual contract by time priority" if working.residual else ""
        return (
            f"pro-rata among {tier}, {working.contracts} x {working.size}/{working.total} "
            f"rounds down to {resting.quantity - working.residual}{residual}"
        )
    if resting.paragraph in (Paragraph.PRICE_TIME_CUSTOMER, Paragraph.PRO_RATA_CUSTOMER):
        return "Public Customers go first, in time priority"
    return "next in time priority"


def _entitlement(working: Entitlement, paragraph: str) -> str:
    others = (
        f"{working.other_market_makers} other market maker{'' if working.other_market_makers == 1 else 's'}"
    )
    percent = (
        f"{working.percent}% of the {working.remaining} left after Public Customers ({working.by_percent}, "
        f"with {others} at the price)"
    )
    algorithm = "pro-rata" if paragraph == Paragraph.PRO_RATA_LMM else "time-priority"
    usual = f"its {algorithm} share of {working.by_algorithm}"
    text = f"{percent}, more than {usual}"
    if working.by_percent <= working.by_algorithm:
        text = f"{usual}, no less than {percent}"
    return text + (f", but at most its size of {working.size}" if working.size < working.by_percent else "")


def about_order(event: Event, side: int) -> Sentence:
    contra = "offer" if side == BUY else "bid"
    match event:
        case events.Rejected():
            return _rejected(event)
        case events.Cancelled():
            why = CANCELS[event.reason]
            return Sentence(f"{event.quantity} cancelled: {why.text}", why.paragraph)
        case events.Withdrawn():
            why = CANCELS[event.reason]
            return Sentence(
                f"taken off the book, to be cancelled when the away markets have answered: {why.text}",
                why.paragraph,
            )
        case events.Pending():
            return Sentence(f"the {event.request} is pending, while contracts are at an away market")
        case events.Repriced():
            return _repriced(event, contra)
        case events.PostOnlyRepriced():
            return Sentence(
                f"re-priced to {dollars(event.price)}: it is post only, and {dollars(event.limit)} "
                f"would have locked or crossed the {contra} of {dollars(event.reference)}",
                POST_ONLY,
            )
        case events.Exposed():
            return Sentence(
                f"{event.size} exposed at {dollars(event.price)}, the national best {contra}", ROUTING
            )
        case events.TimerStarted(kind=TimerKind.ROUTE_TIMER):
            return Sentence(f"a Route Timer of {event.delay_ms} ms starts", f"{ROUTING}(D)")
        case events.TimerStarted(kind=TimerKind.POSTING_PERIOD):
            return Sentence(f"a Posting Period of {event.delay_ms} ms starts", TRADE_RANGE)
        case events.TimerStarted():
            return Sentence(f"the away market takes {event.delay_ms} ms to answer")
        case events.Routed():
            routed = f"{event.quantity} routed to {event.market} at {dollars(event.price)}"
            return Sentence(f"{routed}, the best away {contra}, up to its displayed size", f"{ROUTING}(D)")
        case events.Returned():
            return Sentence(
                f"{event.market} did not fill {event.quantity}, which are worked again", f"{ROUTING}(D)"
            )
    raise ValueError(f"no sentence for {event}")


def replaced(event: events.Replaced, terms: str) -> Sentence:
    priority = "keeps its time priority" if event.priority_kept else "loses its time priority"
    return Sentence(f"replaced by order {event.new_order_id}, with {event.open} open{terms}; it {priority}")


def about_quotes(event: Event, symbol: str, group: MultiTrigger | None) -> Sentence:
    """`symbol` is the series, or for a purge or a re-entry the class."""
    match event:
        case events.Purged():
            why = _purge(event, group)
            return Sentence(f"quotes in {symbol} purged {why.text}", why.paragraph)
        case events.Reentered():
            return Sentence(
                f"re-entered {symbol}{', by staff' if event.by_staff else ''}", "Sec. 18(c)(2)(F)"
            )
        case events.QuoteRemoved():
            why = CANCELS[event.reason]
            return Sentence(f"the quote in {symbol} is removed on both sides: {why.text}", why.paragraph)
        case events.Repriced():
            own, contra = ("bid", "offer") if event.side == BUY else ("offer", "bid")
            where = _repriced(event, contra)
            return Sentence(f"the {own} in {symbol} {where.text}", where.paragraph)
    raise ValueError(f"no sentence for {event}")


def _rejected(event: events.Rejected) -> Sentence:
    prices = [dollars(each) for each in (*event.prices, event.allowed)]
    if event.reason is Refusal.ORDER_PRICE_PROTECTION:
        contra, furthest = prices
        return Sentence(
            f"{event.request} rejected by Order Price Protection: the other side of the Reference BBO "
            f"is {contra}, which allows a limit as far as {furthest}",
            "Sec. 18(a)(1)(B)",
        )
    if event.reason is Refusal.MARKET_ORDER_SPREAD_PROTECTION:
        bid, offer, most = prices
        market = f"is {bid} x {offer}, wider than {most}" if event.prices[1] else "has no offer"
        return Sentence(
            f"{event.request} rejected by Market Order Spread Protection: the Reference BBO {market}",
            "Sec. 18(a)(2)",
        )
    return Sentence(f"{event.request} rejected: {_REFUSALS[event.reason]}")


def _repriced(event: events.Repriced, contra: str) -> Sentence:
    price, reference = dollars(event.price), dollars(event.reference)
    shown = f"displayed at {dollars(event.display)}" if event.display else "not displayed"
    if event.bound is Bound.AWAY_MARKET:
        return Sentence(
            f"rests at {price} and is {shown}, as an away {contra} of {reference} is in its way", ROUTING
        )
    off_increment = f", and is {shown}, on the class's increment" if event.display != event.price else ""
    if event.bound is Bound.THRESHOLD_PRICE:
        distance = dollars(abs(event.price - event.reference))
        where = f"its Threshold Price of {price}, {distance} from the reference price of {reference}"
        return Sentence(f"rests at {where}{off_increment}", TRADE_RANGE)
    return Sentence(f"rests at its limit of {price}{off_increment}")


def _purge(event: events.Purged, group: MultiTrigger | None) -> Sentence:
    if event.reason is PurgeReason.MULTI_TRIGGER and group is not None:
        triggers = f"{group.triggers} triggers by {', '.join(group.members)} within {group.interval_ms} ms"
        return Sentence(
            f"by the Multi-Trigger Threshold: {triggers}; staff must re-enter it", "Sec. 18(c)(2)(C)"
        )
    if event.risk is None:
        return _PURGES[event.reason]
    risk = event.risk
    figures = [
        *(
            [f"an Issue Percentage of {event.percentage}% against {risk.percentage}%"]
            if risk.percentage
            else []
        ),
        *([f"{event.volume} contracts against {risk.volume}"] if risk.volume else []),
    ]
    text = f"by a threshold: {' and '.join(figures)} within {risk.interval_ms} ms; it must re-enter"
    return Sentence(text, "Sec. 18(c)(2)(D)")
