"""The Text (58) that each of the engine's reasons has on FIX."""

from typing import Final

from bxsim.exchange.matching.terms import CancelReason, Refusal
from bxsim.protocol.fix.texts import CancelRejectText, DropCancelText, OrderText, OurText, Reason

# Where a reason has two, the first is for a buy and the second for a sell.
REJECT_TEXTS: Final[dict[Refusal, tuple[Reason, ...]]] = {
    Refusal.SYSTEM_CLOSED: (OrderText.INVALID_TIME_FOR_ACCEPTANCE,),
    Refusal.CLASS_CLOSED: (OrderText.NOT_OPEN_FOR_TRADING,),
    Refusal.CLASS_FAILED: (OurText.IN_TRADING_HALT,),
    Refusal.NOT_TRADING: (OrderText.FOK_IS_INVALID,),
    Refusal.POST_ONLY_NOT_TRADING: (OrderText.INVALID_TIME_FOR_ACCEPTANCE,),
    Refusal.OPENING_OVER: (OrderText.IOC_IS_INVALID,),
    Refusal.NOT_LISTED: (OrderText.UNKNOWN_SYMBOL,),
    Refusal.NOT_REGISTERED: (OurText.NOT_A_MARKET_MAKER,),
    Refusal.ALREADY_PENDING: (CancelRejectText.TARGET_CANCEL_PENDING,),
    Refusal.ALREADY_TRADED: (CancelRejectText.CANCEL_BAD_LEAVES_VOLUME,),
    Refusal.TOO_MANY_ORDERS: (OurText.TOO_MANY_ORDERS,),
    Refusal.ORDER_PRICE_PROTECTION: (OrderText.LIMIT_TOO_FAR_ABOVE_ASK, OrderText.LIMIT_TOO_FAR_BELOW_BID),
    Refusal.MARKET_ORDER_SPREAD_PROTECTION: (OurText.MARKET_TOO_WIDE,),
}

# On the order port, and on the drop copy.
CANCEL_TEXTS: Final[dict[CancelReason, tuple[Reason, DropCancelText]]] = {
    CancelReason.USER: (OurText.USER_REQUESTED, DropCancelText.USER),
    CancelReason.IMMEDIATE_OR_CANCEL: (OurText.IMMEDIATE_OR_CANCEL, DropCancelText.IOC),
    CancelReason.NO_MARKET: (OurText.NO_MARKET, DropCancelText.IOC),
    CancelReason.CLOSE: (OurText.END_OF_DAY, DropCancelText.SYSTEM),
    CancelReason.DELISTED: (OurText.SERIES_DELISTED, DropCancelText.SUPERVISORY),
    CancelReason.REMOVED: (OurText.NO_LONGER_ENTITLED, DropCancelText.SUPERVISORY),
    CancelReason.ANTI_INTERNALIZATION: (OurText.ANTI_INTERNALIZATION, DropCancelText.SYSTEM),
    CancelReason.KILL_SWITCH: (OrderText.KILLSWITCH_TRIGGERED, DropCancelText.SUPERVISORY),
    CancelReason.DISCONNECT: (OurText.CANCEL_ON_DISCONNECT, DropCancelText.SYSTEM),
    CancelReason.ACCEPTABLE_TRADE_RANGE: (OrderText.SUSPEND, DropCancelText.SYSTEM),
    CancelReason.FAILED_REPLACE: (OurText.REPLACE_REJECTED, DropCancelText.SYSTEM),
    CancelReason.POST_ONLY: (OrderText.POST_ONLY_REPRICE, DropCancelText.SYSTEM),
    CancelReason.HALT: (OurText.IN_TRADING_HALT, DropCancelText.HALT),
}
