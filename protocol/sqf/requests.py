"""What an SQF client sends, as Unsequenced Data."""

from typing import Annotated

from bxsim.protocol.fields import A1, A4, A13, A24, P4_4, U2, U4, U8, X32
from bxsim.protocol.message import Block, Message, Record
from bxsim.protocol.sqf.values import Reentry, SweepSide


class Quote(Record):
    instrument_id: U4
    bid_price: P4_4
    bid_size: U4
    ask_price: P4_4
    ask_size: U4
    reentry: Annotated[A1, Reentry] = "N"


class QuoteLong(Record):
    quote_id: U8
    instrument_id: U4
    bid_price: P4_4
    bid_size: U4
    ask_price: P4_4
    ask_size: U4
    reentry: Annotated[A1, Reentry] = "N"


class _QuoteBlock(Block):
    badge: A4
    message_id: U8
    sent_timestamp: U8 = 0
    quote_count: U2 = 0


class SubscriptionRequest(Message, code="AB", sender="client"):
    badge: A4
    message_id: U8
    subscription: A24


class QuoteBlock(_QuoteBlock, code="QA", sender="client"):
    """1 to 200 quotes, answered by QuoteBlockReply."""

    quotes: tuple[Quote, ...]


class QuoteBlockDetailed(_QuoteBlock, code="Qa", sender="client"):
    """1 to 200 quotes, answered by QuoteBlockReplyDetailed."""

    quotes: tuple[Quote, ...]


class QuoteBlockLong(_QuoteBlock, code="QM", sender="client"):
    """1 to 200 quotes, each with an id, answered by QuoteBlockReply."""

    quotes: tuple[QuoteLong, ...]


class QuoteBlockLongDetailed(_QuoteBlock, code="Qm", sender="client"):
    """1 to 200 quotes, each with an id, answered by QuoteBlockReplyDetailed."""

    quotes: tuple[QuoteLong, ...]


class PurgeRequest(Message, code="Pu", sender="client"):
    """Underlying `*` means all. The last byte may be left off."""

    badge: A4
    message_id: U8
    sent_timestamp: U8 = 0
    underlying: A13
    instrument_type: A1 = "O"


class ReentryRequest(Message, code="RU", sender="client"):
    """Underlying `*` means all. The last byte may be left off."""

    badge: A4
    message_id: U8
    underlying: A13
    instrument_type: A1 = "O"


class RapidFireRequest(Message, code="AF", sender="client"):
    """The Percentage and Volume Thresholds. `interval` is in milliseconds, from 100 to 30,000. Ours: 0
    turns one of the two off, and `interval` is at most 15,000 unless the venue raises that limit.
    """

    badge: A4
    underlying: A13
    percentage: U2
    interval: U2
    volume: U4


class RiskParameterRequest(Message, code="AE", sender="client"):
    """The same thresholds as RapidFireRequest. Ours: `delta` and `vega` are echoed and have no effect."""

    badge: A4
    message_id: U8
    instrument_type: A1 = "S"
    underlying: A13
    interval: U2
    percentage: U2
    volume: U4
    delta: U4 = 0
    vega: U4 = 0
    reserved: X32 = b""


class SweepRequest(Message, code="SB", sender="client"):
    """With `sweep_type` `M`, a market maker's immediate-or-cancel order."""

    badge: A4
    message_id: U8
    instrument_id: U4
    sweep_type: A1 = "M"
    auction_id: U4 = 0
    price: P4_4
    side: Annotated[A1, SweepSide]
    contracts: U4


class ActiveQuoteProtectionRequest(Message, code="AG", sender="client"):
    badge: A4
    message_id: U8
    underlying: A13
    value: U4


class ActiveQuoteResetRequest(Message, code="RG", sender="client"):
    badge: A4
    message_id: U8
    underlying: A13
    value: U4
