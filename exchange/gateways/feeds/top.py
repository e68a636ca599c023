"""Events become Top of Market messages."""

from typing import Final

from bxsim.exchange.gateways.codes import CENT_IN_P4, MAX_LONG, MAX_SHORT
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.feeds.feed import Feed
from bxsim.exchange.gateways.feeds.read_back import read_top
from bxsim.exchange.gateways.gateway import Port
from bxsim.exchange.gateways.sent_reports import SentMarket
from bxsim.exchange.gateways.venue import Product, Venue
from bxsim.exchange.matching.events import TopChanged, Traded
from bxsim.exchange.matching.terms import BUY, SELL, TradeCondition
from bxsim.protocol import top
from bxsim.protocol.layout import packer

_HEAD: Final = ("timestamp", "instrument_id")
ONE_SIDE: Final = (*_HEAD, "condition", "market_size", "price", "size")
BOTH_SIDES: Final = (
    *_HEAD, "condition", "bid_market_size", "bid_price", "bid_size",
    "ask_market_size", "ask_price", "ask_size",
)  # fmt: skip
_short_side: Final = {BUY: packer(top.BestBidShort, *ONE_SIDE), SELL: packer(top.BestAskShort, *ONE_SIDE)}
_long_side: Final = {BUY: packer(top.BestBidLong, *ONE_SIDE), SELL: packer(top.BestAskLong, *ONE_SIDE)}
_short_both: Final = packer(top.BestBidAndAskShort, *BOTH_SIDES)
_long_both: Final = packer(top.BestBidAndAskLong, *BOTH_SIDES)
_trade: Final = packer(top.Trade, *_HEAD, "cross_id", "trade_condition", "price", "volume")
_broken_trade: Final = packer(top.BrokenTrade, *_HEAD, "cross_id", "price", "volume")

_QUOTE_CONDITIONS: Final = {0: b" ", SELL: b"X", BUY: b"Y"}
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
        condition = _QUOTE_CONDITIONS[event.not_firm]
        if side == BUY:
            packet = one_side(time, series, side, condition, event.bid_market_size, event.bid, event.bid_size)
        elif side == SELL:
            packet = one_side(time, series, side, condition, event.ask_market_size, event.ask, event.ask_size)
        else:
            packet = both_sides(
                time, series, condition, event.bid_market_size, event.bid, event.bid_size,
                event.ask_market_size, event.ask, event.ask_size,
            )  # fmt: skip
        self.outlet.send(packet)

    def traded(self, _: Product, event: Traded) -> None:
        cross_id, condition = self.venue.last_cross_id, _TRADE_CONDITIONS[event.condition]
        price, volume = event.price * CENT_IN_P4, min(event.quantity, MAX_LONG)
        self.outlet.send(_trade(self.venue.timestamp, event.series, cross_id, condition, price, volume))

    def busted(self, product: Product, cross: list[Execution]) -> None:
        first, time = cross[0], self.venue.timestamp
        if not first.market:  # a fill at an away market was on no feed
            volume = min(sum(each.quantity for each in cross if each.side == BUY), MAX_LONG)
            price = first.price * CENT_IN_P4
            self.outlet.send(_broken_trade(time, first.instrument_id, first.cross_id, price, volume))

    def read_market(self, message: bytes, market: SentMarket) -> None:
        read_top(message, market)


def one_side(
    time: int, series: int, side: int, condition: bytes, market: int, price: int, size: int
) -> bytes:
    if (price | size) <= MAX_SHORT:
        return _short_side[side](time, series, condition, market, price, size)
    return _long_side[side](time, series, condition, *_long(market, price, size))


def both_sides(
    time: int, series: int, condition: bytes, bid_market: int, bid: int, bid_size: int,
    ask_market: int, ask: int, ask_size: int,
) -> bytes:  # fmt: skip
    if (bid | bid_size | ask | ask_size) <= MAX_SHORT:
        return _short_both(time, series, condition, bid_market, bid, bid_size, ask_market, ask, ask_size)
    return _long_both(
        time, series, condition, *_long(bid_market, bid, bid_size), *_long(ask_market, ask, ask_size)
    )


def _long(market_size: int, price: int, size: int) -> tuple[int, int, int]:
    return min(market_size, MAX_LONG), price * CENT_IN_P4, min(size, MAX_LONG)


TOP: Final = Port("top", "Top of Market", "market data", "SoupBinTCP", TopFeed, top.decode, is_feed=True)
