"""SQF requests, and the whole messages that answer them."""

from decimal import Decimal

from msgspec import structs

from bxsim.protocol import sqf
from tests.support.small_venue import XYZ_CALL, timestamp

BY_EXCHANGE = 0x2020202020202020
EMPTY = (0, "0")


def when(ms):
    return dict(zip(("seconds", "nanoseconds"), divmod(timestamp(ms), 10**9), strict=True))


def quote(bid=EMPTY, ask=EMPTY, series=XYZ_CALL, **fields):
    """A side is a size and a price. With a `quote_id` it is the long form."""
    form = sqf.QuoteLong if "quote_id" in fields else sqf.Quote
    sides = {
        "bid_size": bid[0],
        "bid_price": Decimal(bid[1]),
        "ask_size": ask[0],
        "ask_price": Decimal(ask[1]),
    }
    return form(instrument_id=series, **sides, **fields)


def block(*quotes, badge="MM1", message_id=1, form=sqf.QuoteBlock):
    return form(badge=badge, message_id=message_id, sent_timestamp=77, quotes=quotes)


def answered(request, *outcomes, status=" "):
    """An outcome is a rejected quote's status, or a sequence, with two references in the detailed form."""
    detailed = request.code in (b"Qa", b"Qm")
    entries = []
    for outcome in outcomes:
        valid = not isinstance(outcome, str)
        code = " " if valid else outcome
        if detailed:
            sequence, bid, ask = outcome if valid else (0, 0, 0)
            entries.append(
                sqf.QuoteReplyDetailed(status=code, sequence=sequence, bid_reference=bid, ask_reference=ask)
            )
        else:
            entries.append(sqf.QuoteReply(status=code, sequence=outcome if valid else 0))
    return (sqf.QuoteBlockReplyDetailed if detailed else sqf.QuoteBlockReply)(
        badge=request.badge,
        message_id=request.message_id,
        sent_timestamp=request.sent_timestamp,
        status=status,
        valid_count=sum(entry.status == " " for entry in entries),
        replies=entries,
    )


def quote_filled(side, contracts, price, liquidity, cross_id, match_id, ms=0, **fields):
    return sqf.QuoteExecuted(
        **when(ms),
        **{"badge": "MM1", "instrument_id": XYZ_CALL, "message_id": 1, **fields},
        price=Decimal(price),
        side=side,
        contracts=contracts,
        liquidity=liquidity,
        cross_id=cross_id,
        match_id=match_id,
    )


def purge(underlying, badge="MM1", message_id=5, **fields):
    return sqf.PurgeRequest(
        badge=badge, message_id=message_id, sent_timestamp=77, underlying=underlying, **fields
    )


def purge_reply(request, sequence, status=" "):
    return sqf.PurgeReply(
        badge=request.badge,
        message_id=request.message_id,
        sent_timestamp=77,
        status=status,
        sequence=sequence,
    )


def purged(underlying, reason, sequence, badge="MM1", message_id=BY_EXCHANGE, ms=0):
    return sqf.UnderlyingPurged(
        **when(ms),
        badge=badge,
        underlying=underlying,
        purge_reason=reason,
        message_id=message_id,
        sequence=sequence,
    )


def quote_removed(reason, sequence, badge="MM1", ms=0):
    return sqf.InstrumentPurged(
        **when(ms),
        badge=badge,
        message_id=BY_EXCHANGE,
        instrument_id=XYZ_CALL,
        purge_reason=reason,
        sequence=sequence,
    )


def reenter(underlying, badge="MM1", message_id=6, **fields):
    return sqf.ReentryRequest(badge=badge, message_id=message_id, underlying=underlying, **fields)


def reentry_reply(request, status=" "):
    return sqf.ReentryReply(badge=request.badge, message_id=request.message_id, status=status)


def reentered(underlying, scope, badge="MM1", message_id=BY_EXCHANGE, ms=0):
    return sqf.Reentered(
        **when(ms), badge=badge, underlying=underlying, reentry_scope=scope, message_id=message_id
    )


def sweep(side, contracts, price, badge="MM2", series=XYZ_CALL, **fields):
    terms = {"side": side, "contracts": contracts, "price": Decimal(price), **fields}
    return sqf.SweepRequest(badge=badge, message_id=9, instrument_id=series, **terms)


def sweep_accepted(request):
    return sqf.SweepAccepted(**structs.asdict(request))


def sweep_rejected(request, status):
    return sqf.SweepRejected(badge=request.badge, message_id=request.message_id, status=status)


def swept(request, kind, contracts, price, liquidity=0, cross_id=0, match_id=0):
    return sqf.SweepNotification(
        **when(0),
        badge=request.badge,
        instrument_id=request.instrument_id,
        notification_type=kind,
        message_id=request.message_id,
        price=Decimal(price),
        side=request.side,
        contracts=contracts,
        liquidity=liquidity,
        cross_id=cross_id,
        match_id=match_id,
    )


def exposure(entered, auction_id, volume, price, event="S", ms=0):
    return sqf.AuctionNotification(
        **when(ms),
        instrument_id=entered.instrument_id,
        auction_id=auction_id,
        order_type=entered.order_type,
        side=entered.side,
        price=Decimal(price),
        volume=volume,
        capacity=" ",
        auction_event=event,
    )
