"""Who and what the gateways know of during one session, and the jobs that they hand to the classes."""

from __future__ import annotations

import datetime as dt
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Container
from decimal import Decimal
from functools import lru_cache, partial
from typing import Final, final

from bxsim.exchange.config import ClassConfig, Config, LoginConfig, ParticipantConfig
from bxsim.exchange.gateways.codes import LIQUIDITY_CODES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.instructions import Instructions
from bxsim.exchange.gateways.outlet import Outlet
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.int_table import IntTable
from bxsim.exchange.matching.commands import CancelOrder, Command, MassCancel, NewOrder
from bxsim.exchange.matching.events import Cancelled, Event, Executed, Pending, Rejected, Replaced
from bxsim.exchange.matching.terms import CancelReason, Paragraph, Refusal, TradingState
from bxsim.protocol.symbols import OptionSymbol

_NO_EVENTS: Final[list[Event]] = []
_PARAGRAPHS: Final[dict[Paragraph | None, str]] = {None: "", **{each: each.value for each in Paragraph}}


class ProtocolFault(Exception):
    """A client broke the protocol in a way that has no reject. The text is sent in a Debug packet."""


@final
class Job:
    """A place in the order of inputs: a command for a class, or an action for the publisher."""

    def __init__(
        self, time: int, product: Product | None, command: Command | None, action: Callable[[], None] | None
    ) -> None:
        self.time = time
        self.product = product
        self.command = command
        self.action = action
        self.events = _NO_EVENTS


@final
class Product:
    """An option class."""

    def __init__(self, product_id: int, config: ClassConfig) -> None:
        self.product_id = product_id
        self.config = config
        self.symbol = config.symbol
        self.underlying = (config.underlying or config.symbol).encode().ljust(13)
        self.closing_type = b"L" if config.late_close else b"N"
        self.instruments: dict[int, Instrument] = {}
        self.inbox: list[Job] = []
        self.references = IntTable()  # the depth feed's, by the class's own
        self.state: TradingState | None = None  # as last published
        self.halted = False  # as last announced


@final
class Instrument:
    """A series."""

    def __init__(self, instrument_id: int, product: Product, symbol: OptionSymbol) -> None:
        self.instrument_id = instrument_id
        self.product = product
        self.symbol = symbol
        self.contract_size = 100
        # As the directories have them. Series share these values, so they are worked out once.
        self.root = _encoded(symbol.root)
        self.expiration = _year_month_day(symbol.expiration)
        self.strike = _ten_thousandths(symbol.strike)
        self.is_call = symbol.right == "C"


@lru_cache(maxsize=1024)
def _encoded(root: str) -> bytes:
    return root.encode()


@lru_cache(maxsize=1024)
def _year_month_day(date: dt.date) -> bytes:
    return bytes([date.year - 2000, date.month, date.day])


@lru_cache(maxsize=16384)
def _ten_thousandths(strike: Decimal) -> int:
    return int(strike * 10_000)


@final
class Participant:
    def __init__(self, config: ParticipantConfig, products: list[Product]) -> None:
        self.config = config
        self.name = config.id
        self.badge = config.id.encode().ljust(4)
        self.products = {product.underlying: product for product in products}  # where it is a market maker
        self.logins: list[Login] = []
        self.killed = False


@final
class Login:
    def __init__(self, config: LoginConfig, participants: list[Participant]) -> None:
        self.config = config
        self.name = config.username.upper()
        self.participants = {participant.badge: participant for participant in participants}
        self.accounts: dict[str, Account] = {}  # by port


