"""SQF 9.0: market makers' quotes, risk settings and purges."""

from datetime import date
from typing import Final

from bxsim.protocol.fields import DecodeError
from bxsim.protocol.message import Decoder, Message
from bxsim.protocol.sqf.requests import (
    ActiveQuoteProtectionRequest,
    ActiveQuoteResetRequest,
    PurgeRequest,
    Quote,
    QuoteBlock,
    QuoteBlockDetailed,
    QuoteBlockLong,
    QuoteBlockLongDetailed,
    QuoteLong,
    RapidFireRequest,
    ReentryRequest,
    RiskParameterRequest,
    SubscriptionRequest,
    SweepRequest,
)
from bxsim.protocol.sqf.sequenced import (
    ComplexSweepRejected,
    InstrumentDirectory,
    OpeningSpreadMultiplier,
    QuoteExecuted,
    RapidFireSettings,
    RiskParameters,
    SweepAccepted,
    SweepNotification,
    SweepRejected,
    SystemEvent,
    TradingAction,
    UnderlyingPermission,
)
from bxsim.protocol.sqf.unsequenced import (
    ActiveQuoteProtectionReply,
    ActiveQuoteResetReply,
    AuctionNotification,
    ComplexInstrumentReply,
    InstrumentPurged,
    PurgeReply,
    QuoteBlockReply,
    QuoteBlockReplyDetailed,
    QuoteReply,
    QuoteReplyDetailed,
    RapidFireReply,
    Reentered,
    ReentryReply,
    RiskParameterReply,
    SubscriptionReply,
    UnderlyingPurged,
)
from bxsim.protocol.sqf.values import (
    AuctionEvent,
    NotificationType,
    PurgeReason,
    Reentry,
    ReentryScope,
    Status,
    Subscription,
    SweepSide,
)
from bxsim.protocol.values import (
    Capacity,
    ClosingType,
    EventCode,
    HaltState,
    Liquidity,
    Mpv,
    OptionType,
    OrderType,
    Side,
)

__all__ = [
    "BY_EXCHANGE", "MAX_QUOTES", "MESSAGES", "ActiveQuoteProtectionReply", "ActiveQuoteProtectionRequest",
    "ActiveQuoteResetReply", "ActiveQuoteResetRequest", "AuctionEvent", "AuctionNotification", "Capacity",
    "ClosingType", "ComplexInstrumentReply", "ComplexSweepRejected", "EventCode", "HaltState",
    "InstrumentDirectory", "InstrumentPurged", "Liquidity", "Mpv", "NotificationType",
    "OpeningSpreadMultiplier", "OptionType", "OrderType", "PurgeReason", "PurgeReply", "PurgeRequest",
    "Quote", "QuoteBlock", "QuoteBlockDetailed", "QuoteBlockLong", "QuoteBlockLongDetailed",
    "QuoteBlockReply", "QuoteBlockReplyDetailed", "QuoteExecuted", "QuoteLong", "QuoteReply",
    "QuoteReplyDetailed", "RapidFireReply", "RapidFireRequest", "RapidFireSettings", "Reentered", "Reentry",
    "ReentryReply", "ReentryRequest", "ReentryScope", "RiskParameterReply", "RiskParameterRequest",
    "RiskParameters", "Side", "Status", "Subscription", "SubscriptionReply", "SubscriptionRequest",
    "SweepAccepted", "SweepNotification", "SweepRejected", "SweepRequest", "SweepSide", "SystemEvent",
    "TradingAction", "UnderlyingPermission", "UnderlyingPurged", "decode", "pack_expiration",
    "unpack_expiration",
]  # fmt: skip

BY_EXCHANGE: Final = int.from_bytes(b" " * 8)  # the message_id of what the exchange did by itself
MAX_QUOTES: Final = 200  # in one block

_WITHOUT_LAST_BYTE = {(cls.code, cls.size - 1) for cls in (PurgeRequest, ReentryRequest)}

MESSAGES: Final[tuple[type[Message], ...]] = (
    SubscriptionRequest, QuoteBlock, QuoteBlockDetailed, QuoteBlockLong, QuoteBlockLongDetailed,
    PurgeRequest, ReentryRequest, RapidFireRequest, RiskParameterRequest, SweepRequest,
    ActiveQuoteProtectionRequest, ActiveQuoteResetRequest, SubscriptionReply, QuoteBlockReply,
    QuoteBlockReplyDetailed, PurgeReply, ReentryReply, RapidFireReply, RiskParameterReply, InstrumentPurged,
    UnderlyingPurged, Reentered, AuctionNotification, ComplexInstrumentReply, ActiveQuoteProtectionReply,
    ActiveQuoteResetReply, SystemEvent, InstrumentDirectory, TradingAction, UnderlyingPermission,
    OpeningSpreadMultiplier, RapidFireSettings, RiskParameters, QuoteExecuted, SweepAccepted, SweepRejected,
    SweepNotification, ComplexSweepRejected,
)  # fmt: skip

_DECODER = Decoder("SQF", MESSAGES)


def decode(data: bytes) -> Message:
    """The message that `data` holds, whole. Raises DecodeError."""
    if (bytes(data[:2]), len(data)) in _WITHOUT_LAST_BYTE:
        data = bytes(data) + b"O"
    return _DECODER.decode(data)


def pack_expiration(expiration: date) -> int:
    """The directory's two-byte form of a date."""
    if not 2000 <= expiration.year <= 2127:
        raise ValueError(f"an SQF expiration is from 2000 to 2127, not {expiration}")
    return (expiration.year - 2000) << 9 | expiration.month << 5 | expiration.day


def unpack_expiration(packed: int) -> date:
    """The date in a directory's `expiration`. Raises DecodeError."""
    try:
        return date(2000 + (packed >> 9), packed >> 5 & 0xF, packed & 0x1F)
    except ValueError:
        raise DecodeError(f"expiration {packed} is not a date") from None
