"""Glimpse for Depth of Market: the displayed orders, and then the displayed quotes."""

import struct
from collections.abc import Iterator
from typing import Final

from librt.strings import BytesWriter

from bxsim.exchange.gateways.codes import CENT_IN_P4
from bxsim.exchange.gateways.feed_state import GROUP_BITS, FeedState, Section, take
from bxsim.exchange.gateways.feeds.depth import DEPTH, add_order, add_quote
from bxsim.exchange.gateways.gateway import Gateway, Glimpse, Port
from bxsim.exchange.gateways.outlet import PACKETS_PER_RUN
from bxsim.exchange.matching.terms import BUY, SELL
from bxsim.protocol import depth
from bxsim.protocol.layout import Message, unpacker

# An order or a side of a quote: its time, the number that a quote's sides share, the series, the price in
# cents, the size and the side. It is bytes, since so many objects would set off a long garbage collection.
_ENTRY: Final = struct.Struct("QQIIIb")

_HEAD: Final = ("timestamp", "instrument_id")
_PRICES: Final = ("bid_price", "bid_size", "ask_price", "ask_size")
_ORDER_FIELDS: Final = (*_HEAD, "reference", "side", "capacity", "price", "volume")
_REPLACE_FIELDS: Final = (*_HEAD, "original_reference", "reference", "price", "volume")
_QUOTE_FIELDS: Final = (*_HEAD, "bid_reference", "ask_reference", *_PRICES)
_QUOTE_REPLACE_FIELDS: Final = (
    *_HEAD, "original_bid_reference", "bid_reference", "original_ask_reference", "ask_reference", *_PRICES,
)  # fmt: skip

_ADD_ORDER: Final = 1
_ADD_QUOTE: Final = 2
_REPLACE_QUOTE: Final = 3
_REPLACE: Final = 4
_REDUCE: Final = 5
_CHANGE: Final = 6
_DELETE: Final = 7


def _reader(
    layout: type[Message], action: int, cent: int, *fields: str
) -> tuple[int, tuple[int, struct.Struct, int]]:
    return layout.code[0], (action, unpacker(layout, *fields), cent)


# By type code: what the message does, its unpacker, and a cent in its prices.
_MESSAGES: Final = dict(
    [
        _reader(depth.AddOrderShort, _ADD_ORDER, 1, *_ORDER_FIELDS),
        _reader(depth.AddOrderLong, _ADD_ORDER, CENT_IN_P4, *_ORDER_FIELDS),
        _reader(depth.AddQuoteShort, _ADD_QUOTE, 1, *_QUOTE_FIELDS),
        _reader(depth.AddQuoteLong, _ADD_QUOTE, CENT_IN_P4, *_QUOTE_FIELDS),
        _reader(depth.QuoteReplaceShort, _REPLACE_QUOTE, 1, *_QUOTE_REPLACE_FIELDS),
        _reader(depth.QuoteReplaceLong, _REPLACE_QUOTE, CENT_IN_P4, *_QUOTE_REPLACE_FIELDS),
        _reader(depth.ReplaceShort, _REPLACE, 1, *_REPLACE_FIELDS),
        _reader(depth.ReplaceLong, _REPLACE, CENT_IN_P4, *_REPLACE_FIELDS),
        _reader(depth.Executed, _REDUCE, 1, "instrument_id", "reference", "volume"),
        _reader(depth.ExecutedWithPrice, _REDUCE, 1, "instrument_id", "reference", "volume"),
        _reader(depth.Cancel, _REDUCE, 1, "instrument_id", "reference", "volume"),
        _reader(depth.Change, _CHANGE, CENT_IN_P4, "instrument_id", "reference", "price", "volume"),
        _reader(depth.Delete, _DELETE, 1, "instrument_id", "reference"),
        _reader(depth.QuoteDelete, _DELETE, 1, "instrument_id", "bid_reference", "ask_reference"),
    ]
)


class _Books(Section):
    def __init__(self) -> None:
        super().__init__()
        # By group and reference. References rise over the feed, so each group is in time priority.
        self.groups: dict[int, dict[int, bytes]] = {}

    def group_of(self, series: int) -> dict[int, bytes]:
        group = self.groups.get(series >> GROUP_BITS)
        if group is None:
            group = self.groups[series >> GROUP_BITS] = {}
        return group

    def put(
        self, series: int, reference: int, time: int, side: int, price: int, size: int, quote: int
    ) -> None:
        if size:
            self.group_of(series)[reference] = _ENTRY.pack(time, quote, series, price, size, side)
        else:
            self.group_of(series).pop(reference, None)
        self.touch(series)

    def remove(self, series: int, reference: int) -> bytes:
        self.touch(series)
        return self.group_of(series).pop(reference)


