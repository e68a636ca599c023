"""Everything that a class reports. An `order_id` of 0 means a quote, or an away market's sweep."""

from mypy_extensions import mypyc_attr

from bxsim.exchange.matching.allocation_details import Working
from bxsim.exchange.matching.settings import Risk
from bxsim.exchange.matching.terms import (
    Bound,
    CancelReason,
    Capacity,
    Liquidity,
    Paragraph,
    PurgeReason,
    Refusal,
    Request,
    TimerKind,
    TradeCondition,
    TradingState,
)
from bxsim.exchange.matching.values import Value


@mypyc_attr(acyclic=True)
class Event(Value):
    pass


# Orders


@mypyc_attr(acyclic=True, free_list_len=1)
class Accepted(Event):
    def __init__(self, order_id: int) -> None:
        self.order_id = order_id


class Rejected(Event):
    def __init__(
        self, order_id: int, request: Request, reason: Refusal, prices: tuple[int, ...] = (), allowed: int = 0
    ) -> None:
        self.order_id = order_id
        self.request = request
        self.reason = reason
        self.prices = prices  # those of the Reference BBO that a price protection used
        self.allowed = allowed  # the furthest limit, or the widest spread, that it would have passed


class Replaced(Event):
    def __init__(self, order_id: int, new_order_id: int, open: int, priority_kept: bool) -> None:
        self.order_id = order_id
        self.new_order_id = new_order_id
        self.open = open
        self.priority_kept = priority_kept


class Pending(Event):
    """A cancel or replace waits for contracts that are at an away market."""

    def __init__(self, order_id: int, request: Request, replaces: int = 0) -> None:
        self.order_id = order_id
        self.request = request
        self.replaces = replaces  # the order that a replace has taken off the book


class Withdrawn(Event):
    """An order has left the book with no Pending, and is cancelled once the away markets have answered."""

    def __init__(self, order_id: int, reason: CancelReason) -> None:
        self.order_id = order_id
        self.reason = reason


@mypyc_attr(acyclic=True, free_list_len=1)
class Cancelled(Event):
    def __init__(self, order_id: int, quantity: int, reason: CancelReason) -> None:
        self.order_id = order_id
        self.quantity = quantity
        self.reason = reason


class Repriced(Event):
    """Interest rests other than simply at its limit, or has moved."""

    def __init__(
        self,
        series: int,
        order_id: int,
        participant: str,
        side: int,
        price: int,
        display: int,
        bound: Bound,
        reference: int = 0,
    ) -> None:
        self.series = series
        self.order_id = order_id
        self.participant = participant
        self.side = side
        self.price = price
        self.display = display
        self.bound = bound
        self.reference = reference  # the away price, or the Acceptable Trade Range's reference price


class PostOnlyRepriced(Event):
    """It comes just before the order's Accepted or Replaced."""

    def __init__(self, order_id: int, limit: int, price: int, reference: int) -> None:
        self.order_id = order_id
        self.limit = limit  # as entered
        self.price = price  # its limit from now on
        self.reference = reference  # the price that it would have locked or crossed


class Exposed(Event):
    def __init__(
        self,
        series: int,
        order_id: int,
        side: int,
        price: int,
        size: int,
        capacity: Capacity,
        update: bool = False,
    ) -> None:
        self.series = series
        self.order_id = order_id
        self.side = side
        self.price = price
        self.size = size
        self.capacity = capacity
        self.update = update


class Routed(Event):
    def __init__(self, order_id: int, market: str, price: int, quantity: int) -> None:
        self.order_id = order_id
        self.market = market
        self.price = price
        self.quantity = quantity


class Returned(Event):
    """An away market did not fill these routed contracts."""

    def __init__(self, order_id: int, market: str, quantity: int) -> None:
        self.order_id = order_id
        self.market = market
        self.quantity = quantity


class TimerStarted(Event):
    def __init__(self, timer: int, kind: TimerKind, delay_ms: int, order_id: int) -> None:
        self.timer = timer
        self.kind = kind
        self.delay_ms = delay_ms
        self.order_id = order_id


# Trades


@mypyc_attr(acyclic=True, free_list_len=1)
class Traded(Event):
    """One price of one incoming order, or an opening. Its executions follow."""

    def __init__(
        self, series: int, price: int, quantity: int, condition: TradeCondition = TradeCondition.AUTOMATIC
    ) -> None:
        self.series = series
        self.price = price
        self.quantity = quantity
        self.condition = condition


@mypyc_attr(acyclic=True, free_list_len=1)
class Executed(Event):
    """One side of one execution."""

    def __init__(
        self,
        series: int,
        order_id: int,
        participant: str,
        side: int,
        price: int,
        quantity: int,
        open: int,
        liquidity: Liquidity,
        paragraph: Paragraph | None = None,
        working: Working | None = None,
        reference: int = 0,
        display: int = 0,
        quote_id: int | None = None,
        away: int = 0,
        market: str = "",
        added_price: int = 0,
        quoted_size: int = 0,
        quoted_price: int = 0,
    ) -> None:
        self.series = series
        self.order_id = order_id
        self.participant = participant
        self.side = side
        self.price = price
        self.quantity = quantity
        self.open = open  # what is left here
        self.liquidity = liquidity
        self.paragraph = paragraph
        self.working = working
        self.reference = reference  # of displayed, resting interest
        self.display = display
        self.quote_id = quote_id
        self.away = away  # what is still at away markets
        self.market = market  # where a routed order was filled
        self.added_price = added_price  # that of its Add or Replace, if it has been changed since
        self.quoted_size = quoted_size  # of a quote's side
        self.quoted_price = quoted_price


