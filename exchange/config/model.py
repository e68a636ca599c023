"""What a venue's config file says, as data."""

import datetime as dt
from decimal import Decimal
from typing import Literal

from msgspec import Struct


class Table(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """One table of the file."""


class AtrBand(Table, frozen=True, kw_only=True):
    """The Acceptable Trade Range for reference prices from `at_least` up."""

    at_least: Decimal
    range: Decimal


DEFAULT_ATR = tuple(
    AtrBand(at_least=Decimal(at_least), range=Decimal(width))
    for at_least, width in [("0", "0.25"), ("5", "0.50"), ("20", "1.00"), ("50", "2.00")]
)


class VenueConfig(Table, frozen=True, kw_only=True):
    date: dt.date | None = None  # None: today, or the next business day
    start: dt.time = dt.time(9, 30)
    route_timer_ms: int = 200
    posting_period_ms: int = 250
    market_order_spread: Decimal = Decimal("5.00")
    atr_instances: int = 5
    atr: tuple[AtrBand, ...] = DEFAULT_ATR
    anti_internalization: Literal["participant", "account", "firm"] = "participant"


class PortsConfig(Table, frozen=True, kw_only=True):
    otto: int = 9100
    sqf: int = 9101
    top: int = 9102
    depth: int = 9103
    http: int = 9180


class ClassConfig(Table, frozen=True, kw_only=True):
    symbol: str
    price: Decimal
    algorithm: Literal["price_time", "pro_rata"] = "price_time"
    mpv: Literal["penny_all", "penny", "nickel"] = "penny"
    lmm: str | None = None
    late_close: bool = False  # trades until 16:15
    atr: tuple[AtrBand, ...] | None = None  # None: the venue's
    series: tuple[str, ...] = ()  # OCC symbols, unpadded once loaded


class AwayMarketConfig(Table, frozen=True, kw_only=True):
    name: str
    delay_ms: int = 0  # before it answers a routed order
    fill_percent: int = 100  # of a routed order, rounded down
    sweeps: bool = False  # sends us an IOC ISO when it locks or crosses our displayed price


class RiskConfig(Table, frozen=True, kw_only=True):
    interval_ms: int
    percentage: int | None = None
    volume: int | None = None


class ParticipantConfig(Table, frozen=True, kw_only=True):
    id: str
    market_maker: tuple[str, ...] = ()
    risk: RiskConfig | None = None
    account: str | None = None  # shared by participants, for anti-internalization
    firm: str | None = None
    clearing_login: str | None = None  # gets a copy of Multi-Trigger notifications


class MultiTriggerConfig(Table, frozen=True, kw_only=True):
    members: tuple[str, ...]
    triggers: int
    interval_ms: int


class LoginConfig(Table, frozen=True, kw_only=True):
    username: str
    password: str
    participants: tuple[str, ...] = ()  # none: it can only watch
    purge_quotes_on_disconnect: bool = True
    cancel_orders_on_disconnect: bool = False


class Config(Table, frozen=True, kw_only=True):
    venue: VenueConfig = VenueConfig()
    ports: PortsConfig = PortsConfig()
    classes: tuple[ClassConfig, ...] = ()
    away_markets: tuple[AwayMarketConfig, ...] = ()
    participants: tuple[ParticipantConfig, ...] = ()
    multi_triggers: tuple[MultiTriggerConfig, ...] = ()
    logins: tuple[LoginConfig, ...] = ()
