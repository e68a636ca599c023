"""Coded values that more than one protocol uses."""

from enum import IntEnum, StrEnum


class Side(StrEnum):
    BUY = "B"
    SELL = "S"


class OrderType(StrEnum):
    """A market order's price is 0."""

    LIMIT = "L"
    MARKET = "M"


class Capacity(StrEnum):
    """Ours: an order with any other capacity is rejected."""

    PUBLIC_CUSTOMER = "C"
    PROFESSIONAL = "P"
    MARKET_MAKER = "M"
    AWAY_MARKET_MAKER = "O"
    FIRM = "F"
    BROKER_DEALER_CUSTOMER = "B"
    BROKER_DEALER_FIRM = "K"
    JOINT_BACK_OFFICE = "J"


class Liquidity(IntEnum):
    """What trades with an exposed order has 9 on OTTO, and 57 on SQF."""

    NONE = 0
    MAKER = 1
    TAKER = 2
    OPENING = 6
    EXPOSED_ORDER = 8
    EXPOSURE_RESPONSE = 9
    ROUTED_OUT = 10
    EXPOSURE_RESPONDER = 57


class EventCode(StrEnum):
    """Start of quoting is sent on SQF only."""

    START_OF_MESSAGES = "O"
    START_OF_SYSTEM_HOURS = "S"
    START_OF_QUOTING = "B"
    OPENING_PROCESS = "Q"
    END_OF_NORMAL_HOURS = "N"
    END_OF_LATE_HOURS = "L"
    END_OF_SYSTEM_HOURS = "E"
    END_OF_MESSAGES = "C"


class HaltState(StrEnum):
    """On OTTO and SQF a series is trading until a message says otherwise."""

    HALTED = "H"
    TRADING = "T"


class OptionType(StrEnum):
    CALL = "C"
    PUT = "P"


class ClosingType(StrEnum):
    NORMAL = "N"
    LATE = "L"


class Mpv(StrEnum):
    """The minimum price variation. `E`: $0.01. `P`: $0.01 below $3.00, else $0.05. `S`: $0.05 below $3.00,
    else $0.10.
    """

    PENNY_EVERYWHERE = "E"
    PENNY_PILOT = "P"
    SCALED = "S"
