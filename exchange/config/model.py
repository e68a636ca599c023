"""What a venue's config file says, as data. A field's annotation carries the reader of its value."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Struct

from bxsim.exchange.config import values
from bxsim.exchange.config.errors import Mistake
from bxsim.exchange.config.values import Dollars, Name, Whole
from bxsim.exchange.listing.terms import CONTRACT_SIZE, Cycle, Kind, Program

ONE_LMM = "a class has only one LMM (Chapter VII Sec. 13.A(a))"
EVERY_CLASS = "*"
MAX_SIZE = 999_999  # of an away quote, as of an order
PENNY_ALL_CLASSES = frozenset({"SPY", "QQQ", "IWM"})  # they trade in pennies at every price

_U2 = 2**16 - 1
_U4 = 2**32 - 1

_Amount = Annotated[Decimal, Dollars()]
_Symbol = Annotated[str, values.class_symbol]
_Label = Annotated[str, Name(32, "[ -~]", "printable ASCII characters")]
_Series = Annotated[str, values.series_symbol]  # an OCC symbol, unpadded once loaded
_Contracts = Annotated[int, Whole(0, _U4)]
_Size = Annotated[int, Whole(0, MAX_SIZE)]
_Port = Annotated[int, Whole(1, _U2)]

_ROUTE_TIMER = Whole(1, 1000, too_high="a Route Timer may not exceed one second (Chapter VI Sec. 11(a)(1))")
_POSTING_PERIOD = Whole(
    1, 1000, too_high="a Posting Period may not exceed one second (Chapter VI Sec. 18(b)(1)(A))"
)
_RISK_PERIOD = Whole(
    100, 30_000, too_low="SQF allows no shorter period", too_high="SQF allows no longer period"
)
_RISK_PERIOD_LIMIT = Whole(
    15_000,
    30_000,
    too_low="a market maker may choose up to 15 seconds (Chapter VI Sec. 18(c)(2)(A) and (B))",
    too_high="SQF allows no longer period",
)
_PERCENTAGE = Whole(
    1,
    _U2,
    too_low="the Specified Percentage may not be less than 1% (Chapter VI Sec. 18(c)(2)(A))",
    too_high="SQF's field holds no more",
)
_MULTI_TRIGGER_PERIOD = Whole(
    1, 15_000, too_high="the period may not exceed 15 seconds (Chapter VI Sec. 18(c)(2)(C))"
)


def _one_lmm(value: object) -> str:
    if isinstance(value, list | tuple):
        raise Mistake(f"expected one participant id, got a list: {ONE_LMM}")
    return values.text(value)


def _class_or_all(value: object) -> str:
    return EVERY_CLASS if value == EVERY_CLASS else values.class_symbol(value)


class Table(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """One table of the file."""

    @classmethod
    def defaults(cls, given: Mapping[str, object]) -> dict[str, object]:
        """Those that depend on other keys. They are settled on loading, so a stored table never changes."""
        return {}


class AtrBand(Table, frozen=True, kw_only=True):
    """The Acceptable Trade Range for reference prices from `at_least` up."""

    at_least: Annotated[Decimal, Dollars(least=Decimal(0))]
    range: _Amount


DEFAULT_ATR = tuple(
    AtrBand(at_least=Decimal(at_least), range=Decimal(width))
    for at_least, width in [("0", "0.25"), ("5", "0.50"), ("20", "1.00"), ("50", "2.00")]
)


class VenueConfig(Table, frozen=True, kw_only=True):
    date: dt.date | None = None  # None: today, or the next business day
    start: dt.time = dt.time(9, 30)
    route_timer_ms: Annotated[int, _ROUTE_TIMER] = 200
    posting_period_ms: Annotated[int, _POSTING_PERIOD] = 250
    market_order_spread: _Amount = Decimal("5.00")
    atr_instances: Annotated[int, Whole(1, 1000)] = 5
    atr: tuple[AtrBand, ...] = DEFAULT_ATR
    anti_internalization: Literal["participant", "account", "firm"] = "participant"
    classes_csv: str | None = None  # None once loaded: its rows are then among the classes
    series_csv: str | None = None  # None once loaded: its rows are then in their classes
    max_risk_interval_ms: Annotated[int, _RISK_PERIOD_LIMIT] = 15_000
    check_clearing: bool = False  # holds an OTTO order's clearing fields to FIX's rules


class PortsConfig(Table, frozen=True, kw_only=True):
    otto: _Port = 9100
    sqf: _Port = 9101
    top: _Port = 9102
    depth: _Port = 9103
    http: _Port = 9180
    fix: _Port | None = None  # None: it is not opened
    drop: _Port | None = None
    cti: _Port | None = None
    top_glimpse: _Port | None = None
    depth_glimpse: _Port | None = None


class StorageConfig(Table, frozen=True, kw_only=True):
    sync: bool = False  # wait for the disk before each reply, to survive a power cut
    keep_days: Annotated[int, Whole(1, 100_000)] = 7  # sessions, the current one among them
    reserve_mib: Annotated[int, Whole(0, 1_000_000)] | None = None  # by default it fits the volume


class LimitsConfig(Table, frozen=True, kw_only=True):
    connections: Annotated[int, Whole(1, 100_000)] = 1000
    connections_per_login: Annotated[int, Whole(1, 100_000)] = 500
    failed_logins: Annotated[int, Whole(1, 1000)] = 20  # in ten seconds, from one address as one user
    open_orders: Annotated[int, Whole(1, 10_000_000)] = 1_000_000  # of one login in one class
    unpacked_books: Annotated[int, Whole(0, 3_000_000)] = 100_000  # each of about 4 kB with three quotes


class MoldConfig(Table, frozen=True, kw_only=True):
    """One feed over MoldUDP64."""

    address: Annotated[str, values.ipv4_address]  # unicast or multicast
    port: _Port
    request_port: Annotated[int, Whole(0, _U2)] = 0  # of the re-request server; 0: the system chooses
    interface: Annotated[str, values.ipv4_address] | None = None  # the local address to send multicast from
    ttl: Annotated[int, Whole(0, 255)] = 1


class FeedsConfig(Table, frozen=True, kw_only=True):
    replay_only: bool = False
    end_of_session_ms: Annotated[int, Whole(0, 600_000)] = 3000  # how long MoldUDP64 repeats End of Session
    top: MoldConfig | None = None
    depth: MoldConfig | None = None


class FixConfig(Table, frozen=True, kw_only=True):
    sending_time: Literal["real", "market"] = "real"  # engines refuse a SendingTime that is far from theirs


class AdjustedConfig(Table, frozen=True, kw_only=True):
    """Series that a corporate action has left with a root of their own."""

    series: tuple[_Series, ...]
    contract_size: Annotated[int, Whole(1, _U2, too_high="OTTO's field holds no more")] = CONTRACT_SIZE


class QuoteConfig(Table, frozen=True, kw_only=True, omit_defaults=True):
    """A series' market at the class's price. A side with no price is empty."""

    series: _Series
    bid: _Amount | None = None
    bid_size: _Size = 0
    ask: _Amount | None = None
    ask_size: _Size = 0
    volatility: Annotated[Decimal, values.volatility] | None = None  # for the bots, where there is no offer


class ClassConfig(Table, frozen=True, kw_only=True):
    symbol: _Symbol
    price: _Amount
    underlying: Annotated[str, values.underlying_symbol] | None = None  # None: the symbol
    other_roots: tuple[_Symbol, ...] = ()  # of given series that are not adjusted, as SPXW is beside SPX
    kind: Kind = "stock"
    algorithm: Literal["price_time", "pro_rata"] = "price_time"
    mpv: Literal["penny_all", "penny", "nickel"] = "penny"
    lmm: Annotated[str, _one_lmm] | None = None
    lmm_until: dt.date | None = None  # the last day of the LMM's term; None: until staff change it
    related_to: _Symbol | None = None  # the class whose LMM a class on a Related Security goes to
    legal_width: _Amount = Decimal("5.00")
    late_close: bool = False  # trades until 16:15
    atr: tuple[AtrBand, ...] | None = None  # None: the venue's
    series: tuple[_Series, ...] = ()  # none: the listing rules make the chain
    listed_elsewhere: bool = False  # another exchange lists the given series, so no rule is held against them
    programs: tuple[Program, ...] = ()
    selected_elsewhere: bool = False  # by another exchange, so it counts toward no program's limit
    cycle: Cycle = "march"
    previous_close: _Amount | None = None  # None: the price
    quarter_close: _Amount | None = None  # None: the price
    average_daily_volume: _Contracts | None = None  # in the last whole quarter; None: not known
    earlier_daily_volume: _Contracts | None = None  # in the quarter before that; None: the same
    first_listed: Annotated[dt.date, values.past_date] | None = None  # on any options market; None: long ago
    volatility_index: bool = False
    open_interest: Annotated[dict[str, int], values.open_interest] = {}
    adjusted: tuple[AdjustedConfig, ...] = ()
    quotes: tuple[QuoteConfig, ...] = ()  # the first away market's, when a session begins

    @classmethod
    def defaults(cls, given: Mapping[str, object]) -> dict[str, object]:
        return {"mpv": "penny_all"} if given["symbol"] in PENNY_ALL_CLASSES else {}


class AwayMarketConfig(Table, frozen=True, kw_only=True):
    name: Annotated[str, Name(16, "[A-Za-z0-9_-]", "letters, digits, _ or -")]
    delay_ms: Annotated[int, Whole(0, 60_000)] = 0  # before it answers a routed order
    fill_percent: Annotated[int, Whole(0, 100)] = 100  # of a routed order, rounded down
    sweeps: bool = False  # sends us an IOC ISO when it locks or crosses our displayed price
    code: Annotated[str, Name(4, "[A-Z0-9]", "capital letters or digits")] | None = None  # FIX's LastMkt


class RiskConfig(Table, frozen=True, kw_only=True):
    interval_ms: Annotated[int, _RISK_PERIOD]
    percentage: Annotated[int, _PERCENTAGE] | None = None
    volume: Annotated[int, Whole(1, _U4, too_high="SQF's field holds no more")] | None = None


class ParticipantConfig(Table, frozen=True, kw_only=True):
    id: Annotated[str, Name(4)]
    market_maker: tuple[Annotated[str, _class_or_all], ...] = ()  # no "*" once loaded
    risk: RiskConfig | None = None
    approved_lmm: bool = False  # may be appointed; a class's `lmm` is approved without it
    account: _Label | None = None  # shared by participants, for anti-internalization
    firm: _Label | None = None
    clearing_login: str | None = None  # gets a copy of Multi-Trigger notifications
    # What CTI reports of it. 0: none.
    occ_number: Annotated[int, Whole(0, 99_999)] = 0  # of an order that gives none, and of quotes
    exchange_clearing_number: Annotated[int, Whole(0, _U4)] = 0
    house: Annotated[int, Whole(0, _U4)] = 0
    suffix: Annotated[str, Name(1, "[A-Za-z0-9]", "letter or digit")] | None = None  # of a badge


class MultiTriggerConfig(Table, frozen=True, kw_only=True):
    members: tuple[str, ...]
    triggers: Annotated[int, Whole(1, _U2)]
    interval_ms: Annotated[int, _MULTI_TRIGGER_PERIOD]


class FixLoginConfig(Table, frozen=True, kw_only=True):
    """What lets a login use the FIX order port and the drop copy."""

    comp_id: Annotated[str, values.comp_id]
    routing: Literal["dnr", "seek", "find", "srch"] = "dnr"  # of an order that names no strategy
    post_only: Literal["reprice", "cancel"] = "reprice"
    allow: tuple[Annotated[str, values.network], ...] = ("127.0.0.0/8", "::1/128")  # need no password


class CtiLoginConfig(Table, frozen=True, kw_only=True):
    """What lets a login use CTI, and whose trades it gets there besides its own participants'."""

    participants: tuple[str, ...] = ()
    occ_numbers: tuple[Annotated[int, Whole(1, 99_999)], ...] = ()  # as the clearing firm or the giver-up
    houses: tuple[Annotated[int, Whole(1, _U4)], ...] = ()
    extended_cancels: bool = False  # a bust is a whole Trade message


