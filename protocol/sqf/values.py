"""SQF's coded values."""

from enum import StrEnum


class Status(StrEnum):
    VALID = " "
    BADGE = "A"
    INSTRUMENT = "B"
    NOT_PERMITTED = "C"
    SIDE = "D"
    SIZE = "E"
    PRICE = "F"
    SPREAD = "G"
    INDICATOR = "H"
    REENTRY_REQUIRED = "I"
    STAFF_REENTRY_REQUIRED = "K"
    NOT_FREELY_TRADING = "P"
    AUCTION = "Q"
    MARKET_CLOSED = "R"
    BAD_FORMAT = "Y"


class Reentry(StrEnum):
    NORMAL = "N"
    REENTRY = "R"


class PurgeReason(StrEnum):
    """InstrumentPurged has `S` or `Q`. UnderlyingPurged has any but `Q`, and there `S` is the Percentage or
    Volume Threshold. `K` is an automatic kill switch and `M` a manual one. Ours: `S` is also a halt.
    """

    USER = "U"
    SYSTEM = "S"
    MULTI_TRIGGER = "K"
    STAFF = "M"
    DISCONNECT = "P"
    ANTI_INTERNALIZATION = "Q"


class ReentryScope(StrEnum):
    """Staff re-entry follows a Multi-Trigger."""

    USER = "N"
    STAFF = "K"


class SweepSide(StrEnum):
    """The side of the book that a sweep hits: `B` sells and `S` buys."""

    BID = "B"
    OFFER = "S"


class NotificationType(StrEnum):
    EXECUTED = "E"
    CANCELLED = "C"


class AuctionEvent(StrEnum):
    START = "S"
    UPDATE = "U"


class Subscription(StrEnum):
    """The letters of `subscription`. Those from `f` on bring nothing here. Ours: all are on by default."""

    UNDERLYING_PERMISSION = "U"
    OPENING_SPREAD_MULTIPLIER = "M"
    RISK_PARAMETERS = "F"
    RAPID_FIRE_SETTINGS = "R"
    TRADING_ACTION = "H"
    AUCTION = "A"
    ORDER_EXPOSURE = "I"
    PURGES = "Z"
    REENTERED = "E"
    QUOTE_EXECUTED = "Q"
    SWEEP_NOTIFICATION = "O"
    ACTIVE_QUOTE_PROTECTION = "f"
    COMPLEX_TRADING_ACTION = "h"
    COMPLEX_QUOTE_EXECUTED = "q"
    COMPLEX_QUOTE_LEG_EXECUTED = "e"
    COMPLEX_SWEEP_NOTIFICATION = "o"
    COMPLEX_SWEEP_LEG_NOTIFICATION = "L"
