"""Events become Depth of Market messages. References are given out here, so that they rise over the feed."""

from typing import Final

from librt.strings import BytesWriter, write_u16_be, write_u32_be, write_u64_be

from bxsim.exchange.gateways.codes import CENT_IN_P4, MAX_LONG, MAX_SHORT, SIDE_CODES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.feeds.feed import Feed, feed_head, write_head, write_price_and_size
from bxsim.exchange.gateways.feeds.read_back import read_depth
from bxsim.exchange.gateways.gateway import Port
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.gateways.sent_reports import SentMarket
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching import events
from bxsim.exchange.matching.terms import BUY, OPENINGS, Liquidity
from bxsim.protocol import depth
from bxsim.protocol.layout import packer

_HEAD: Final = ("timestamp", "instrument_id")
_ADD_SHORT: Final = feed_head(depth.AddOrderShort)
_ADD_LONG: Final = feed_head(depth.AddOrderLong)
_REPLACE_SHORT: Final = feed_head(depth.ReplaceShort)
_REPLACE_LONG: Final = feed_head(depth.ReplaceLong)
_ADD_QUOTE_SHORT: Final = feed_head(depth.AddQuoteShort)
_ADD_QUOTE_LONG: Final = feed_head(depth.AddQuoteLong)
_REPLACE_QUOTE_SHORT: Final = feed_head(depth.QuoteReplaceShort)
_REPLACE_QUOTE_LONG: Final = feed_head(depth.QuoteReplaceLong)
_DELETE: Final = feed_head(depth.Delete)
_DELETE_QUOTE: Final = feed_head(depth.QuoteDelete)
_EXECUTED: Final = feed_head(depth.Executed)
_cancel: Final = packer(depth.Cancel, *_HEAD, "reference", "volume")
_change: Final = packer(depth.Change, *_HEAD, "reference", "change_reason", "price", "volume")
_executed_with_price: Final = packer(
    depth.ExecutedWithPrice, *_HEAD, "reference", "cross_id", "match_id", "printable", "price", "volume"
)
_hidden_trade: Final = packer(
    depth.HiddenTrade,
    *_HEAD,
    "cross_id",
    "match_id",
    "cross_type",
    "price",
    "volume",
    "printable",
    "trade_type",
)
_imbalance: Final = packer(
    depth.Imbalance,
    *_HEAD, "auction_id", "auction_type", "paired_quantity", "side", "price", "volume", "customer_firm",
)  # fmt: skip

_OPENING: Final = Liquidity.OPENING
_MAKER: Final = Liquidity.MAKER
_EXPOSED: Final = Liquidity.EXPOSED


