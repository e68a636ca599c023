"""Everything that can change a trading day. The journal is a list of these, each with its time.

They are stored by class name and field order: add fields only at the end, with a default, and rename nothing.
Prices are in cents, and a series is its instrument id.
"""

import datetime as dt
from enum import StrEnum
from typing import Final

from msgspec import Struct

KNOWN_AFTER_SECONDS: Final = 3  # of real time. By then a client is taken to have read what it was sent
LATE_AFTER_SECONDS: Final = 2  # of a SoupBinTCP client's silence


class _Input(Struct, frozen=True, tag=True, array_like=True):
    pass


# From clients. The fields with defaults are for the audit, and change nothing in the day.


class Ending(StrEnum):
    UNKNOWN = "unknown"  # the server stopped, or the journal has format 1
    LOGOUT = "logout"
    DROPPED = "dropped"  # by the client, with no logout
    CUT = "cut"
    CUT_IN_PACKET = "cut_in_packet"
    SILENCE = "silence"
    FAULT = "fault"  # of the client, against the protocol
    REFUSED = "refused"  # for a limit of the exchange's, or a failure of its own


CUTS: Final = (Ending.CUT, Ending.CUT_IN_PACKET)


class Requests(_Input, frozen=True, omit_defaults=True):
    login: str
    port: str
    connection: int
    messages: list[bytes]
    known: int = 0  # the journal's length at a time by which the client had all its messages, if that is news


class Connected(_Input, frozen=True):
    login: str
    port: str
    connection: int
    asked: int | None = None  # the sequence number in a SoupBinTCP login
    available: int = 0  # the messages in the stream then
    named_session: bool = False


class Disconnected(_Input, frozen=True):
    login: str
    port: str
    connection: int
    ending: Ending = Ending.UNKNOWN
    fault: str = ""
    delivered: int | None = None  # the number of the last message that can have reached the client
    known: int = 0


class FeedConnected(Connected, frozen=True):
    pass


class FeedDisconnected(Disconnected, frozen=True):
    pass


class HeartbeatLate(_Input, frozen=True):
    """Only a connection's first."""

    login: str
    port: str
    connection: int


class SessionMessages(_Input, frozen=True):
    """A FIX connection's session-level messages, and the requests that its session layer has rejected."""

    login: str
    port: str
    connection: int
    received: list[bytes]  # whole messages, without passwords. Of a run of Heartbeats, only the last
    sent: list[bytes]  # bodies
    next_expected: int
    base: int  # the messages in the stream before the one that has MsgSeqNum 1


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


class StaffCancel(_Input, frozen=True):
    """For a port whose client would not know the id of a cancel request that it has not sent."""

    login: str
    port: str
    cl_ord_id: str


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


class Played(_Input, frozen=True):
    """How far the away markets have been played. The quotes and prices themselves are inputs of their own."""

    session: str = ""  # the last one that began with the config's quotes
    classes: int = 0  # how many it had then
    recording: str = ""  # tells one file from another
    rows: int = 0
    days_later: int = 0  # than it was recorded
    time_later: int = 0  # nanoseconds more


# From staff, about listing. Each holds what the rules decided, and names a series by its OCC symbol.


class UnderlyingMoved(_Input, frozen=True):
    symbol: str
    price: int
    bid: int  # 0 for both if they are not known
    ask: int


class QuarterSet(_Input, frozen=True):
    symbol: str
    close: int
    volume: int


class SeriesListed(_Input, frozen=True):
    symbol: str
    series: list[str]
    quarterlies: list[dt.date]  # among their expirations


class SeriesDelisted(_Input, frozen=True):
    symbol: str
    series: list[str]
    withheld: bool


class StrikeKept(_Input, frozen=True):
    symbol: str
    expiration: dt.date
    strike: int
    kept: bool


class ClassAdjusted(_Input, frozen=True):
    symbol: str
    root: str
    contract_size: int
    price: int


Input = (
    Requests
    | Connected
    | Disconnected
    | SessionMessages
    | FeedConnected
    | FeedDisconnected
    | HeartbeatLate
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
    | StaffCancel
    | LmmApproved
    | LmmAppointed
    | WidthSet
    | OutageDeclared
    | UnderlyingMoved
    | QuarterSet
    | SeriesListed
    | SeriesDelisted
    | StrikeKept
    | ClassAdjusted
    | Played
)
