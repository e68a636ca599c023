"""OTTO's coded values."""

from enum import IntEnum, StrEnum


class TimeInForce(StrEnum):
    """Ours: `G`, which only NewOrderRoutable takes."""

    DAY = "D"
    IMMEDIATE_OR_CANCEL = "I"
    FILL_OR_KILL = "F"
    GOOD_TILL_CANCELLED = "G"


class Routing(StrEnum):
    """Ours: the whole table. At the exchange every OTTO order is DNR."""

    DNR = "N"
    SEEK = "K"
    SRCH = "H"


class Iso(StrEnum):
    NOT_ISO = "N"
    INTERMARKET_SWEEP = "I"


class InstrumentType(StrEnum):
    """No combination is listed here, so a mass cancel of `C` or `S` finds no order."""

    ALL = "A"
    SIMPLE = "O"
    STANDARD_COMBINATION = "C"
    STOCK_COMBINATION = "S"


class Scope(StrEnum):
    """A product is named by `product_id` or by `underlying_symbol`. Ids that the scope does not use are 0."""

    FIRM = "F"
    PRODUCT = "P"
    INSTRUMENT = "I"


class KillAction(StrEnum):
    """Only the exchange sends `R`."""

    CANCEL_AND_BLOCK = "A"
    BLOCK_REMOVED = "R"


class Subscription(StrEnum):
    """The letters of `subscription`. `s` and `A` are accepted and bring nothing here."""

    DIRECTORY = "S"
    TRADING_ACTION = "H"
    TRADE_DETAILS = "T"
    COMPLEX_DIRECTORY = "s"
    AUCTION_NOTIFICATION = "A"


class TransType(StrEnum):
    NEW_TRADE = "A"
    BUST = "B"


class EventSource(StrEnum):
    MATCHING_ENGINE = "A"
    BUST = "B"


class OpenClose(StrEnum):
    OPEN = "O"
    CLOSE = "C"
    CARRY_FORWARD = " "


class PendingReason(StrEnum):
    IN_PROGRESS = "A"


class CancelReason(StrEnum):
    """OTTO 2.1.4 has `P` where 2.2 has `R`. Ours: `S` is also for the close, and a post-only order's halt."""

    USER = "U"
    IMMEDIATE_OR_CANCEL = "I"
    SUPERVISORY = "S"
    REGULATORY = "D"
    ANTI_INTERNALIZATION = "Q"
    KILL_SWITCH = "K"
    DISCONNECT = "C"
    OPENING_DELAYED = "O"
    ACCEPTABLE_TRADE_RANGE = "R"
    FAILED_REPLACE = "Z"
    POST_ONLY = "B"


class RejectCode(IntEnum):
    """Ours: Order Price Protection rejects with 14, and Market Order Spread Protection with 112."""

    INVALID_FIRM = 10
    INVALID_INSTRUMENT = 11
    INVALID_INSTRUMENT_TYPE = 12
    INVALID_QUANTITY = 13
    INVALID_PRICE = 14
    INVALID_SIDE = 15
    INVALID_TIF = 16
    INVALID_ISO = 17
    INVALID_AUCTION_TYPE = 18
    INVALID_AUCTION_ID = 19
    INVALID_ORDER_TYPE = 20
    INVALID_PREFERRED_PARTY = 21
    INVALID_ALO = 22
    INVALID_CAPACITY = 23
    INVALID_FLASH_INSTRUCTION = 24
    INVALID_FORMAT = 26
    INVALID_MIN_QUANTITY = 28
    INVALID_PRICE_PROTECTION = 29
    INVALID_RESERVE = 30
    INVALID_PERSIST = 31
    INVALID_SHORT_SALE = 32
    INVALID_PRODUCT = 33
    INVALID_SCOPE = 34
    INVALID_CLEARING = 35
    INVALID_POSITION_EFFECT = 36
    INVALID_CLIENT_ORDER_ID = 39
    INVALID_KILL_ACTION = 40
    INVALID_MESSAGE_TYPE = 46
    NOT_FREELY_TRADING = 101
    HALTED = 104
    KILL_SWITCH = 105
    SYSTEM_CLOSED = 106
    ORDER_NOT_FOUND = 108
    TOO_LATE = 109
    INSTRUMENT_CLOSED = 110
    INSTRUMENT_STATE = 111
    NOT_ALLOWED = 112
