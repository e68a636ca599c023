"""Top of Market 2.2: the best bid and offer, and trades."""

from enum import StrEnum
from typing import Annotated, Final

from bxsim.protocol.feed import (
    Directory,
    EndOfReplay,
    InstrumentMessage,
    SystemEvent,
    TradingAction,
    TradingState,
)
from bxsim.protocol.fields import A1, P2_2, P4_4, U2, U4
from bxsim.protocol.message import Decoder, Message
from bxsim.protocol.values import ClosingType, EventCode, Mpv, OptionType

__all__ = [
    "MESSAGES", "BestAskLong", "BestAskShort", "BestBidAndAskLong", "BestBidAndAskShort", "BestBidLong",
    "BestBidShort", "BrokenTrade", "ClosingType", "Directory", "EndOfReplay", "EventCode",
    "InstrumentMessage", "Mpv", "OptionType", "QuoteCondition", "SystemEvent", "Trade", "TradeCondition",
    "TradingAction", "TradingState", "decode",
]  # fmt: skip


class QuoteCondition(StrEnum):
    """It covers both sides, even in a one-sided message."""

    FIRM = " "
    ASK_NOT_FIRM = "X"
    BID_NOT_FIRM = "Y"


class TradeCondition(StrEnum):
    """These are OPRA's codes."""

    AUTOMATIC = "I"
    INTERMARKET_SWEEP = "S"
    REOPENING = "J"


class _OneSideShort(InstrumentMessage):
    condition: Annotated[A1, QuoteCondition] = " "
    market_size: U2 = 0
    price: P2_2
    size: U2
    cust_size: U2 = 0
    procust_size: U2 = 0


class _OneSideLong(InstrumentMessage):
    condition: Annotated[A1, QuoteCondition] = " "
    market_size: U4 = 0
    price: P4_4
    size: U4
    cust_size: U4 = 0
    procust_size: U4 = 0


class BestBidAndAskShort(InstrumentMessage, code="q", sender="server"):
    condition: Annotated[A1, QuoteCondition] = " "
    bid_market_size: U2 = 0
    bid_price: P2_2
    bid_size: U2
    bid_cust_size: U2 = 0
    bid_procust_size: U2 = 0
    ask_market_size: U2 = 0
    ask_price: P2_2
    ask_size: U2
    ask_cust_size: U2 = 0
    ask_procust_size: U2 = 0


class BestBidAndAskLong(InstrumentMessage, code="Q", sender="server"):
    condition: Annotated[A1, QuoteCondition] = " "
    bid_market_size: U4 = 0
    bid_price: P4_4
    bid_size: U4
    bid_cust_size: U4 = 0
    bid_procust_size: U4 = 0
    ask_market_size: U4 = 0
    ask_price: P4_4
    ask_size: U4
    ask_cust_size: U4 = 0
    ask_procust_size: U4 = 0


class BestBidShort(_OneSideShort, code="b", sender="server"):
    pass


class BestAskShort(_OneSideShort, code="a", sender="server"):
    pass


class BestBidLong(_OneSideLong, code="B", sender="server"):
    pass


class BestAskLong(_OneSideLong, code="A", sender="server"):
    pass


class Trade(InstrumentMessage, code="T", sender="server"):
    cross_id: U4
    trade_condition: Annotated[A1, TradeCondition]
    price: P4_4
    volume: U4


class BrokenTrade(InstrumentMessage, code="X", sender="server"):
    cross_id: U4
    price: P4_4
    volume: U4


MESSAGES: Final[tuple[type[Message], ...]] = (
    SystemEvent, Directory, TradingAction, EndOfReplay, BestBidAndAskShort, BestBidAndAskLong, BestBidShort,
    BestAskShort, BestBidLong, BestAskLong, Trade, BrokenTrade,
)  # fmt: skip

_DECODER = Decoder("Top of Market", MESSAGES)


def decode(data: bytes) -> Message:
    """The message that `data` holds, whole. Raises DecodeError."""
    return _DECODER.decode(data)
