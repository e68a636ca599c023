"""The feeds' messages that were sent, applied as a feed handler would."""

from decimal import Decimal

from bxsim.exchange.gateways.codes import SIDES, cents
from bxsim.exchange.gateways.sent_reports import Displayed, SentMarket
from bxsim.exchange.matching.terms import BUY, SELL
from bxsim.protocol import depth, feed, top

_NOT_FIRM = {" ": 0, "X": SELL, "Y": BUY}


def read_top(message: bytes, market: SentMarket) -> None:
    match sent := top.decode(message):
        case top.BestBidAndAskShort() | top.BestBidAndAskLong():
            market.tops[sent.instrument_id, BUY] = cents(sent.bid_price), sent.bid_size, sent.bid_market_size
            market.tops[sent.instrument_id, SELL] = cents(sent.ask_price), sent.ask_size, sent.ask_market_size
            market.not_firm[sent.instrument_id] = _NOT_FIRM[sent.condition]
        case top.BestBidShort() | top.BestBidLong() | top.BestAskShort() | top.BestAskLong():
            side = BUY if isinstance(sent, top.BestBidShort | top.BestBidLong) else SELL
            market.tops[sent.instrument_id, side] = cents(sent.price), sent.size, sent.market_size
            market.not_firm[sent.instrument_id] = _NOT_FIRM[sent.condition]
        case top.Trade():
            market.trades[sent.cross_id] = sent.timestamp, sent.instrument_id, cents(sent.price), sent.volume
        case feed.TradingAction(trading_state="H"):
            market.halted.add(sent.instrument_id)
        case feed.TradingAction():
            market.halted.discard(sent.instrument_id)


def read_depth(message: bytes, market: SentMarket) -> None:
    market.messages += 1
    displayed = market.displayed
    sent = depth.decode(message)
    market.time = getattr(sent, "timestamp", 0)
    match sent:
        case depth.AddOrderShort() | depth.AddOrderLong():
            _add(market, sent.reference, sent.instrument_id, SIDES[sent.side], False, sent.price, sent.volume)
        case depth.ReplaceShort() | depth.ReplaceLong():
            old = displayed.pop(sent.original_reference)
            _add(market, sent.reference, sent.instrument_id, old.side, old.is_quote, sent.price, sent.volume)
        case (
            depth.AddQuoteShort()
            | depth.AddQuoteLong()
            | depth.QuoteReplaceShort()
            | depth.QuoteReplaceLong()
        ):
            if isinstance(sent, depth.QuoteReplaceShort | depth.QuoteReplaceLong):
                del displayed[sent.original_bid_reference], displayed[sent.original_ask_reference]
            _add(market, sent.bid_reference, sent.instrument_id, BUY, True, sent.bid_price, sent.bid_size)
            _add(market, sent.ask_reference, sent.instrument_id, SELL, True, sent.ask_price, sent.ask_size)
        case depth.Executed() | depth.ExecutedWithPrice() | depth.Cancel():
            displayed[sent.reference].size -= sent.volume
            if not displayed[sent.reference].size:
                del displayed[sent.reference]
        case depth.Change():
            changed, price = displayed[sent.reference], cents(sent.price)
            if (price - changed.price) * changed.side > 0:
                changed.since, changed.improved = market.messages, True
            changed.price, changed.size = price, sent.volume
            market.prices.add(hash((market.time, sent.instrument_id, changed.side, price)))
        case depth.Delete():
            del displayed[sent.reference]
        case depth.QuoteDelete():
            del displayed[sent.bid_reference], displayed[sent.ask_reference]
        case depth.Imbalance():
            market.last_auction_id = max(market.last_auction_id, sent.auction_id)
            market.prices.add(
                hash((market.time, sent.instrument_id, SIDES[sent.side], cents(sent.price), sent.volume))
            )
    market.last_match_id = max(market.last_match_id, getattr(sent, "match_id", 0))


def _add(
    market: SentMarket, reference: int, series: int, side: int, is_quote: bool, dollars: Decimal, size: int
) -> None:
    if size:
        price = cents(dollars)
        market.displayed[reference] = Displayed(
            reference, series, side, is_quote, price, size, price, market.messages
        )
        market.prices.add(hash((market.time, series, side, price)))
        market.last_reference = max(market.last_reference, reference)
