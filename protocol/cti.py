"""Clearing Trade Interface 2.1: each side of each trade, with its clearing details and the other side's."""

from enum import StrEnum
from typing import Annotated, Final

from bxsim.protocol.fields import (
    A1,
    A4,
    A5,
    A10,
    A13,
    A15,
    A30,
    A32,
    P4_4,
    P8_6,
    U1,
    U2,
    U4,
    U8,
    X6,
    X8,
    ZERO,
)
from bxsim.protocol.message import Decoder, Message
from bxsim.protocol.sqf import pack_expiration, unpack_expiration
from bxsim.protocol.values import (
    Capacity,
    ClosingType,
    EventCode,
    HaltState,
    Liquidity,
    Mpv,
    OptionType,
    Side,
)

__all__ = [
    "MARKET_ORDER", "MESSAGES", "NO_ID", "PENNY_PROGRAM", "POST_ONLY", "AuctionType", "CancelTrade",
    "Capacity", "ClosingType", "Directory", "EventCode", "HaltState", "Liquidity", "Mpv", "OptionType",
    "OriginType", "SendType", "Side", "SystemEvent", "TimeInForce", "Trade", "TradingAction",
    "TransactionType", "decode", "pack_expiration", "unpack_expiration",
]  # fmt: skip

NO_ID: Final = int.from_bytes(b" " * 8)  # in `quote_id` and `sweep_id`
PENNY_PROGRAM: Final = 0x8000  # in `trade_flags`
POST_ONLY: Final = 0x2000  # in `order_indicators`
MARKET_ORDER: Final = 0x1000


class SendType(StrEnum):
    """The simulator sends no unsolicited duplicate."""

    ORIGINAL = "S"
    POSSIBLE_DUPLICATE = "P"


class TransactionType(StrEnum):
    """The simulator corrects no trade."""

    NEW = "X"
    CORRECTION = "Y"
    CANCEL = "Z"


class AuctionType(StrEnum):
    NONE = " "
    OPENING = "O"


class OriginType(StrEnum):
    FIX_ORDER = "O"
    OTTO_ORDER = "T"
    QUOTE = "Q"
    SWEEP = "W"
    OTHER = " "


class TimeInForce(StrEnum):
    """Fill or kill is given as IOC. A quote has none."""

    DAY = "D"
    GTC = "G"
    OPENING_ONLY = "O"
    IOC = "I"
    NONE = " "


class _Timed(Message):
    seconds: U4
    nanoseconds: U4


class SystemEvent(_Timed, code="S", sender="server"):
    version: U1 = 21
    event_code: Annotated[A1, EventCode]


class Directory(_Timed, code="D", sender="server"):
    """`option_id` is the other ports' instrument id. Ours: `source` is always 1, since one connection has
    both local and routed trades.
    """

    version: U1 = 20
    option_id: U4
    security_symbol: A5
    expiration: U2
    strike_price: P4_4
    option_kind: Annotated[A1, OptionType]
    source: U1 = 1
    underlying_symbol: A13
    closing_type: Annotated[A1, ClosingType] = "N"
    tradable: A1 = "Y"
    mpv: Annotated[A1, Mpv]
    closing_only: A1 = "N"
    contract_size: U4 = 100


class TradingAction(_Timed, code="H", sender="server"):
    """On this port a series is halted until it has had `T`, which comes at the start of system hours."""

    version: U1 = 20
    option_id: U4
    security_symbol: A5
    expiration: U2
    strike_price: P4_4
    option_kind: Annotated[A1, OptionType]
    trading_state: Annotated[A1, HaltState]


class _AboutATrade(_Timed):
    version: U1 = 20
    send_type: Annotated[A1, SendType] = "S"
    option_id: U4
    underlying_symbol: A13
    security_symbol: A5
    expiration: U2
    strike_price: P4_4
    option_kind: Annotated[A1, OptionType]


class Trade(_AboutATrade, code="T", sender="server"):
    """One side of a trade, which `trade_id`, `correction_number` and `side` identify. `order_id` is the
    client's id. `occ_clearing_number` is the CMTA if there is one, and `give_up_number` is then the number
    of the firm that gives the trade up.
    """

    trade_flags: U2 = 0
    transaction_type: Annotated[A1, TransactionType] = "X"
    liquidity: Annotated[U1, Liquidity]
    trade_id: U4
    correction_number: U2 = 0
    cross_id: U4
    match_id: U4
    auction_id: U4 = 0
    auction_type: Annotated[A1, AuctionType] = " "
    ref_trade_id: U4 = 0
    ref_correction_number: U2 = 0
    ref_match_id: U4 = 0
    execution_type: A1 = "A"
    execution_market: A1 = " "
    side: Annotated[A1, Side]
    price: P8_6
    contracts: U4
    side_changed: A1 = "Y"
    strategy_id: U4 = 0
    strategy_leg: U2 = 0
    reserved1: X8 = b""
    occ_clearing_number: U4 = 0
    give_up_number: U4 = 0
    exchange_clearing_number: U4 = 0
    house: U4 = 0
    suffix: A1 = " "
    capacity: Annotated[A1, Capacity]
    multi_account: A5 = ""
    broker: A4 = ""
    second_broker: U4 = 0
    origin_market: A1 = " "
    account: A32 = ""
    nscc: U4 = 0
    mpid: A5 = ""
    clearing_flags: U2 = 0
    executing_broker: A4 = ""
    reserved2: X6 = b""
    contra_occ_clearing_number: U4 = 0
    contra_give_up_number: U4 = 0
    contra_exchange_clearing_number: U4 = 0
    contra_house: U4 = 0
    contra_capacity: Annotated[A1, Capacity] = " "
    contra_broker: U4 = 0
    contra_second_broker: U4 = 0
    contra_nscc: U4 = 0
    contra_mpid: A5 = ""
    reserved3: X8 = b""
    firm: A4
    order_date: U2 = 0
    order_id: A30 = ""
    quote_id: U8 = NO_ID
    sweep_id: U8 = NO_ID
    open_close: A1 = " "
    customer_strategy_leg: A10 = ""
    short_sell: A1 = " "
    principal_agent: A1 = " "
    supplementary_id: A15 = ""
    order_indicators: U2 = 0
    origin_type: Annotated[A1, OriginType]
    order_size: U4 = 0
    order_price: P4_4 = ZERO
    tif: Annotated[A1, TimeInForce] = " "
    reserved4: X8 = b""


class CancelTrade(_AboutATrade, code="V", sender="server"):
    """A bust of one side. The exchange's table leaves gaps at `option_kind` and `correction_number`, which
    the transcription fills from ISE's edition. Ours: `version` is that of a Trade.
    """

    trade_id: U4
    correction_number: U2 = 0
    cross_id: U4
    side: Annotated[A1, Side]
    match_id: U4


MESSAGES: Final[tuple[type[Message], ...]] = (SystemEvent, Directory, TradingAction, Trade, CancelTrade)

_DECODER = Decoder("CTI", MESSAGES)


def decode(data: bytes) -> Message:
    """The message that `data` holds, whole. Raises DecodeError."""
    return _DECODER.decode(data)
