"""Events become Depth of Market messages. References are given out here, so that they rise over the feed."""

from typing import Final

from bxsim.exchange.gateways.codes import CENT_IN_P4, MAX_LONG, MAX_SHORT, SIDE_CODES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.feeds.feed import Feed
from bxsim.exchange.gateways.feeds.read_back import read_depth
from bxsim.exchange.gateways.gateway import Port
from bxsim.exchange.gateways.sent_reports import SentMarket
from bxsim.exchange.gateways.venue import Product, Venue
from bxsim.exchange.matching import events
from bxsim.exchange.matching.terms import BUY, OPENINGS, Liquidity
from bxsim.protocol import depth
from bxsim.protocol.layout import packer

_HEAD: Final = ("timestamp", "instrument_id")
ADD: Final = (*_HEAD, "reference", "side", "capacity", "price", "volume")
REPLACE: Final = (*_HEAD, "original_reference", "reference", "price", "volume")
_QUOTE: Final = ("bid_price", "bid_size", "ask_price", "ask_size")
ADD_QUOTE: Final = (*_HEAD, "bid_reference", "ask_reference", *_QUOTE)
REPLACE_QUOTE: Final = (
    *_HEAD, "original_bid_reference", "bid_reference", "original_ask_reference", "ask_reference", *_QUOTE,
)  # fmt: skip
_add_short: Final = packer(depth.AddOrderShort, *ADD)
_add_long: Final = packer(depth.AddOrderLong, *ADD)
_replace_short: Final = packer(depth.ReplaceShort, *REPLACE)
_replace_long: Final = packer(depth.ReplaceLong, *REPLACE)
_add_quote_short: Final = packer(depth.AddQuoteShort, *ADD_QUOTE)
_add_quote_long: Final = packer(depth.AddQuoteLong, *ADD_QUOTE)
_replace_quote_short: Final = packer(depth.QuoteReplaceShort, *REPLACE_QUOTE)
_replace_quote_long: Final = packer(depth.QuoteReplaceLong, *REPLACE_QUOTE)
_cancel: Final = packer(depth.Cancel, *_HEAD, "reference", "volume")
_change: Final = packer(depth.Change, *_HEAD, "reference", "change_reason", "price", "volume")
_delete: Final = packer(depth.Delete, *_HEAD, "reference")
_delete_quote: Final = packer(depth.QuoteDelete, *_HEAD, "bid_reference", "ask_reference")
_executed: Final = packer(depth.Executed, *_HEAD, "reference", "volume", "cross_id", "match_id")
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
_RESTING: Final = (Liquidity.MAKER, Liquidity.EXPOSED)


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
            original = product.references.pop(event.replaces)
            if (price | size) <= MAX_SHORT:
                packet = _replace_short(time, series, original, reference, price, size)
            else:
                packet = _replace_long(time, series, original, reference, price * CENT_IN_P4, size)
        elif event.capacity is not None:
            packet = add_order(time, series, reference, event.side, price, size)
        elif event.side == BUY:  # a quote's other side is empty, or stays as it is
            packet = add_quote(time, series, reference, 0, price, size, 0, 0)
        else:
            packet = add_quote(time, series, 0, reference, 0, 0, price, size)
        self.outlet.send(packet)

    def quote_posted(self, product: Product, event: events.QuotePosted) -> None:
        time, series = self.venue.timestamp, event.series
        bid, bid_size, ask, ask_size = event.bid, event.bid_size, event.ask, event.ask_size
        old_bid = product.references.pop(event.replaces_bid, 0)
        new_bid = self._assign(product, event.bid_reference)
        old_ask = product.references.pop(event.replaces_ask, 0)
        new_ask = self._assign(product, event.ask_reference)
        if not old_bid:
            self.outlet.send(add_quote(time, series, new_bid, new_ask, bid, bid_size, ask, ask_size))
            return
        pack = _replace_quote_short
        if (bid | bid_size | ask | ask_size) > MAX_SHORT:
            pack, bid, ask = _replace_quote_long, bid * CENT_IN_P4, ask * CENT_IN_P4
        self.outlet.send(pack(time, series, old_bid, new_bid, old_ask, new_ask, bid, bid_size, ask, ask_size))

    def reduced(self, product: Product, event: events.Reduced) -> None:
        reference = product.references[event.reference]
        self.outlet.send(_cancel(self.venue.timestamp, event.series, reference, event.contracts))

    def changed(self, product: Product, event: events.Changed) -> None:
        reference, reason = product.references[event.reference], b"U" if event.by_user else b"R"
        price = event.price * CENT_IN_P4
        self.outlet.send(_change(self.venue.timestamp, event.series, reference, reason, price, event.size))

    def deleted(self, product: Product, event: events.Deleted) -> None:
        self.outlet.send(_delete(self.venue.timestamp, event.series, product.references.pop(event.reference)))

    def quote_deleted(self, product: Product, event: events.QuoteDeleted) -> None:
        bid, ask = product.references.pop(event.bid_reference), product.references.pop(event.ask_reference)
        self.outlet.send(_delete_quote(self.venue.timestamp, event.series, bid, ask))

    def executed(self, product: Product, event: events.Executed, execution: Execution) -> None:
        cross_id, match_id = execution.cross_id, execution.match_id
        time, series, volume = self.venue.timestamp, event.series, event.quantity
        price = event.price * CENT_IN_P4
        opening = event.liquidity is _OPENING
        if event.reference:
            reference = product.references[event.reference]
            if not event.open:
                del product.references[event.reference]
            # 4.5.2: the price is given if it is not that "of the original Add/Replace".
            if event.display == event.price and event.added_price in (0, event.price) and not opening:
                packet = _executed(time, series, reference, volume, cross_id, match_id)
            else:
                printable = b"N" if opening else b"Y"
                packet = _executed_with_price(
                    time, series, reference, cross_id, match_id, printable, price, volume
                )
            self.outlet.send(packet)
        elif event.liquidity in _RESTING:  # a bid below the lowest increment is never displayed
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
        product.references[own_reference] = self.venue.last_reference
        return self.venue.last_reference


def add_order(time: int, series: int, reference: int, side: int, price: int, size: int) -> bytes:
    """The specification marks capacity as not supported on this exchange."""
    if (price | size) <= MAX_SHORT:
        return _add_short(time, series, reference, SIDE_CODES[side], b" ", price, size)
    return _add_long(time, series, reference, SIDE_CODES[side], b" ", price * CENT_IN_P4, size)


def add_quote(
    time: int,
    series: int,
    bid_reference: int,
    ask_reference: int,
    bid: int,
    bid_size: int,
    ask: int,
    ask_size: int,
) -> bytes:
    pack = _add_quote_short
    if (bid | bid_size | ask | ask_size) > MAX_SHORT:
        pack, bid, ask = _add_quote_long, bid * CENT_IN_P4, ask * CENT_IN_P4
    return pack(time, series, bid_reference, ask_reference, bid, bid_size, ask, ask_size)


DEPTH: Final = Port(
    "depth", "Depth of Market", "market data", "SoupBinTCP", DepthFeed, depth.decode, is_feed=True
)
