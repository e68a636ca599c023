"""Everything that can be asked of a class."""

from mypy_extensions import mypyc_attr

from bxsim.exchange.matching.settings import AwayMarket, Registration, Risk
from bxsim.exchange.matching.terms import (
    CancelReason,
    Capacity,
    Phase,
    PostOnly,
    PurgeReason,
    Routing,
    TimeInForce,
)
from bxsim.exchange.matching.values import Value


@mypyc_attr(acyclic=True)
class Command(Value):
    pass


@mypyc_attr(acyclic=True, free_list_len=1)
class NewOrder(Command):
    def __init__(
        self,
        order_id: int,
        series: int,
        participant: str,
        side: int,
        price: int,
        quantity: int,
        capacity: Capacity = Capacity.FIRM,
        tif: TimeInForce = TimeInForce.DAY,
        min_quantity: int = 0,
        iso: bool = False,
        routing: Routing = Routing.DNR,
        login: str = "",
        sweep: bool = False,
        post_only: PostOnly | None = None,
    ) -> None:
        self.order_id = order_id
        self.series = series
        self.participant = participant
        self.side = side
        self.price = price  # 0 for a market order
        self.quantity = quantity
        self.capacity = capacity
        self.tif = tif
        self.min_quantity = min_quantity
        self.iso = iso
        self.routing = routing
        self.login = login
        self.sweep = sweep  # a market maker's IOC, which is never held for an opening
        self.post_only = post_only


class CarryOrder(Command):
    """A GTC order from an earlier day."""

    def __init__(self, order: NewOrder, executed: int) -> None:
        self.order = order
        self.executed = executed


class ReplaceOrder(Command):
    def __init__(
        self,
        order_id: int,
        new_order_id: int,
        price: int,
        quantity: int,
        tif: TimeInForce = TimeInForce.DAY,
        amended: bool = False,
        invalid: bool = False,
        original_stands: bool = False,
    ) -> None:
        self.order_id = order_id
        self.new_order_id = new_order_id
        self.price = price
        self.quantity = quantity  # the chain's total, executions included
        self.tif = tif
        self.amended = amended  # a term changed that matching does not see
        self.invalid = invalid  # the gateway found fault with the new terms
        self.original_stands = original_stands  # if it is refused, other than by Order Price Protection


@mypyc_attr(acyclic=True, free_list_len=1)
class CancelOrder(Command):
    def __init__(self, order_id: int) -> None:
        self.order_id = order_id


class EndOrder(Command):
    """The exchange cancels one order, if it is still open."""

    def __init__(self, order_id: int, reason: CancelReason) -> None:
        self.order_id = order_id
        self.reason = reason


class Reinstate(Command):
    """Puts interest back on the book when only what was sent about it is known."""

    def __init__(self, serials: list[int]) -> None:
        self.serials = serials


class MassCancel(Command):
    """Cancels the orders that match every filter that is given."""

    def __init__(self, reason: CancelReason, login: str = "", participant: str = "", series: int = 0) -> None:
        self.reason = reason
        self.login = login
        self.participant = participant
        self.series = series


@mypyc_attr(acyclic=True, free_list_len=1)
class NewQuote(Command):
    def __init__(
        self,
        series: int,
        participant: str,
        bid: int,
        bid_size: int,
        ask: int,
        ask_size: int,
        quote_id: int = 0,
        reentry: bool = False,
    ) -> None:
        self.series = series
        self.participant = participant
        self.bid = bid
        self.bid_size = bid_size
        self.ask = ask
        self.ask_size = ask_size
        self.quote_id = quote_id
        self.reentry = reentry


class Purge(Command):
    def __init__(self, participant: str, reason: PurgeReason, request_id: int | None = None) -> None:
        self.participant = participant
        self.reason = reason
        self.request_id = request_id


class Reenter(Command):
    def __init__(self, participant: str, by_staff: bool = False, request_id: int | None = None) -> None:
        self.participant = participant
        self.by_staff = by_staff
        self.request_id = request_id


class SetRisk(Command):
    def __init__(self, participant: str, risk: Risk) -> None:
        self.participant = participant
        self.risk = risk


class Appoint(Command):
    def __init__(self, lmm: str, joins: Registration | None = None) -> None:
        self.lmm = lmm  # empty for none
        self.joins = joins  # Chapter VII Sec. 13.B(g): a market maker that the class did not have


class AwayQuote(Command):
    def __init__(self, series: int, market: str, bid: int, bid_size: int, ask: int, ask_size: int) -> None:
        self.series = series
        self.market = market
        self.bid = bid
        self.bid_size = bid_size
        self.ask = ask
        self.ask_size = ask_size


class SetAwayMarket(Command):
    def __init__(self, market: AwayMarket) -> None:
        self.market = market


class TimerExpired(Command):
    def __init__(self, timer: int) -> None:
        self.timer = timer


class BeginPhase(Command):
    def __init__(self, phase: Phase) -> None:
        self.phase = phase


class Halt(Command):
    pass


class Resume(Command):
    pass


class ListSeries(Command):
    def __init__(self, calls: tuple[int, ...] = (), puts: tuple[int, ...] = ()) -> None:
        self.calls = calls
        self.puts = puts


class DelistSeries(Command):
    def __init__(self, series: int) -> None:
        self.series = series
