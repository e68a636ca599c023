"""The rulebook's vocabulary."""

from enum import StrEnum, auto
from typing import Final

BUY: Final = 1
SELL: Final = -1

NO_LIMIT: Final = 1_000_000_000  # a signed price above every real one
NOTHING: Final = -NO_LIMIT  # the signed price of an empty side

NS_PER_MS: Final = 1_000_000


class Capacity(StrEnum):
    PUBLIC_CUSTOMER = auto()
    PROFESSIONAL = auto()
    MARKET_MAKER = auto()
    AWAY_MARKET_MAKER = auto()
    FIRM = auto()
    BROKER_DEALER_CUSTOMER = auto()
    BROKER_DEALER_FIRM = auto()
    JOINT_BACK_OFFICE = auto()


class TimeInForce(StrEnum):
    DAY = auto()
    GTC = auto()
    IOC = auto()
    FOK = auto()
    OPENING_ONLY = auto()


class Routing(StrEnum):
    DNR = auto()
    SEEK = auto()
    SRCH = auto()


class PostOnly(StrEnum):
    """What becomes of a post-only order that would lock or cross."""

    REPRICE = auto()
    CANCEL = auto()


class Phase(StrEnum):
    """The part of the day. A halt is apart from it, and can begin in one phase and end in the next."""

    SYSTEM_CLOSED = auto()
    PRE_OPEN = auto()
    OPEN = auto()
    CLOSED = auto()


class TradingState(StrEnum):
    PRE_OPEN = auto()
    OPENING = auto()
    TRADING = auto()
    HALTED = auto()
    REOPENING = auto()
    CLOSED = auto()


class Request(StrEnum):
    ORDER = auto()
    REPLACE = auto()
    CANCEL = auto()


class Refusal(StrEnum):
    SYSTEM_CLOSED = auto()
    CLASS_CLOSED = auto()
    CLASS_FAILED = auto()
    NOT_TRADING = auto()
    POST_ONLY_NOT_TRADING = auto()
    OPENING_OVER = auto()
    NOT_LISTED = auto()
    NOT_REGISTERED = auto()
    NOT_FOUND = auto()
    ALREADY_PENDING = auto()
    INVALID_TERMS = auto()
    ALREADY_TRADED = auto()  # a replace's total is no more than the order's executions
    TOO_MANY_ORDERS = auto()
    ORDER_PRICE_PROTECTION = auto()
    MARKET_ORDER_SPREAD_PROTECTION = auto()
    OFF_INCREMENT = auto()
    BID_NOT_BELOW_OFFER = auto()
    REENTRY_REQUIRED = auto()
    STAFF_REENTRY_REQUIRED = auto()


class CancelReason(StrEnum):
    USER = auto()
    IMMEDIATE_OR_CANCEL = auto()
    NO_MARKET = auto()  # a market order with nothing left to trade against
    CLOSE = auto()
    DELISTED = auto()
    ANTI_INTERNALIZATION = auto()
    KILL_SWITCH = auto()
    DISCONNECT = auto()
    ACCEPTABLE_TRADE_RANGE = auto()
    FAILED_REPLACE = auto()
    POST_ONLY = auto()
    HALT = auto()  # only a post-only order does not outlast one
    REMOVED = auto()  # the config no longer has its login, participant, class or series


class PurgeReason(StrEnum):
    USER = auto()
    THRESHOLD = auto()
    MULTI_TRIGGER = auto()
    STAFF = auto()
    DISCONNECT = auto()
    HALT = auto()


class Liquidity(StrEnum):
    MAKER = auto()
    TAKER = auto()
    OPENING = auto()
    EXPOSED = auto()
    RESPONSE = auto()
    ROUTED = auto()


class TradeCondition(StrEnum):
    AUTOMATIC = auto()
    INTERMARKET_SWEEP = auto()
    OPENING = auto()
    REOPENING = auto()


OPENINGS: Final = (TradeCondition.OPENING, TradeCondition.REOPENING)


class Bound(StrEnum):
    """What keeps resting interest at its price."""

    LIMIT = auto()
    AWAY_MARKET = auto()
    THRESHOLD_PRICE = auto()


class TimerKind(StrEnum):
    ROUTE_TIMER = auto()
    POSTING_PERIOD = auto()
    AWAY_ANSWER = auto()


class Paragraph(StrEnum):
    """The paragraph of Chapter VI that gave an execution to the resting side."""

    PRICE_TIME = "Sec. 10(1)(A)"
    PRO_RATA = "Sec. 10(1)(B)"
    PRICE_TIME_CUSTOMER = "Sec. 10(1)(C)(1)(a)"
    PRICE_TIME_LMM = "Sec. 10(1)(C)(1)(b)(1)"
    PRICE_TIME_SMALL_ORDER = "Sec. 10(1)(C)(1)(b)(2)"
    PRO_RATA_CUSTOMER = "Sec. 10(1)(C)(2)(i)"
    PRO_RATA_LMM = "Sec. 10(1)(C)(2)(ii)(1)"
    PRO_RATA_SMALL_ORDER = "Sec. 10(1)(C)(2)(ii)(2)"
    PRO_RATA_MARKET_MAKER = "Sec. 10(1)(C)(2)(iii)"