@final
class Account:
    """A login on one port: its stream, and what the port keeps of it."""

    def __init__(self, login: Login, port: str, outlet: Outlet, subscription: bytes) -> None:
        self.login = login
        self.port = port
        self.name = outlet.name
        self.outlet = outlet
        self.subscription = subscription  # the letters of the optional messages that it wants
        self.ids: dict[bytes, int] = {}  # every client id used today, with its order id or 0. See `end`
        self.old_ids: Container[bytes] | None = None  # used ids that have been moved out of memory
        self.connections = 0
        self.next_expected = 1  # on a FIX port: the client's next MsgSeqNum
        self.base = 0  # and the messages in the stream before the one that has MsgSeqNum 1
        self.notices = 0  # and the risk notices so far
        self.parsed: list[
            dict[int, bytes]
        ] = []  # the fields of the requests in hand, if a connection has them

    def has_used(self, client_id: bytes) -> bool:
        return client_id in self.ids or (self.old_ids is not None and client_id in self.old_ids)

    def end(self, ticket: Ticket, status: int) -> None:
        """For a port whose rejects say how an order has ended. `status` is from 0 to 7."""
        self.ids[ticket.cl_ord_id] = -(ticket.first_order_id << 3 | status)

    def ending(self, client_id: bytes) -> tuple[int, int]:
        """The chain's first order id and the status that `end` was given, or zeros."""
        ended = max(-self.ids.get(client_id, 0), 0)
        return ended >> 3, ended & 7


class Reporter(ABC):
    """Tells an order's owner what becomes of it, in the protocol that the order came in."""

    time_unit = 1  # of the times in its messages, in nanoseconds

    @abstractmethod
    def accepted(self, ticket: Ticket) -> None: ...

    @abstractmethod
    def rejected(self, ticket: Ticket, event: Rejected) -> None: ...

    @abstractmethod
    def executed(self, ticket: Ticket, event: Executed, execution: Execution) -> None: ...

    @abstractmethod
    def cancelled(self, ticket: Ticket, event: Cancelled) -> None: ...

    # The rest is for orders that can rest and have a client id, as a sweep does not.

    def replaced(self, old: Ticket, new: Ticket, event: Replaced) -> None:
        raise TypeError("this port has no replace")

    def pending(self, ticket: Ticket, event: Pending) -> None:
        raise TypeError("this port has no request that waits")

    def abandon_replace(self, account: Account, pending: SentReport) -> None:
        """Rejects a pending replace that cannot go on. The original stands."""
        raise TypeError("this port has no replace")

    def client_id(self, text: str) -> bytes:
        """A client's id as its messages hold it."""
        return text.encode()

    def order_id_field(self, order_id: int) -> bytes:
        """Bytes that the messages about this order hold."""
        return order_id.to_bytes(8)

    def reject_texts(self, refusal: Refusal) -> list[str]:
        """What `read_back` may give for a reject with this reason."""
        return [refusal.value]

    def quote_id(self, ticket: Ticket) -> int | None:
        """The id of a sweep."""
        return None