class _Orders(_Books):
    def packets(self, group: int) -> Iterator[bytes]:
        """In each series the bids and then the offers, by price and then time."""
        levels: dict[int, list[bytes]] = {}  # by a key that is lowest for the first
        out = BytesWriter()
        for index, (reference, entry) in enumerate(self.groups[group].items(), 1):
            time, _, series, price, size, side = _ENTRY.unpack(entry)
            add_order(out, time, series, reference, side, price, size)
            levels.setdefault((series << 32) - side * price, []).append(take(out))
            if not index % PACKETS_PER_RUN:
                yield b""
        for key in sorted(levels):
            yield from levels.pop(key)


class _Quotes(_Books):
    def packets(self, group: int) -> Iterator[bytes]:
        """In each series the oldest first. Sides that the feed added in one message are in one message."""
        quotes: dict[int, dict[int, list[int]]] = {}  # the arguments of `add_quote`, by series and number
        for index, (reference, entry) in enumerate(self.groups[group].items(), 1):
            time, number, series, price, size, side = _ENTRY.unpack(entry)
            quote = quotes.setdefault(series, {}).setdefault(number, [0, series, 0, 0, 0, 0, 0, 0])
            quote[0] = time
            if side == BUY:
                quote[2], quote[4], quote[5] = reference, price, size
            else:
                quote[3], quote[6], quote[7] = reference, price, size
            if not index % PACKETS_PER_RUN:
                yield b""
        out = BytesWriter()
        for series in sorted(quotes):
            for quote in quotes[series].values():
                add_quote(out, *quote)
                yield take(out)


class DepthState(FeedState):
    def __init__(self) -> None:
        self._orders = _Orders()
        self._quotes = _Quotes()
        super().__init__([self._orders, self._quotes])

    def apply_to_book(self, code: int, data: bytes, start: int) -> None:
        if code not in _MESSAGES:
            return
        action, layout, cent = _MESSAGES[code]
        fields = layout.unpack_from(data, start)
        if action == _REPLACE_QUOTE:
            time, series, old_bid, bid_reference, old_ask, ask_reference, bid, bid_size, ask, ask_size = (
                fields
            )
            self._quotes.remove(series, old_bid)
            self._quotes.remove(series, old_ask)
            self._quotes.put(series, bid_reference, time, BUY, bid // cent, bid_size, bid_reference)
            self._quotes.put(series, ask_reference, time, SELL, ask // cent, ask_size, bid_reference)
        elif action == _ADD_ORDER:
            time, series, reference, letter, _, price, size = fields
            self._orders.put(series, reference, time, BUY if letter == b"B" else SELL, price // cent, size, 0)
        elif action == _ADD_QUOTE:
            time, series, bid_reference, ask_reference, bid, bid_size, ask, ask_size = fields
            quote = bid_reference or ask_reference
            self._quotes.put(series, bid_reference, time, BUY, bid // cent, bid_size, quote)
            self._quotes.put(series, ask_reference, time, SELL, ask // cent, ask_size, quote)
        elif action == _DELETE:
            for reference in fields[1:]:
                self._holder(fields[0], reference).remove(fields[0], reference)
        elif action == _REPLACE:
            time, series, original, reference, price, size = fields
            books = self._holder(series, original)
            _, quote, _, _, _, side = _ENTRY.unpack(books.remove(series, original))
            books.put(series, reference, time, side, price // cent, size, quote)
        else:
            series, reference = fields[0], fields[1]
            books = self._holder(series, reference)
            time, quote, _, price, size, side = _ENTRY.unpack(books.group_of(series)[reference])
            price, size = (price, size - fields[2]) if action == _REDUCE else (fields[2] // cent, fields[3])
            books.put(series, reference, time, side, price, size, quote)

    def _holder(self, series: int, reference: int) -> _Books:
        return self._orders if reference in self._orders.group_of(series) else self._quotes


DEPTH_GLIMPSE: Final = Port(
    "depth_glimpse", "Depth Glimpse", "snapshots", "SoupBinTCP", Gateway, depth.decode,
    is_feed=True, glimpse=Glimpse(DEPTH.name, DepthState),
)  # fmt: skip
