"""All that a session starts from. It heads the journal as plain data, which no later rule can change."""

import datetime as dt
from functools import cache
from importlib.metadata import version
from typing import Final

from msgspec import Struct, field

from bxsim.exchange.config import Config
from bxsim.exchange.day.inputs import Played
from bxsim.exchange.day.listing_record import ListingRecord
from bxsim.exchange.oversight.records import OversightRecord

FORMAT: Final = 3


class CarriedOrder(Struct, frozen=True):
    """An open order, in OTTO's terms."""

    order_id: int
    login: str
    participant: str
    series: str
    cl_ord_id: str
    price_cents: int
    quantity: int
    executed: int
    iso: str
    side: str
    order_type: str
    tif: str
    capacity: str
    price_protection: str
    position_effect_mask: int
    routing: str
    clearing: bytes  # the wire's cmta, clearing_account, occ_account and cust_acct
    port: str = "otto"  # format 1 has no other
    first_order_id: int = 0  # of its chain, if it has been replaced
    value: int | None = None  # of its executions, in cents. Format 1 does not have it
    echo: bytes = b""
    supplementary_id: str = ""
    origin_market: str = ""
    date: dt.date | None = None  # when it came. Format 1 does not have it


class Carry(Struct, frozen=True, kw_only=True):
    """What outlives a session."""

    series: dict[str, list[str]] = {}  # OCC symbols, by class
    orders: list[CarriedOrder] = []  # in time priority
    last_order_id: int = 0
    oversight: OversightRecord = field(default_factory=OversightRecord)
    listing: dict[str, ListingRecord] = {}  # by class
    played: Played = field(default_factory=Played)


class DayStart(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    number: int  # of the session, in its data folder
    date: dt.date
    half_day: bool
    instant: int  # the clock when it began
    config: Config  # without passwords
    builtin: bool  # the config is the built-in sandbox's
    carry: Carry
    release: str = "0.1.0"  # of bxsim, which format 1 does not name

    @property
    def session(self) -> str:
        return f"{self.date:%y%m%d}{self.number % 10_000:04}"


@cache
def release() -> str:
    return version("bxsim")
