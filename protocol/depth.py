"""Depth of Market 2.2: every order and quote on the book, imbalances and exposure alerts."""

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
from bxsim.protocol.fields import A1, P2_2, P4_4, U2, U4, U8, ZERO
from bxsim.protocol.message import Decoder, Message
from bxsim.protocol.values import ClosingType, EventCode, Mpv, OptionType, Side

__all__ = [
    "MESSAGES", "AddOrderLong", "AddOrderShort", "AddQuoteLong", "AddQuoteShort", "AuctionType", "Cancel",
    "Change", "ChangeReason", "ClosingType", "CrossType", "Delete", "Directory", "EndOfReplay",
    "EventCode", "Executed", "ExecutedWithPrice", "HiddenTrade", "Imbalance", "InstrumentMessage", "Mpv",
    "OptionType", "QuoteDelete", "QuoteReplaceLong", "QuoteReplaceShort", "ReplaceLong", "ReplaceShort",
    "Side", "SystemEvent", "TradingAction", "TradingState", "decode",
]  # fmt: skip


class ChangeReason(StrEnum):
    USER = "U"
    REPRICE = "R"
    SUSPEND = "S"


class CrossType(StrEnum):
    AUCTION = "A"
    NONE = "N"


class AuctionType(StrEnum):
    OPENING = "O"
    REOPENING = "R"
    ORDER_EXPOSURE = "I"


class AddOrderShort(InstrumentMessage, code="a", sender="server"):
    """`price` is the display price. The exchange does not disclose `capacity`. Ours: it is a space."""

    reference: U8
    side: Annotated[A1, Side]
    capacity: A1 = " "
    price: P2_2
    volume: U2
    rank: U2 = 0


class AddOrderLong(InstrumentMessage, code="A", sender="server"):
    """`price` is the display price. The exchange does not disclose `capacity`. Ours: it is a space."""

    reference: U8
    side: Annotated[A1, Side]
    capacity: A1 = " "
    price: P4_4
    volume: U4
    rank: U2 = 0


class AddQuoteShort(InstrumentMessage, code="j", sender="server"):
    bid_reference: U8
    ask_reference: U8
    bid_price: P2_2
    bid_size: U2
    ask_price: P2_2
    ask_size: U2


class AddQuoteLong(InstrumentMessage, code="J", sender="server"):
    bid_reference: U8
    ask_reference: U8
    bid_price: P4_4
    bid_size: U4
    ask_price: P4_4
    ask_size: U4


class Executed(InstrumentMessage, code="E", sender="server"):
    """An execution at the display price."""

    strategy_id: U4 = 0
    reference: U8
    volume: U4
    cross_id: U4
    match_id: U4


class ExecutedWithPrice(InstrumentMessage, code="C", sender="server"):
    """An execution away from the price of the Add or Replace, or of a later Change.

    One with `printable` `N` is counted in a later HiddenTrade.
    """

    strategy_id: U4 = 0
    reference: U8
    cross_id: U4
    match_id: U4
    printable: A1
    price: P4_4
    volume: U4


class Cancel(InstrumentMessage, code="X", sender="server"):
    """Takes `volume` off an order."""

    reference: U8
    volume: U4


class ReplaceShort(InstrumentMessage, code="u", sender="server"):
    """Gives a new reference, and priority is lost."""

    original_reference: U8
    reference: U8
    price: P2_2
    volume: U2


class ReplaceLong(InstrumentMessage, code="U", sender="server"):
    original_reference: U8
    reference: U8
    price: P4_4
    volume: U4


class Delete(InstrumentMessage, code="D", sender="server"):
    reference: U8


class Change(InstrumentMessage, code="G", sender="server"):
    """Keeps the reference and the priority."""

    reference: U8
    change_reason: Annotated[A1, ChangeReason]
    price: P4_4
    volume: U4


class QuoteReplaceShort(InstrumentMessage, code="k", sender="server"):
    original_bid_reference: U8
    bid_reference: U8
    original_ask_reference: U8
    ask_reference: U8
    bid_price: P2_2
    bid_size: U2
    ask_price: P2_2
    ask_size: U2


class QuoteReplaceLong(InstrumentMessage, code="K", sender="server"):
    original_bid_reference: U8
    bid_reference: U8
    original_ask_reference: U8
    ask_reference: U8
    bid_price: P4_4
    bid_size: U4
    ask_price: P4_4
    ask_size: U4


class QuoteDelete(InstrumentMessage, code="Y", sender="server"):
    bid_reference: U8
    ask_reference: U8


class HiddenTrade(InstrumentMessage, code="Q", sender="server"):
    cross_id: U4
    match_id: U4
    strategy_id: U4 = 0
    cross_type: Annotated[A1, CrossType]
    price: P4_4
    volume: U4
    printable: A1
    trade_type: A1 = "E"


class Imbalance(InstrumentMessage, code="I", sender="server"):
    """With `auction_type` `I`, the order exposure alert: the side, the NBBO price and the size left."""

    auction_id: U4
    auction_type: Annotated[A1, AuctionType]
    paired_quantity: U4
    side: Annotated[A1, Side]
    price: P4_4
    volume: U4
    customer_firm: A1 = " "
    best_bid_price: P4_4 = ZERO
    best_bid_size: U4 = 0
    best_ask_price: P4_4 = ZERO
    best_ask_size: U4 = 0


MESSAGES: Final[tuple[type[Message], ...]] = (
    SystemEvent, Directory, TradingAction, EndOfReplay, AddOrderShort, AddOrderLong, AddQuoteShort,
    AddQuoteLong, Executed, ExecutedWithPrice, Cancel, ReplaceShort, ReplaceLong, Delete, Change,
    QuoteReplaceShort, QuoteReplaceLong, QuoteDelete, HiddenTrade, Imbalance,
)  # fmt: skip

_DECODER = Decoder("Depth of Market", MESSAGES)


def decode(data: bytes) -> Message:
    """The message that `data` holds, whole. Raises DecodeError."""
    return _DECODER.decode(data)
