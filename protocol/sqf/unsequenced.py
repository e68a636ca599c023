"""SQF's replies and notifications in Unsequenced Data, which are not replayed."""

from typing import Annotated

from bxsim.protocol.fields import A1, A4, A13, P4_4, U1, U2, U4, U8, X8, X9, X16, ZERO
from bxsim.protocol.message import Block, Message, Record
from bxsim.protocol.sqf.values import AuctionEvent, PurgeReason, ReentryScope, Status
from bxsim.protocol.values import Capacity, OrderType, Side


class QuoteReply(Record):
    status: Annotated[A1, Status]
    sequence: U8


class QuoteReplyDetailed(Record):
    status: Annotated[A1, Status]
    sequence: U8
    bid_reference: U8
    ask_reference: U8


class _QuoteBlockReply(Block):
    badge: A4
    message_id: U8
    sent_timestamp: U8 = 0
    status: Annotated[A1, Status]
    quote_count: U2 = 0
    valid_count: U2


class SubscriptionReply(Message, code="Ab", sender="server", sequenced=False):
    badge: A4
    message_id: U8
    status: Annotated[A1, Status]


class QuoteBlockReply(_QuoteBlockReply, code="QS", sender="server", sequenced=False):
    """One entry a quote, in the block's order; `sequence` is 0 for a rejected quote. Ours: the entries of a
    refused block repeat its status, and a block with a wrong count or length has none.
    """

    replies: tuple[QuoteReply, ...] = ()


class QuoteBlockReplyDetailed(_QuoteBlockReply, code="Qs", sender="server", sequenced=False):
    """As QuoteBlockReply, with each side's reference on the Depth of Market feed."""

    replies: tuple[QuoteReplyDetailed, ...] = ()


class PurgeReply(Message, code="Pr", sender="server", sequenced=False):
    badge: A4
    message_id: U8
    sent_timestamp: U8 = 0
    status: Annotated[A1, Status]
    sequence: U8


class ReentryReply(Message, code="RR", sender="server", sequenced=False):
    badge: A4
    message_id: U8
    status: Annotated[A1, Status]
    reserved: X8 = b""


class RapidFireReply(Message, code="AA", sender="server", sequenced=False):
    badge: A4
    status: Annotated[A1, Status]


class RiskParameterReply(Message, code="Ae", sender="server", sequenced=False):
    badge: A4
    message_id: U8
    status: Annotated[A1, Status]


class InstrumentPurged(Message, code="ND", sender="server", sequenced=False):
    seconds: U4
    nanoseconds: U4
    badge: A4
    message_id: U8
    instrument_id: U4
    purge_reason: Annotated[A1, PurgeReason]
    sequence: U8
    reserved: X16 = b""


class UnderlyingPurged(Message, code="NU", sender="server", sequenced=False):
    seconds: U4
    nanoseconds: U4
    badge: A4
    underlying: A13
    purge_reason: Annotated[A1, PurgeReason]
    message_id: U8
    sequence: U8


class Reentered(Message, code="NR", sender="server", sequenced=False):
    seconds: U4
    nanoseconds: U4
    badge: A4
    underlying: A13
    reentry_scope: Annotated[A1, ReentryScope]
    message_id: U8
    reserved: X8 = b""


class AuctionNotification(Message, code="NA", sender="server", sequenced=False):
    """With `auction_type` `I`, an exposed order. `capacity` is a space on this exchange, `price` is 0 for a
    market order, and the reserved bytes are zeros.
    """

    seconds: U4
    nanoseconds: U4
    instrument_type: A1 = "S"
    instrument_id: U4
    auction_id: U4 = 0
    order_type: Annotated[A1, OrderType]
    side: Annotated[A1, Side]
    price: P4_4
    matched_volume: U4 = 0
    volume: U4
    exec_flag: A1 = "0"
    capacity: Annotated[A1, Capacity] = " "
    firm_id: A4 = ""
    occ_account: U4 = 0
    cmta: U4 = 0
    auction_event: Annotated[A1, AuctionEvent]
    auction_type: A1 = "I"
    auction_duration: U4 = 0
    best_response_price: P4_4 = ZERO
    best_response_size: U4 = 0
    reserved: X9 = b""
    leg_count: U1 = 0


class ComplexInstrumentReply(Message, code="Ac", sender="server", sequenced=False):
    """The answer to `AC`. Ours: its status is always `C`."""

    badge: A4
    message_id: U8
    status: Annotated[A1, Status]


class ActiveQuoteProtectionReply(Message, code="Ag", sender="server", sequenced=False):
    """Ours: its status is always `C`."""

    badge: A4
    message_id: U8
    underlying: A13
    value: U4
    status: Annotated[A1, Status]


class ActiveQuoteResetReply(Message, code="Rg", sender="server", sequenced=False):
    """Ours: its status is always `C`."""

    badge: A4
    message_id: U8
    underlying: A13
    status: Annotated[A1, Status]
    value: U4
    counter: U4 = 0
    limit: U4 = 0
