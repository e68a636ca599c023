"""The messages that Top of Market and Depth of Market share."""

from enum import StrEnum
from typing import Annotated

from bxsim.protocol.fields import A1, A6, A13, A20, P4_4, U1, U2, U4, U8, UnusedText
from bxsim.protocol.message import Message
from bxsim.protocol.values import ClosingType, EventCode, Mpv, OptionType


class TradingState(StrEnum):
    """The simulator never suspends one side."""

    PRE_OPEN = "I"
    OPENING = "O"
    TRADING = "T"
    HALTED = "H"
    REOPENING = "R"
    CLOSED = "X"
    BUY_SIDE_SUSPENDED = "B"
    SELL_SIDE_SUSPENDED = "S"


class InstrumentMessage(Message):
    """The fields that begin every feed message about one series."""

    tracking: U2 = 0
    timestamp: U8
    instrument_id: U4


class SystemEvent(Message, code="S", sender="server"):
    tracking: U2 = 0
    timestamp: U8
    event_code: Annotated[A1, EventCode]


class Directory(InstrumentMessage, code="R", sender="server"):
    """`expir_year` is the year less 2000. The fields from `isin` on are not used, and the specifications
    set them to '0'. Ours: in a text field that is the digit, padded with spaces; zero bytes decode the same.
    """

    security_symbol: A6
    expir_year: U1
    expir_month: U1
    expir_day: U1
    strike_price: P4_4
    option_type: Annotated[A1, OptionType]
    underlying_symbol: A13
    closing_type: Annotated[A1, ClosingType] = "N"
    tradable: A1 = "Y"
    mpv: Annotated[A1, Mpv]
    isin: Annotated[str, UnusedText(12)] = "0"
    tick_size_table_id: U2 = 0
    price_notation: Annotated[str, UnusedText(1)] = "0"
    volume_notation: Annotated[str, UnusedText(1)] = "0"
    financial_product: U2 = 0
    market_segment_id: Annotated[str, UnusedText(1)] = "0"
    trading_currency: Annotated[str, UnusedText(3)] = "0"
    mic: Annotated[str, UnusedText(4)] = "0"
    long_name: Annotated[str, UnusedText(16)] = "0"


class TradingAction(InstrumentMessage, code="H", sender="server"):
    trading_state: Annotated[A1, TradingState]


class EndOfReplay(Message, code="M", sender="server"):
    """On SoupBinTCP only: the sequence number, in ASCII, at which to go on with MoldUDP64. On Glimpse it is
    End of Snapshot, and gives the first message of the feed to apply. Ours: it is padded on the right.
    """

    sequence: A20
