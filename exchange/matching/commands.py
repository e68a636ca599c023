"""Everything that can be asked of a class."""

from msgspec import Struct

from exchange.matching.settings import AwayMarket, Risk
from exchange.matching.terms import CancelReason, Capacity, Phase, PurgeReason, Routing, TimeInForce


class Command(Struct, gc=False):
    pass


class NewOrder(Command):
    order_id: int
    series: int
    participant: str
    side: int
    price: int  # 0 for a market order
    quantity: int
    capacity: Capacity = Capacity.FIRM
    tif: TimeInForce = TimeInForce.DAY
    min_quantity: int = 0
    iso: bool = False
    routing: Routing = Routing.DNR
    login: str = ""
    sweep: bool = False  # a market maker's IOC, which is never held for an opening


class CarryOrder(Command):
    """A GTC order from an earlier day."""

    order: NewOrder
    executed: int


class ReplaceOrder(Command):
    order_id: int
    new_order_id: int
    price: int
    quantity: int  # the chain's total, executions included
    tif: TimeInForce = TimeInForce.DAY
    amended: bool = False  # a term changed that matching does not see
    invalid: bool = False  # the gateway found fault with the new terms


class CancelOrder(Command):
    order_id: int


class MassCancel(Command):
    """Cancels the orders that match every filter that is given."""

    reason: CancelReason
    login: str = ""
    participant: str = ""
    series: int = 0


class NewQuote(Command):
    series: int
    participant: str
    bid: int
    bid_size: int
    ask: int
    ask_size: int
    quote_id: int = 0
    reentry: bool = False


class Purge(Command):
    participant: str
    reason: PurgeReason
    request_id: int | None = None


class Reenter(Command):
    participant: str
    by_staff: bool = False
    request_id: int | None = None


class SetRisk(Command):
    participant: str
    risk: Risk


class Appoint(Command):
    lmm: str  # empty for none


class AwayQuote(Command):
    series: int
    market: str
    bid: int
    bid_size: int
    ask: int
    ask_size: int


class SetAwayMarket(Command):
    market: AwayMarket


class TimerExpired(Command):
    timer: int


class BeginPhase(Command):
    phase: Phase


class Halt(Command):
    pass


class Resume(Command):
    pass


class ListSeries(Command):
    calls: tuple[int, ...] = ()
    puts: tuple[int, ...] = ()


class DelistSeries(Command):
    series: int
