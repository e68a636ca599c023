"""Who and what the gateways know of during one session, and the jobs that they hand to the classes."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Final, final

from bxsim.exchange.config import Config
from bxsim.exchange.gateways.members import Account, Login, Participant
from bxsim.exchange.gateways.outlet import Outlet
from bxsim.exchange.gateways.products import Instrument, Job, Product, SeriesTerms
from bxsim.exchange.gateways.tickets import Ticket
from bxsim.exchange.matching.commands import Command, MassCancel
from bxsim.exchange.matching.terms import CancelReason
from bxsim.protocol.symbols import OptionSymbol

_TERMS_SIZE: Final = 15  # what follows the root in an OCC symbol


class ProtocolFault(Exception):
    """A client broke the protocol in a way that has no reject. The text is sent in a Debug packet."""


@final
class _Root:
    def __init__(self, root: str) -> None:
        self.encoded = root.encode()
        self.instruments: dict[SeriesTerms, Instrument] = {}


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
        self._roots: dict[str, _Root] = {}  # by how an OCC symbol begins
        self._terms: dict[str, SeriesTerms] = {}  # by how it ends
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

    def instrument_named(self, name: str) -> Instrument | None:
        """By its unpadded OCC symbol. It may have been delisted."""
        root, terms = self._roots.get(name[:-_TERMS_SIZE]), self._terms.get(name[-_TERMS_SIZE:])
        return None if root is None or terms is None else root.instruments.get(terms)

    def find_instrument(self, symbol: OptionSymbol) -> Instrument | None:
        try:
            return self.instrument_named(str(symbol))
        except ValueError:  # no OCC symbol has this strike or this expiration
            return None

    def add_instrument(self, product: Product, name: str) -> Instrument:
        """A series keeps its instrument id for the day, even if it is delisted and listed again."""
        root, terms = self._roots.get(name[:-_TERMS_SIZE]), self._terms.get(name[-_TERMS_SIZE:])
        if root is None or terms is None:
            symbol = OptionSymbol.parse(name)
            name = str(symbol)
            root = self._roots.setdefault(symbol.root, _Root(symbol.root))
            terms = self._terms.setdefault(name[-_TERMS_SIZE:], SeriesTerms(symbol))
        instrument = root.instruments.get(terms)
        if instrument is None:
            instrument = Instrument(len(self.all_instruments) + 1, product, name, root.encoded, terms)
            root.instruments[terms] = instrument
            self.all_instruments.append(instrument)
        self.instruments[instrument.instrument_id] = instrument
        product.instruments[instrument.instrument_id] = instrument
        return instrument

    def remove_instrument(self, instrument: Instrument) -> None:
        del self.instruments[instrument.instrument_id]
        del instrument.product.instruments[instrument.instrument_id]
