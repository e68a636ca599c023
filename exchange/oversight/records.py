"""What oversight keeps across days and restarts. It is stored, so fields are only ever added."""

import datetime as dt
from typing import Literal

from msgspec import Struct

Role = Literal["lmm", "market_maker"]


class Appointment(Struct, frozen=True):
    lmm: str
    until: dt.date | None = None  # the term's last day
    withdraws: dt.date | None = None  # the first day without it


class Tally(Struct, frozen=True):
    """Where one market maker's time went in one class: nanoseconds, summed over the series."""

    period: str  # a day such as 2026-12-21, or a month such as 2026-12
    participant: str
    role: Role
    symbol: str
    quoted: int = 0
    no_quote: int = 0
    one_side: int = 0
    too_wide: int = 0
    purged: int = 0

    def times(self) -> tuple[int, int, int, int, int]:
        return self.quoted, self.no_quote, self.one_side, self.too_wide, self.purged


class Volume(Struct, frozen=True):
    contracts: int = 0
    small_orders_to_lmms: int = 0


class OversightRecord(Struct, frozen=True, kw_only=True):
    approved_lmms: list[str] = []
    appointments: dict[str, Appointment] = {}  # by class
    legal_widths: dict[str, int] = {}  # in cents, by class
    tallies: list[Tally] = []
    volumes: dict[str, Volume] = {}  # by quarter, such as 2026-Q4
    joined: dict[str, list[str]] = {}  # by class: the market makers that an appointment has registered in it


class QuotingRecord(Struct, array_like=True):
    """One market maker's day so far in one class."""

    role: Role
    counts: list[int]
    times: dict[Role, list[int]]
    counted_to: int
    # An IntTable. Format 2 has, by series: bid, ask, whether for the opening, and state.
    quotes: bytes | dict[int, tuple[int, int, bool, int]]


class ObligationsRecord(Struct):
    """One class's day so far."""

    trading: bool
    outage: bool
    open_time: int
    since: int
    width: tuple[int, int, int, bool, int]  # in the order of LegalWidth's attributes
    strikes: bytes | dict[int, int]  # an IntTable
    makers: dict[str, QuotingRecord]