class DepthFeed(Feed):
    def __init__(self, venue: Venue, name: str) -> None:
        super().__init__(venue, name)
        self.handlers = {
            events.Posted: self.posted,
            events.QuotePosted: self.quote_posted,
            events.Reduced: self.reduced,
            events.Changed: self.changed,
            events.Deleted: self.deleted,
            events.QuoteDeleted: self.quote_deleted,
            events.Traded: self.traded,
            events.Exposed: self.exposed,
            events.Imbalance: self.imbalance,
        }
        self.on_execution = self.executed
        self._bulk_print = b""
        self._unreported = 0  # the contracts, bought and sold, that the opening's bulk print waits for

    def posted(self, product: Product, event: events.Posted) -> None:
        time, series, price, size = self.venue.timestamp, event.series, event.price, event.size
        reference = self._assign(product, event.reference)
        if event.replaces:
            original: int = product.references.pop(event.replaces)
            short = (price | size) <= MAX_SHORT
            out = self.begin(_REPLACE_SHORT if short else _REPLACE_LONG, series)
            write_u64_be(out, original)
            write_u64_be(out, reference)
            write_price_and_size(out, short, price, size)
        elif event.capacity is not None:
            add_order(self.outlet.begin(), time, series, reference, event.side, price, size)
        elif event.side == BUY:  # a quote's other side is empty, or stays as it is
            add_quote(self.outlet.begin(), time, series, reference, 0, price, size, 0, 0)
        else:
            add_quote(self.outlet.begin(), time, series, 0, reference, 0, 0, price, size)

    def quote_posted(self, product: Product, event: events.QuotePosted) -> None:
        bid, bid_size, ask, ask_size = event.bid, event.bid_size, event.ask, event.ask_size
        new_bid = self._assign(product, event.bid_reference)
        new_ask = self._assign(product, event.ask_reference)
        if not event.replaces_bid:
            time, out = self.venue.timestamp, self.outlet.begin()
            add_quote(out, time, event.series, new_bid, new_ask, bid, bid_size, ask, ask_size)
            return
        old_bid: int = product.references.pop(event.replaces_bid)
        old_ask: int = product.references.pop(event.replaces_ask)
        short = (bid | bid_size | ask | ask_size) <= MAX_SHORT
        out = self.begin(_REPLACE_QUOTE_SHORT if short else _REPLACE_QUOTE_LONG, event.series)
        write_u64_be(out, old_bid)
        write_u64_be(out, new_bid)
        write_u64_be(out, old_ask)
        write_u64_be(out, new_ask)
        write_price_and_size(out, short, bid, bid_size)
        write_price_and_size(out, short, ask, ask_size)

    def reduced(self, product: Product, event: events.Reduced) -> None:
        reference = product.references[event.reference]
        self.outlet.send(_cancel(self.venue.timestamp, event.series, reference, event.contracts))

    def changed(self, product: Product, event: events.Changed) -> None:
        reference, reason = product.references[event.reference], b"U" if event.by_user else b"R"
        price = event.price * CENT_IN_P4
        self.outlet.send(_change(self.venue.timestamp, event.series, reference, reason, price, event.size))

    def deleted(self, product: Product, event: events.Deleted) -> None:
        reference: int = product.references.pop(event.reference)
        write_u64_be(self.begin(_DELETE, event.series), reference)

    def quote_deleted(self, product: Product, event: events.QuoteDeleted) -> None:
        bid: int = product.references.pop(event.bid_reference)
        ask: int = product.references.pop(event.ask_reference)
        out = self.begin(_DELETE_QUOTE, event.series)
        write_u64_be(out, bid)
        write_u64_be(out, ask)

    def executed(self, product: Product, event: events.Executed, _: Execution) -> None:
        cross_id, match_id = self.venue.last_cross_id, self.venue.last_match_id
        time, series, volume = self.venue.timestamp, event.series, event.quantity
        price = event.price * CENT_IN_P4
        opening = event.liquidity is _OPENING
        if event.reference:
            references = product.references
            reference: int = references[event.reference] if event.open else references.pop(event.reference)
            # 4.5.2: the price is given if it is not that "of the original Add/Replace".
            if event.display == event.price and event.added_price in (0, event.price) and not opening:
                out = self.begin(_EXECUTED, series)
                write_u32_be(out, 0)  # strategy_id
                write_u64_be(out, reference)
                write_u32_be(out, volume)
                write_u32_be(out, cross_id)
                write_u32_be(out, match_id)
            else:
                printable = b"N" if opening else b"Y"
                self.outlet.send(
                    _executed_with_price(
                        time, series, reference, cross_id, match_id, printable, price, volume
                    )
                )
        elif event.liquidity is _MAKER or event.liquidity is _EXPOSED:  # a bid below the lowest increment
            self.outlet.send(_hidden_trade(time, series, cross_id, match_id, b"N", price, volume, b"Y", b"E"))
        if opening:
            self._unreported -= volume
            if not self._unreported:
                self.outlet.send(self._bulk_print)

    def traded(self, _: Product, event: events.Traded) -> None:
        """Depth of Market 4.5.2: an opening's bulk print follows the executions that it totals."""
        if event.condition not in OPENINGS:
            return
        cross_id, match_id = self.venue.last_cross_id, self.venue.last_match_id
        price, volume = event.price * CENT_IN_P4, min(event.quantity, MAX_LONG)
        self._unreported = 2 * event.quantity
        self._bulk_print = _hidden_trade(
            self.venue.timestamp, event.series, cross_id, match_id, b"A", price, volume, b"Y", b"E"
        )

    def exposed(self, _: Product, event: events.Exposed) -> None:
        auction_id = self.venue.tickets[event.order_id].auction_id
        self._imbalance(event.series, auction_id, b"I", 0, event.side, event.price, event.size)

    def imbalance(self, _: Product, event: events.Imbalance) -> None:
        kind = b"R" if event.reopening else b"O"
        self._imbalance(
            event.series,
            self.venue.last_auction_id,
            kind,
            event.paired,
            event.side or BUY,
            event.price,
            event.contracts,
        )

    def read_market(self, message: bytes, market: SentMarket) -> None:
        read_depth(message, market)

    def _imbalance(
        self, series: int, auction_id: int, kind: bytes, paired: int, side: int, price: int, volume: int
    ) -> None:
        self.outlet.send(
            _imbalance(
                self.venue.timestamp, series, auction_id, kind, min(paired, MAX_LONG),
                SIDE_CODES[side], price * CENT_IN_P4, min(volume, MAX_LONG), b" ",
            )
        )  # fmt: skip

    def _assign(self, product: Product, own_reference: int) -> int:
        self.venue.last_reference += 1
        product.references.put(own_reference, self.venue.last_reference)
        return self.venue.last_reference


def add_order(
    out: BytesWriter, time: int, series: int, reference: int, side: int, price: int, size: int
) -> None:
    short = (price | size) <= MAX_SHORT
    write_head(out, _ADD_SHORT if short else _ADD_LONG, time, series)
    write_u64_be(out, reference)
    out.write(b"B " if side == BUY else b"S ")  # the specification marks capacity as not supported here
    write_price_and_size(out, short, price, size)
    write_u16_be(out, 0)  # rank


def add_quote(
    out: BytesWriter, time: int, series: int, bid_reference: int, ask_reference: int,
    bid: int, bid_size: int, ask: int, ask_size: int,
) -> None:  # fmt: skip
    short = (bid | bid_size | ask | ask_size) <= MAX_SHORT
    write_head(out, _ADD_QUOTE_SHORT if short else _ADD_QUOTE_LONG, time, series)
    write_u64_be(out, bid_reference)
    write_u64_be(out, ask_reference)
    write_price_and_size(out, short, bid, bid_size)
    write_price_and_size(out, short, ask, ask_size)


DEPTH: Final = Port(
    "depth", "Depth of Market", "market data", "SoupBinTCP", DepthFeed, depth.decode, is_feed=True
)
