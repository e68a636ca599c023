"""Whole messages of the two feeds. A side of a quote is a size and a price."""

from decimal import Decimal

from bxsim.protocol import depth, top
from tests.support.small_venue import XYZ_CALL, timestamp


def message(form, ms=0, series=XYZ_CALL, **fields):
    prices = {name: Decimal(value) for name, value in fields.items() if name.endswith("price")}
    return form(timestamp=timestamp(ms), instrument_id=series, **{**fields, **prices})


def two_sided(form, bid, ask, ms=0, **fields):
    return message(form, ms, bid_size=bid[0], bid_price=bid[1], ask_size=ask[0], ask_price=ask[1], **fields)


def state(code, series, ms=0):
    return message(top.TradingAction, ms, series, trading_state=code)


# Top of Market


def best(side, size, price, ms=0, **fields):
    return message(
        top.BestBidShort if side == "B" else top.BestAskShort, ms, size=size, price=price, **fields
    )


def both(bid, ask, ms=0, **fields):
    return two_sided(top.BestBidAndAskShort, bid, ask, ms, **fields)


def trade(cross_id, volume, price, ms=0, condition="I", **fields):
    terms = {"cross_id": cross_id, "volume": volume, "price": price, "trade_condition": condition}
    return message(top.Trade, ms, **terms, **fields)


# Depth of Market


def added(reference, side, volume, price, ms=0, form=depth.AddOrderShort, **fields):
    return message(form, ms, reference=reference, side=side, volume=volume, price=price, **fields)


def quote_added(references, bid, ask, ms=0, form=depth.AddQuoteShort, **fields):
    return two_sided(form, bid, ask, ms, bid_reference=references[0], ask_reference=references[1], **fields)


def quote_deleted(references, ms=0, **fields):
    return message(depth.QuoteDelete, ms, bid_reference=references[0], ask_reference=references[1], **fields)


def moved(original, reference, volume, price, ms=0, form=depth.ReplaceShort):
    return message(form, ms, original_reference=original, reference=reference, volume=volume, price=price)


def changed(reference, volume, price, ms=0, reason="R"):
    return message(depth.Change, ms, reference=reference, change_reason=reason, volume=volume, price=price)


def deleted(reference, ms=0, **fields):
    return message(depth.Delete, ms, reference=reference, **fields)


def executed(reference, volume, cross_id, match_id, ms=0):
    return message(
        depth.Executed, ms, reference=reference, volume=volume, cross_id=cross_id, match_id=match_id
    )


def executed_at(price, reference, volume, cross_id, match_id, ms=0, printable="Y"):
    terms = {"reference": reference, "volume": volume, "cross_id": cross_id, "match_id": match_id}
    return message(depth.ExecutedWithPrice, ms, price=price, printable=printable, **terms)


def printed(cross_type, volume, price, cross_id, match_id, ms=0):
    terms = {"volume": volume, "price": price, "cross_id": cross_id, "match_id": match_id}
    return message(depth.HiddenTrade, ms, cross_type=cross_type, printable="Y", **terms)


def alert(auction_id, side, volume, price, ms=0):
    return imbalance("I", auction_id, 0, side, volume, price, ms)


def imbalance(auction_type, auction_id, paired, side, volume, price, ms=0):
    terms = {"auction_type": auction_type, "auction_id": auction_id, "paired_quantity": paired}
    return message(depth.Imbalance, ms, side=side, volume=volume, price=price, **terms)