class LoginConfig(Table, frozen=True, kw_only=True):
    username: Annotated[str, Name(6)]
    password: Annotated[str, values.password] = ""  # never empty once loaded
    password_env: Annotated[str, Name(128, "[A-Za-z0-9_]", "letters, digits or _")] | None = None
    participants: tuple[str, ...] = ()  # none: it can only watch
    purge_quotes_on_disconnect: bool = True
    cancel_orders_on_disconnect: bool = False
    fix: FixLoginConfig | None = None
    cti: CtiLoginConfig | None = None

    def __rich_repr__(self) -> list[tuple[str, object]]:
        return [(name, getattr(self, name)) for name in self.__struct_fields__ if name != "password"]

    def __repr__(self) -> str:
        return f"LoginConfig({', '.join(f'{name}={value!r}' for name, value in self.__rich_repr__())})"


class BotsConfig(Table, frozen=True, kw_only=True):
    pace: Literal["off", "calm", "fast"] = "off"
    seed: Annotated[int, Whole(0, _U4)] = 1
    live_classes: tuple[_Symbol, ...] | None = None  # None: all
    quote_logins: tuple[str, ...] = ()  # each of their market makers is a bot
    order_logins: tuple[str, ...] = ()  # each sends orders for its first participant


class PlaybackConfig(Table, frozen=True, kw_only=True):
    """A recording to play as the away markets. The journal holds what was played, and needs no file."""

    file: str | None = None  # an absolute path once loaded
    at: Literal["recorded", "start"] | None = None  # None: "start" under the wall clock, else "recorded"
    date_order: Literal["mdy", "dmy"] | None = None


class Config(Table, frozen=True, kw_only=True):
    venue: VenueConfig = VenueConfig()
    ports: PortsConfig = PortsConfig()
    storage: StorageConfig = StorageConfig()
    limits: LimitsConfig = LimitsConfig()
    feeds: FeedsConfig = FeedsConfig()
    bots: BotsConfig = BotsConfig()
    playback: PlaybackConfig = PlaybackConfig()
    classes: tuple[ClassConfig, ...] = ()
    away_markets: tuple[AwayMarketConfig, ...] = ()
    participants: tuple[ParticipantConfig, ...] = ()
    multi_triggers: tuple[MultiTriggerConfig, ...] = ()
    logins: tuple[LoginConfig, ...] = ()
    fix: FixConfig = FixConfig()
