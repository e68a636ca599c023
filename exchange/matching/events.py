"""Everything that a class reports. An `order_id` of 0 means a quote, or an away market's sweep."""

from msgspec import Struct

from exchange.matching.settings import Risk
from exchange.matching.terms import (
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


class Event(Struct, gc=False):
    pass


# Orders


class Accepted(Event):
    order_id: int


class Rejected(Event):
    order_id: int
    request: Request
    reason: Refusal
    prices: tuple[int, ...] = ()  # those of the Reference BBO that a price protection used
    allowed: int = 0  # the furthest limit, or the widest spread, that it would have passed


class Replaced(Event):
    order_id: int
    new_order_id: int
    open: int
    priority_kept: bool


class Pending(Event):
    """A cancel or replace waits for contracts that are at an away market."""

    order_id: int
    request: Request


class Cancelled(Event):
    order_id: int
    quantity: int
    reason: CancelReason
    unused_order_id: int = 0  # that of a replace which left nothing open


class Repriced(Event):
    """Interest rests other than simply at its limit, or has moved."""

    series: int
    order_id: int
    participant: str
    side: int
    price: int
    display: int
    bound: Bound
    reference: int = 0  # the away price, or the Acceptable Trade Range's reference price


class Exposed(Event):
    series: int
    order_id: int
    side: int
    price: int
    size: int
    capacity: Capacity
    update: bool = False


class Routed(Event):
    order_id: int
    market: str
    price: int
    quantity: int


class Returned(Event):
    """An away market did not fill these routed contracts."""

    order_id: int
    market: str
    quantity: int


class TimerStarted(Event):
    timer: int
    kind: TimerKind
    delay_ms: int
    order_id: int


# Trades


class Entitlement(Struct, frozen=True, gc=False, tag=True, array_like=True):
    """The LMM gets the greater of the two shares, up to its size."""

    remaining: int  # after Public Customers
    other_market_makers: int
    percent: int
    by_percent: int
    by_algorithm: int
    size: int


class ProRata(Struct, frozen=True, gc=False, tag=True, array_like=True):
    """`contracts * size / total`, rounded down, and perhaps one residual contract."""

    contracts: int
    size: int
    total: int
    residual: int


class Traded(Event):
    """One price of one incoming order, or an opening. Its executions follow."""

    series: int
    price: int
    quantity: int
    condition: TradeCondition = TradeCondition.AUTOMATIC


class Executed(Event):
    """One side of one execution."""

    series: int
    order_id: int
    participant: str
    side: int
    price: int
    quantity: int
    open: int  # what is left here
    liquidity: Liquidity
    paragraph: Paragraph | None = None
    working: Entitlement | ProRata | None = None
    reference: int = 0  # of displayed, resting interest
    display: int = 0
    quote_id: int | None = None
    away: int = 0  # what is still at away markets
    market: str = ""  # where a routed order was filled


class Imbalance(Event):
    series: int
    price: int
    paired: int
    side: int  # 0 if there is none
    contracts: int
    reopening: bool


# Quotes


class QuoteAccepted(Event):
    series: int
    participant: str
    sequence: int
    bid_reference: int  # 0 for an empty side
    ask_reference: int
    bid: int
    ask: int


class QuoteRejected(Event):
    """A quote, or a request to re-enter, is refused."""

    reason: Refusal


class QuoteRemoved(Event):
    series: int
    participant: str
    sequence: int
    reason: CancelReason


class Purged(Event):
    participant: str
    sequence: int
    reason: PurgeReason
    request_id: int | None = None
    percentage: int = 0  # the Issue Percentage and the volume that reached a threshold
    volume: int = 0
    risk: Risk | None = None


class Reentered(Event):
    participant: str
    by_staff: bool = False
    request_id: int | None = None


# The displayed book. A reference names an order, or one side of a quote, within its class.


class Posted(Event):
    series: int
    reference: int
    side: int
    price: int
    size: int
    capacity: Capacity | None  # None for a quote's side
    replaces: int = 0


class QuotePosted(Event):
    series: int
    bid_reference: int
    bid: int
    bid_size: int
    ask_reference: int
    ask: int
    ask_size: int
    replaces_bid: int = 0
    replaces_ask: int = 0


class Reduced(Event):
    series: int
    reference: int
    contracts: int


class Changed(Event):
    series: int
    reference: int
    price: int
    size: int
    by_user: bool = False


class Deleted(Event):
    series: int
    reference: int


class QuoteDeleted(Event):
    series: int
    bid_reference: int
    ask_reference: int


class TopChanged(Event):
    series: int
    bid: int
    bid_size: int
    ask: int
    ask_size: int
    side: int  # the one that changed, or 0 for both
    not_firm: int = 0  # the side that is not
    bid_market_size: int = 0
    ask_market_size: int = 0


class StateChanged(Event):
    state: TradingState
