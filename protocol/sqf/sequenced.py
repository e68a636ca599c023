"""SQF's notifications in Sequenced Data."""

from typing import Annotated

from bxsim.protocol.fields import A1, A4, A8, A13, P4_4, U1, U2, U4, U8, X16, X32
from bxsim.protocol.message import Message
from bxsim.protocol.sqf.values import NotificationType, Status, SweepSide
from bxsim.protocol.values import ClosingType, EventCode, HaltState, Liquidity, Mpv, OptionType, Side


class SystemEvent(Message, code="AS", sender="server"):
    seconds: U4
    nanoseconds: U4
    event_code: Annotated[A1, EventCode]
    version: U1 = 9
    subversion: U1 = 0


class InstrumentDirectory(Message, code="AD", sender="server"):
    """`expiration` is `(year - 2000) << 9 | month << 5 | day`."""

    seconds: U4
    nanoseconds: U4
    instrument_id: U4
    security_symbol: A8
    expiration: U2
    strike_price: P4_4
    option_type: Annotated[A1, OptionType]
    underlying: A13
    closing_type: Annotated[A1, ClosingType] = "N"
    tradable: A1 = "Y"
    mpv: Annotated[A1, Mpv]
    reserved: X16 = b""


class TradingAction(Message, code="AH", sender="server"):
    seconds: U4
    nanoseconds: U4
    instrument_id: U4
    trading_state: Annotated[A1, HaltState]


class UnderlyingPermission(Message, code="AP", sender="server"):
    seconds: U4
    nanoseconds: U4
    badge: A4
    underlying: A13
    permitted: A1


class OpeningSpreadMultiplier(Message, code="AM", sender="server"):
    """Sent at the start of the day for each underlying that the login may quote, and at each change."""

    seconds: U4
    nanoseconds: U4
    underlying: A13
    multiplier: U1


class RapidFireSettings(Message, code="Af", sender="server"):
    seconds: U4
    nanoseconds: U4
    badge: A4
    underlying: A13
    percentage: U2
    interval: U2
    volume: U4


class RiskParameters(Message, code="AJ", sender="server"):
    seconds: U4
    nanoseconds: U4
    badge: A4
    instrument_type: A1 = "S"
    underlying: A13
    interval: U2
    percentage: U2
    volume: U4
    delta: U4 = 0
    vega: U4 = 0
    reserved: X32 = b""


class QuoteExecuted(Message, code="NE", sender="server"):
    """`message_id` is the block's, or the `quote_id` of a long-form quote. `side` is the firm's."""

    seconds: U4
    nanoseconds: U4
    badge: A4
    instrument_id: U4
    message_id: U8
    auction_id: U4 = 0
    price: P4_4
    side: Annotated[A1, Side]
    contracts: U4
    liquidity: Annotated[U1, Liquidity]
    cross_id: U4
    match_id: U4


class SweepAccepted(Message, code="SA", sender="server"):
    badge: A4
    message_id: U8
    instrument_id: U4
    sweep_type: A1 = "M"
    auction_id: U4 = 0
    price: P4_4
    side: Annotated[A1, SweepSide]
    contracts: U4


class SweepRejected(Message, code="SR", sender="server"):
    badge: A4
    message_id: U8
    status: Annotated[A1, Status]


class SweepNotification(Message, code="NS", sender="server"):
    """For a cancel, `price`, `liquidity` and the ids of the execution are 0."""

    seconds: U4
    nanoseconds: U4
    badge: A4
    instrument_id: U4
    notification_type: Annotated[A1, NotificationType]
    message_id: U8
    auction_id: U4 = 0
    price: P4_4
    side: A1
    contracts: U4
    liquidity: Annotated[U1, Liquidity]
    cross_id: U4
    match_id: U4


class ComplexSweepRejected(Message, code="SN", sender="server"):
    """The answer to `SX`. Ours: its status is always `C`."""

    badge: A4
    message_id: U8
    status: Annotated[A1, Status]
