"""What a port declares, and what a session asks of its gateway."""

from collections.abc import Callable, Iterable
from typing import Any, Final

from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.feed_state import FeedState
from bxsim.exchange.gateways.members import Account, Login, Participant
from bxsim.exchange.gateways.outlet import Outlet
from bxsim.exchange.gateways.products import Instrument, Product
from bxsim.exchange.gateways.sent_reports import SentMarket, SentReport
from bxsim.exchange.gateways.tickets import Reporter
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching.events import Event, Executed
from bxsim.exchange.matching.settings import Risk
from bxsim.protocol import fix
from bxsim.protocol.fix.framing import MAX_BODY_LENGTH
from bxsim.protocol.layout import Message
from bxsim.protocol.values import EventCode

SHORT_PACKET: Final = 128  # few of the binary protocols' sequenced packets are longer

Handlers = dict[type[Event], Callable[[Product, Any], None]]
RiskSetting = tuple[Participant, Product, Risk]


class Gateway:
    """One port's part in one session. It overrides what its protocol has a message for."""

    def __init__(self, venue: Venue, name: str) -> None:
        self.venue = venue
        self.name = name
        self.accounts: list[Account] = []
        self.handlers: Handlers = {}  # each runs after the publisher has given the event its ids
        self.on_execution: Callable[[Product, Executed, Execution], None] | None = None
        self.reporter: Reporter | None = None  # set if the port takes orders

    def open_account(self, login: Login) -> None:
        """Gives the login a stream of its own on this port, unless the port is a feed."""

    # Requests

    def read(self, account: Account, connection: int, requests: list[bytes]) -> None:
        """Raises ProtocolFault."""

    def disconnected(self, account: Account) -> None:
        pass

    def send_session_messages(self, account: Account, bodies: list[bytes]) -> None:
        """For a session layer whose own messages take sequence numbers."""

    # Announcements. A feed sends them to everybody, and any other port to `accounts`.

    def system_event(self, accounts: list[Account], code: EventCode) -> None:
        pass

    def directory(
        self, accounts: list[Account], product: Product, instruments: list[Instrument], tradable: bool
    ) -> None:
        pass

    def trading_action(
        self, accounts: list[Account], product: Product, series: list[int], halted: bool | None
    ) -> None:
        """The class is in `product.state`. `halted` is None unless a halt has just begun or ended."""

    def permissions(self, accounts: list[Account], products: list[Product], risks: list[RiskSetting]) -> None:
        """Who may quote these classes, and with which thresholds."""

    def opening_multiplier(self, accounts: list[Account], product: Product, multiplier: int) -> None:
        pass

    def busted(self, product: Product, cross: list[Execution]) -> None:
        pass

    def earlier_trades(
        self, accounts: list[Account], crosses: Iterable[tuple[list[Execution], bool]]
    ) -> None:
        """For accounts that were opened during the session: each cross so far, and whether it was busted."""

    # Reading back

    def read_back(self, message: bytes) -> SentReport | None:
        """What a message in one of this port's streams said about an order or a quote."""
        return None

    def read_market(self, message: bytes, market: SentMarket) -> None:
        """Applies a message of a feed. Raises KeyError if it names what is not displayed."""


class Glimpse:
    """What a port that sends snapshots makes them from."""

    def __init__(self, feed: str, state: Callable[[], FeedState]) -> None:
        self.feed = feed  # the port's name
        self.state = state


class Port:
    def __init__(
        self,
        name: str,
        title: str,
        purpose: str,
        session_layer: str,
        gateway: Callable[[Venue, str], Gateway],
        decode: Callable[[bytes], Message | fix.Message],
        is_feed: bool = False,
        read_only: bool = False,
        login_table: str = "",
        longest_packet: int = SHORT_PACKET,
        glimpse: Glimpse | None = None,
        well_formed: Callable[[list[bytes]], bool] | None = None,
    ) -> None:
        self.name = name  # its key in [ports], the ready file, the API and the streams' names
        self.title = title
        self.purpose = purpose  # the banner has a line for each
        self.session_layer = session_layer
        self.gateway = gateway
        self.decode = decode
        self.is_feed = is_feed  # everybody reads one stream
        self.read_only = read_only or is_feed  # clients send no requests
        self.login_table = login_table  # the key of a SoupBinTCP login's config without which it is refused
        self.is_fix = session_layer == "FIX"  # only a login with a `fix` table has an account
        self.longest_packet = 2 * MAX_BODY_LENGTH if self.is_fix else longest_packet  # in its streams
        self.glimpse = glimpse  # if it is set, each connection reads a snapshot in place of a stream
        self.well_formed = well_formed  # whether all are requests, if it can tell sooner than `decode`


def subscribers(accounts: list[Account], letter: bytes) -> list[Account]:
    """An empty letter stands for messages that are not optional."""
    return [account for account in accounts if letter in account.subscription]


def send_to_subscribers(accounts: list[Account], letter: bytes, packets: list[bytes]) -> None:
    draft = Outlet()
    for packet in packets:
        draft.send(packet)
    send_draft(subscribers(accounts, letter), draft)


def send_draft(accounts: list[Account], draft: Outlet) -> None:
    runs = draft.take()
    for account in accounts:
        account.outlet.send_runs(runs)