class Imbalance(Event):
    def __init__(
        self, series: int, price: int, paired: int, side: int, contracts: int, reopening: bool
    ) -> None:
        self.series = series
        self.price = price
        self.paired = paired
        self.side = side  # 0 if there is none
        self.contracts = contracts
        self.reopening = reopening


# Quotes


@mypyc_attr(acyclic=True, free_list_len=1)
class QuoteAccepted(Event):
    def __init__(
        self,
        series: int,
        participant: str,
        sequence: int,
        bid_reference: int,
        ask_reference: int,
        bid: int,
        ask: int,
    ) -> None:
        self.series = series
        self.participant = participant
        self.sequence = sequence
        self.bid_reference = bid_reference  # 0 for an empty side
        self.ask_reference = ask_reference
        self.bid = bid
        self.ask = ask


class QuoteRejected(Event):
    """A quote, or a request to re-enter, is refused."""

    def __init__(self, reason: Refusal) -> None:
        self.reason = reason


class QuoteRemoved(Event):
    def __init__(self, series: int, participant: str, sequence: int, reason: CancelReason) -> None:
        self.series = series
        self.participant = participant
        self.sequence = sequence
        self.reason = reason


class Purged(Event):
    def __init__(
        self,
        participant: str,
        sequence: int,
        reason: PurgeReason,
        request_id: int | None = None,
        percentage: int = 0,
        volume: int = 0,
        risk: Risk | None = None,
    ) -> None:
        self.participant = participant
        self.sequence = sequence
        self.reason = reason
        self.request_id = request_id
        self.percentage = percentage  # the Issue Percentage and the volume that reached a threshold
        self.volume = volume
        self.risk = risk


class Reentered(Event):
    def __init__(self, participant: str, by_staff: bool = False, request_id: int | None = None) -> None:
        self.participant = participant
        self.by_staff = by_staff
        self.request_id = request_id


# The displayed book. A reference names an order, or one side of a quote, within its class.


@mypyc_attr(acyclic=True, free_list_len=1)
class Posted(Event):
    def __init__(
        self,
        series: int,
        reference: int,
        side: int,
        price: int,
        size: int,
        capacity: Capacity | None,
        replaces: int = 0,
    ) -> None:
        self.series = series
        self.reference = reference
        self.side = side
        self.price = price
        self.size = size
        self.capacity = capacity  # None for a quote's side
        self.replaces = replaces


@mypyc_attr(acyclic=True, free_list_len=1)
class QuotePosted(Event):
    def __init__(
        self,
        series: int,
        bid_reference: int,
        bid: int,
        bid_size: int,
        ask_reference: int,
        ask: int,
        ask_size: int,
        replaces_bid: int = 0,
        replaces_ask: int = 0,
    ) -> None:
        self.series = series
        self.bid_reference = bid_reference
        self.bid = bid
        self.bid_size = bid_size
        self.ask_reference = ask_reference
        self.ask = ask
        self.ask_size = ask_size
        self.replaces_bid = replaces_bid
        self.replaces_ask = replaces_ask


class Reduced(Event):
    def __init__(self, series: int, reference: int, contracts: int) -> None:
        self.series = series
        self.reference = reference
        self.contracts = contracts


class Changed(Event):
    def __init__(self, series: int, reference: int, price: int, size: int, by_user: bool = False) -> None:
        self.series = series
        self.reference = reference
        self.price = price
        self.size = size
        self.by_user = by_user


@mypyc_attr(acyclic=True, free_list_len=1)
class Deleted(Event):
    def __init__(self, series: int, reference: int) -> None:
        self.series = series
        self.reference = reference


@mypyc_attr(acyclic=True, free_list_len=1)
class QuoteDeleted(Event):
    def __init__(self, series: int, bid_reference: int, ask_reference: int) -> None:
        self.series = series
        self.bid_reference = bid_reference
        self.ask_reference = ask_reference


@mypyc_attr(acyclic=True, free_list_len=1)
class TopChanged(Event):
    def __init__(
        self,
        series: int,
        bid: int,
        bid_size: int,
        ask: int,
        ask_size: int,
        side: int,
        not_firm: int = 0,
        bid_market_size: int = 0,
        ask_market_size: int = 0,
    ) -> None:
        self.series = series
        self.bid = bid
        self.bid_size = bid_size
        self.ask = ask
        self.ask_size = ask_size
        self.side = side  # the one that changed, or 0 for both
        self.not_firm = not_firm  # the side that is not
        self.bid_market_size = bid_market_size
        self.ask_market_size = ask_market_size


class StateChanged(Event):
    def __init__(self, state: TradingState) -> None:
        self.state = state