@final
class Ticket:
    """What reports about an order repeat from its request. A sweep has no `cl_ord_id`."""

    def __init__(
        self,
        order_id: int,
        reporter: Reporter,
        account: Account,
        participant: Participant,
        instrument: Instrument,
        cl_ord_id: bytes,
        instructions: Instructions,
        clearing: bytes,
        price: int,
        request: bytes,
    ) -> None:
        self.order_id = order_id
        self.reporter = reporter
        self.account = account
        self.participant = participant
        self.instrument = instrument
        self.cl_ord_id = cl_ord_id
        self.instructions = instructions
        self.clearing = clearing  # cmta to cust_acct
        self.price = price
        self.request = request
        self.fault = 0  # the reject code of a replace with invalid terms
        self.auction_id = 0
        self.repriced = False  # a post-only order, whose `price` is then no longer its request's
        # Of the chain of replaces, as far as it has been published.
        self.first_order_id = order_id
        self.quantity = 0
        self.executed = 0
        self.value = 0  # of the executions, in cents
        # Only FIX has the rest.
        self.echo = b""  # the fields that every report repeats as they came: 1, 440 and 18
        self.supplementary_id = b""
        self.terms_fields = b""  # as its first report wrote them
        self.origin_market = b""  # 207
        self.orig_cl_ord_id = b""  # until a replacement has taken the place of that order
        self.cancels: deque[bytes] | None = None  # the ids of the cancel requests with no final answer yet
        self.pending_cancels = 0  # how many of those have been told to wait

    def cancel(self, request_id: bytes) -> CancelOrder:
        """A request with the order's own id is not the firm's."""
        if self.cancels is None:
            self.cancels = deque()
        self.cancels.append(request_id)
        return CancelOrder(self.order_id)

    def succeed(self, old: Ticket, left: int) -> None:
        """Takes the place of the order that it replaces."""
        self.auction_id, self.first_order_id = old.auction_id, old.first_order_id
        self.quantity, self.executed, self.value = old.executed + left, old.executed, old.value
        self.orig_cl_ord_id = b""

    def new_order(self, quantity: int, min_quantity: int) -> NewOrder:
        self.quantity = quantity
        terms = self.instructions
        return NewOrder(
            self.order_id,
            self.instrument.instrument_id,
            self.participant.name,
            terms.side,
            self.price,
            quantity,
            terms.capacity,
            terms.tif,
            min_quantity,
            terms.iso,
            terms.routing,
            self.account.name,
            False,
            terms.post_only,
        )

    def fill(self, event: Executed, venue: Venue) -> Execution:
        """Counts an execution, and gives its record, with what only the order knows."""
        self.executed += event.quantity
        self.value += event.quantity * event.price
        if not self.cl_ord_id:
            return execution_of(event, venue, b"M", self.reporter.quote_id(self))
        terms = self.instructions
        return Execution(
            venue.timestamp, venue.last_cross_id, venue.last_match_id, event.series, event.participant,
            event.side, event.price, event.quantity, LIQUIDITY_CODES[event.liquidity], terms.capacity_code,
            _PARAGRAPHS[event.paragraph], event.working, event.market, event.order_id,
            self.account.login.name, self.cl_ord_id, terms.auction_type, self.clearing,
            terms.position_effect_mask & 1 == 1, self.account.port, self.first_order_id, self.echo,
            self.supplementary_id,
        )  # fmt: skip


def execution_of(event: Executed, venue: Venue, capacity: bytes, quote_id: int | None) -> Execution:
    """The record of what is no order: a quote, a market maker's sweep or an away market's."""
    return Execution(
        venue.timestamp, venue.last_cross_id, venue.last_match_id, event.series, event.participant,
        event.side, event.price, event.quantity, LIQUIDITY_CODES[event.liquidity], capacity,
        _PARAGRAPHS[event.paragraph], event.working, event.market, event.order_id, quote_id=quote_id,
    )  # fmt: skip


