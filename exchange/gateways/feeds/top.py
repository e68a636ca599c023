"""Events become Top of Market messages."""

from typing import Final

from librt.strings import BytesWriter, write_u16_be, write_u32_be

from bxsim.exchange.gateways.codes import CENT_IN_P4, MAX_LONG, MAX_SHORT
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.feeds.feed import Feed, feed_head, write_head, write_price_and_size
from bxsim.exchange.gateways.feeds.read_back import read_top
from bxsim.exchange.gateways.gateway import Port
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.gateways.sent_reports import SentMarket
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching.events import TopChanged, Traded
from bxsim.exchange.matching.terms import BUY, SELL, TradeCondition
from bxsim.protocol import top
from bxsim.protocol.layout import packer

_BID_SHORT: Final = feed_head(top.BestBidShort)
_BID_LONG: Final = feed_head(top.BestBidLong)
_ASK_SHORT: Final = feed_head(top.BestAskShort)
_ASK_LONG: Final = feed_head(top.BestAskLong)
_BOTH_SHORT: Final = feed_head(top.BestBidAndAskShort)
_BOTH_LONG: Final = feed_head(top.BestBidAndAskLong)
_TRADE: Final = feed_head(top.Trade)
_broken_trade: Final = packer(top.BrokenTrade, "timestamp", "instrument_id", "cross_id", "price", "volume")

_TRADE_CONDITIONS: Final = {
    TradeCondition.AUTOMATIC: b"I",
    TradeCondition.OPENING: b"I",
    TradeCondition.INTERMARKET_SWEEP: b"S",
    TradeCondition.REOPENING: b"J",
}


class TopFeed(Feed):
    def __init__(self, venue: Venue, name: str) -> None:
        super().__init__(venue, name)
        self.handlers = {TopChanged: self.top_changed, Traded: self.traded}

    def top_changed(self, _: Product, event: TopChanged) -> None:
        time, series, side = self.venue.timestamp, event.series, event.side
        condition = b"X" if event.not_firm == SELL else b"Y" if event.not_firm else b" "
        out = self.outlet.begin()
        if side == BUY:
            one_side(out, time, series, side, condition, event.bid_market_size, event.bid, event.bid_size)
        elif side == SELL:
            one_side(out, time, series, side, condition, event.ask_market_size, event.ask, event.ask_size)
        else:
            both_sides(
                out, time, series, condition, event.bid_market_size, event.bid, event.bid_size,
                event.ask_market_size, event.ask, event.ask_size,
            )  # fmt: skip

    def traded(self, _: Product, event: Traded) -> None:
        out = self.begin(_TRADE, event.series)
        write_u32_be(out, self.venue.last_cross_id)
        out.write(_TRADE_CONDITIONS[event.condition])
        write_price_and_size(out, False, event.price, event.quantity)

    def busted(self, product: Product, cross: list[Execution]) -> None:
        first, time = cross[0], self.venue.timestamp
        if not first.market:  # a fill at an away market was on no feed
            volume = min(sum(each.quantity for each in cross if each.side == BUY), MAX_LONG)
            price = first.price * CENT_IN_P4
            self.outlet.send(_broken_trade(time, first.instrument_id, first.cross_id, price, volume))

    def read_market(self, message: bytes, market: SentMarket) -> None:
        read_top(message, market)


def one_side(
    out: BytesWriter, time: int, series: int, side: int, condition: bytes, market: int, price: int, size: int
) -> None:
    short = (price | size) <= MAX_SHORT
    if side == BUY:
        write_head(out, _BID_SHORT if short else _BID_LONG, time, series)
    else:
        write_head(out, _ASK_SHORT if short else _ASK_LONG, time, series)
    out.write(condition)
    _write_side(out, short, market, price, size)


def both_sides(
    out: BytesWriter, time: int, series: int, condition: bytes, bid_market: int, bid: int, bid_size: int,
    ask_market: int, ask: int, ask_size: int,
) -> None:  # fmt: skip
    short = (bid | bid_size | ask | ask_size) <= MAX_SHORT
    write_head(out, _BOTH_SHORT if short else _BOTH_LONG, time, series)
    out.write(condition)
    _write_side(out, short, bid_market, bid, bid_size)
    _write_side(out, short, ask_market, ask, ask_size)


def _write_side(out: BytesWriter, short: bool, market_size: int, price: int, size: int) -> None:
    if short:
        write_u16_be(out, market_size)
    else:
        write_u32_be(out, min(market_size, MAX_LONG))
    write_price_and_size(out, short, price, size)
    out.write(b"\0\0\0\0" if short else b"\0\0\0\0\0\0\0\0")  # cust_size and procust_size


TOP: Final = Port("top", "Top of Market", "market data", "SoupBinTCP", TopFeed, top.decode, is_feed=True)
