"""OTTO 2.2: orders."""

from decimal import Decimal
from typing import Final

from bxsim.protocol.message import Decoder, Message
from bxsim.protocol.otto.notifications import (
    InstrumentDirectory,
    KillSwitchNotification,
    MassCancelResponse,
    OrderAcceptedLong,
    OrderAcceptedShort,
    OrderCanceled,
    OrderExecuted,
    OrderReplaced,
    Pending,
    Reject,
    SubscriptionResponse,
    SystemEvent,
    TradeDetails,
    TradingAction,
)
from bxsim.protocol.otto.requests import (
    CancelOrder,
    KillSwitchRequest,
    MassCancel,
    NewOrderLong,
    NewOrderRoutable,
    NewOrderShort,
    ReplaceOrder,
    SubscriptionRequest,
)
from bxsim.protocol.otto.values import (
    CancelReason,
    EventSource,
    InstrumentType,
    Iso,
    KillAction,
    OpenClose,
    PendingReason,
    RejectCode,
    Routing,
    Scope,
    Subscription,
    TimeInForce,
    TransType,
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
    "MAX_PRICE", "MAX_QUANTITY", "MESSAGES", "CancelOrder", "CancelReason", "Capacity", "ClosingType",
    "EventCode", "EventSource", "HaltState", "InstrumentDirectory", "InstrumentType", "Iso", "KillAction",
    "KillSwitchNotification", "KillSwitchRequest", "Liquidity", "MassCancel", "MassCancelResponse", "Mpv",
    "NewOrderLong", "NewOrderRoutable", "NewOrderShort", "OpenClose", "OptionType", "OrderAcceptedLong",
    "OrderAcceptedShort", "OrderCanceled", "OrderExecuted", "OrderReplaced", "OrderType", "Pending",
    "PendingReason", "Reject", "RejectCode", "ReplaceOrder", "Routing", "Scope", "Side", "Subscription",
    "SubscriptionRequest", "SubscriptionResponse", "SystemEvent", "TimeInForce", "TradeDetails",
    "TradingAction", "TransType", "decode",
]  # fmt: skip

MAX_PRICE: Final = Decimal("99999.9999")
MAX_QUANTITY: Final = 999_999

MESSAGES: Final[tuple[type[Message], ...]] = (
    NewOrderLong, NewOrderShort, ReplaceOrder, CancelOrder, MassCancel, KillSwitchRequest,
    SubscriptionRequest, NewOrderRoutable, SystemEvent, InstrumentDirectory, TradingAction,
    OrderAcceptedLong, OrderAcceptedShort, OrderReplaced, OrderCanceled, OrderExecuted, TradeDetails,
    KillSwitchNotification, MassCancelResponse, SubscriptionResponse, Reject, Pending,
)  # fmt: skip

_DECODER = Decoder("OTTO", MESSAGES)


def decode(data: bytes) -> Message:
    """The message that `data` holds, whole. Raises DecodeError."""
    return _DECODER.decode(data)
