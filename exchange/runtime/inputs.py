"""Everything that can change a trading day. The journal is a list of these, each with its time.

They are stored by class name and field order: add fields only at the end, with a default, and rename nothing.
Prices are in cents, and a series is its instrument id.
"""

import datetime as dt
from typing import Literal

from msgspec import Struct

Port = Literal["otto", "sqf"]


class _Input(Struct, frozen=True, tag=True, array_like=True):
    pass


# From clients


class Requests(_Input, frozen=True):
    login: str
    port: Port
    connection: int
    messages: list[bytes]


class Connected(_Input, frozen=True):
    login: str
    port: Port
    connection: int


class Disconnected(_Input, frozen=True):
    login: str
    port: Port
    connection: int


# From the schedule


class SystemEventDue(_Input, frozen=True):
    event_code: str


class TimerDue(_Input, frozen=True):
    symbol: str
    timer: int


class MultiTriggerPurge(_Input, frozen=True):
    members: tuple[str, ...]


# From staff


class ClockMoved(_Input, frozen=True):
    instant: int  # nanoseconds since the epoch


class AwayQuoted(_Input, frozen=True):
    market: str
    series: int
    bid: int
    bid_size: int
    ask: int
    ask_size: int


class AwayMarketSet(_Input, frozen=True):
    market: str
    delay_ms: int
    fill_percent: int
    sweeps: bool


class ClassHalted(_Input, frozen=True):
    symbol: str


class ClassResumed(_Input, frozen=True):
    symbol: str


class TradeBusted(_Input, frozen=True):
    cross_id: int


class StaffPurge(_Input, frozen=True):
    participant: str
    symbol: str  # empty for every class


class StaffReentry(_Input, frozen=True):
    participant: str


class KillSwitchReleased(_Input, frozen=True):
    participant: str


class LmmApproved(_Input, frozen=True):
    participant: str


class LmmAppointed(_Input, frozen=True):
    symbol: str
    lmm: str
    until: dt.date | None
    withdraws: dt.date | None


class WidthSet(_Input, frozen=True):
    symbol: str
    width: int
    waiver: bool
    opening_multiplier: int


class OutageDeclared(_Input, frozen=True):
    symbol: str  # empty for every class
    active: bool


Input = (
    Requests
    | Connected
    | Disconnected
    | SystemEventDue
    | TimerDue
    | MultiTriggerPurge
    | ClockMoved
    | AwayQuoted
    | AwayMarketSet
    | ClassHalted
    | ClassResumed
    | TradeBusted
    | StaffPurge
    | StaffReentry
    | KillSwitchReleased
    | LmmApproved
    | LmmAppointed
    | WidthSet
    | OutageDeclared
)