@final
class Venue:
    def __init__(self, config: Config, last_order_id: int, midnight: int, date: dt.date) -> None:
        self.date = date
        self.carried_since: dict[int, dt.date] = {}  # by order id: when an order of an earlier day came
        self.check_clearing = config.venue.check_clearing
        self.midnight = midnight  # the instant from which the session's times count
        self.away_markets = config.away_markets
        self.filled: list[Outlet] = []
        self.outlets: dict[str, Outlet] = {}
        self.accounts: dict[str, Account] = {}
        self.products = [Product(index, each) for index, each in enumerate(config.classes, 1)]
        self.product_named = {product.symbol: product for product in self.products}
        self.product_on = {product.underlying.decode().rstrip(): product for product in self.products}
        self.instruments: dict[int, Instrument] = {}  # those that are listed now
        self.all_instruments: list[Instrument] = []  # the day's, delisted ones too, in order of id
        self.instrument_named: dict[OptionSymbol, Instrument] = {}
        self.participants = {
            each.id: Participant(each, [self.product_named[symbol] for symbol in each.market_maker])
            for each in config.participants
        }
        self.logins: dict[str, Login] = {}
        for each in config.logins:
            login = Login(each, [self.participants[name] for name in each.participants])
            self.logins[login.name] = login
            for participant in login.participants.values():
                participant.logins.append(login)

        self.tickets: dict[int, Ticket] = {}  # until the order's end has been published
        self.finished: list[int] = []  # ended in the batch being published, and still among the tickets
        self.max_risk_interval_ms = config.venue.max_risk_interval_ms
        self.last_order_id = last_order_id
        self.last_cross_id = 0  # these three are those of the event being published, if it has them
        self.last_match_id = 0
        self.last_auction_id = 0
        self.last_reference = 0  # on the depth feed
        self.now = 0  # the time of the input being sequenced
        self.timestamp = 0  # and of the one being published
        self.rejects: Counter[str] = Counter()  # by port and reason, with a space between
        self.purges: Counter[str] = Counter()
        self.jobs: list[Job] = []
        self.waking: list[Product] = []  # the classes with jobs that are not yet published
        # Each is given the target, whether the switch is now on, and the request's firm and id.
        self.on_kill_switch: list[Callable[[Participant, bool, bytes, bytes], None]] = []

    def open_outlet(self, name: str) -> Outlet:
        outlet = self.outlets[name] = Outlet(name, self.filled)
        return outlet

    def open_account(self, login: Login, port: str, subscription: bytes) -> Account:
        account = Account(login, port, self.open_outlet(f"{port}-{login.name}"), subscription)
        login.accounts[port] = self.accounts[account.name] = account
        return account

    def submit(self, product: Product, command: Command) -> Job:
        job = Job(self.now, product, command, None)
        self.jobs.append(job)
        if not product.inbox:
            self.waking.append(product)
        product.inbox.append(job)
        return job

    def then(self, action: Callable[[], None]) -> None:
        """Has the publisher run `action` after all earlier jobs. By then later ones have their events too."""
        self.jobs.append(Job(self.now, None, None, action))

    def submit_to_all(self, command: Command) -> None:
        for product in self.products:
            self.submit(product, command)

    def cancel_on_disconnect(self, account: Account) -> None:
        """If its login wants that, and the last of its connections has gone."""
        if not account.connections and account.login.config.cancel_orders_on_disconnect:
            self.submit_to_all(MassCancel(CancelReason.DISCONNECT, account.name))

    def set_kill_switch(self, target: Participant, on: bool, firm_id: bytes, request_id: bytes) -> None:
        """The firm and the request id are empty when staff act."""
        target.killed = on
        if on:
            self.submit_to_all(MassCancel(CancelReason.KILL_SWITCH, participant=target.name))
        for tell in self.on_kill_switch:
            self.then(partial(tell, target, on, firm_id, request_id))

    def open_ticket(self, order_id: int) -> Ticket | None:
        """For an action of the publisher: the order, if it is open at that place in the order of inputs."""
        return None if order_id in self.finished else self.tickets.get(order_id)

    def date_of(self, order_id: int) -> dt.date:
        return self.carried_since.get(order_id, self.date)

    def next_order_id(self) -> int:
        self.last_order_id += 1
        return self.last_order_id

    def add_instrument(self, product: Product, symbol: OptionSymbol) -> Instrument:
        """A series keeps its instrument id for the day, even if it is delisted and listed again."""
        instrument = self.instrument_named.get(symbol)
        if instrument is None:
            instrument = Instrument(len(self.instrument_named) + 1, product, symbol)
            self.instrument_named[symbol] = instrument
            self.all_instruments.append(instrument)
        self.instruments[instrument.instrument_id] = instrument
        product.instruments[instrument.instrument_id] = instrument
        return instrument

    def remove_instrument(self, instrument: Instrument) -> None:
        del self.instruments[instrument.instrument_id]
        del instrument.product.instruments[instrument.instrument_id]
