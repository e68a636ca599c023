"""Who and what the gateways know of during one session, and the jobs that they hand to the classes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container
from typing import Final

from bxsim.exchange.config import ClassConfig, Config, LoginConfig, ParticipantConfig
from bxsim.exchange.gateways.instructions import Instructions
from bxsim.exchange.gateways.outlet import Outlet
from bxsim.exchange.matching.commands import Command
from bxsim.exchange.matching.events import Event
from bxsim.exchange.matching.terms import TradingState
from bxsim.protocol.symbols import OptionSymbol

_NO_EVENTS: Final[list[Event]] = []


class ProtocolFault(Exception):
    """A client broke the protocol in a way that has no reject. The text is sent in a Debug packet."""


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


class Product:
    """An option class."""

    def __init__(self, product_id: int, config: ClassConfig) -> None:
        self.product_id = product_id
        self.config = config
        self.symbol = config.symbol
        self.underlying = config.symbol.encode().ljust(13)
        self.instruments: dict[int, Instrument] = {}
        self.inbox: list[Job] = []
        self.references: dict[int, int] = {}  # the depth feed's, by the class's own
        self.state: TradingState | None = None  # as last published
        self.halted = False  # as OTTO and SQF were last told


class Instrument:
    """A series."""

    def __init__(self, instrument_id: int, product: Product, symbol: OptionSymbol) -> None:
        self.instrument_id = instrument_id
        self.product = product
        self.symbol = symbol
        self.contract_size = 100


class Participant:
    def __init__(self, config: ParticipantConfig, products: list[Product]) -> None:
        self.config = config
        self.name = config.id
        self.badge = config.id.encode().ljust(4)
        self.products = {product.underlying: product for product in products}  # where it is a market maker
        self.logins: list[Login] = []
        self.killed = False
        self.quote_connections = 0


class Login:
    def __init__(self, config: LoginConfig, participants: list[Participant], filled: list[Outlet]) -> None:
        self.config = config
        self.name = config.username.upper()
        self.participants = {participant.badge: participant for participant in participants}
        self.otto = Outlet(f"otto-{self.name}", filled)
        self.sqf = Outlet(f"sqf-{self.name}", filled)
        self.otto_subscription = "SHT"
        self.sqf_subscription = b"UMFRHAZEQO"
        self.ids: dict[bytes, int] = {}  # every client id used today, with its order id or 0
        self.old_ids: Container[bytes] | None = None  # used ids that the runtime has moved out of memory
        self.order_connections = 0

    def has_used(self, client_id: bytes) -> bool:
        return client_id in self.ids or (self.old_ids is not None and client_id in self.old_ids)


class Ticket:
    """What reports about an order repeat from its request. A sweep's `cl_ord_id` is its message id."""

    def __init__(
        self,
        order_id: int,
        login: Login,
        participant: Participant,
        instrument: Instrument,
        cl_ord_id: bytes,
        instructions: Instructions,
        clearing: bytes,
        price: int,
        request: bytes,
    ) -> None:
        self.order_id = order_id
        self.login = login
        self.participant = participant
        self.instrument = instrument
        self.cl_ord_id = cl_ord_id
        self.instructions = instructions
        self.clearing = clearing  # cmta to cust_acct
        self.price = price
        self.request = request
        self.sweep = False
        self.fault = 0  # the reject code of a replace with invalid terms
        self.auction_id = 0


class Venue:
    def __init__(self, config: Config, last_order_id: int) -> None:
        self.filled: list[Outlet] = []
        self.top = Outlet("top", self.filled)
        self.depth = Outlet("depth", self.filled)
        self.products = [Product(index, each) for index, each in enumerate(config.classes, 1)]
        self.product_named = {product.symbol: product for product in self.products}
        self.instruments: dict[int, Instrument] = {}  # those that are listed now
        self.all_instruments: list[Instrument] = []  # the day's, delisted ones too, in order of id
        self.instrument_named: dict[OptionSymbol, Instrument] = {}
        self.participants = {
            each.id: Participant(each, [self.product_named[symbol] for symbol in each.market_maker])
            for each in config.participants
        }
        self.logins: dict[str, Login] = {}
        for each in config.logins:
            login = Login(each, [self.participants[name] for name in each.participants], self.filled)
            self.logins[login.name] = login
            for participant in login.participants.values():
                participant.logins.append(login)

        self.tickets: dict[int, Ticket] = {}  # until the order's end has been published
        self.last_order_id = last_order_id
        self.now = 0  # the time of the input being sequenced
        self.timestamp = 0  # and of the one being published
        self.rejects: Counter[str] = Counter()  # by port and reason, with a space between
        self.purges: Counter[str] = Counter()
        self.jobs: list[Job] = []
        self.waking: list[Product] = []  # the classes with jobs that are not yet published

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
