"""Glimpse for Top of Market: each series' best bid and offer."""

import struct
from collections.abc import Iterator
from typing import Final

from librt.strings import BytesWriter

from bxsim.exchange.gateways.codes import CENT_IN_P4
from bxsim.exchange.gateways.feed_state import FeedState, Section, series_in, take
from bxsim.exchange.gateways.feeds.top import TOP, both_sides, one_side
from bxsim.exchange.gateways.gateway import Gateway, Glimpse, Port
from bxsim.exchange.matching.terms import BUY, SELL
from bxsim.protocol import top
from bxsim.protocol.layout import unpacker

_HEAD: Final = ("timestamp", "instrument_id", "condition")
_ONE_SIDE: Final = (*_HEAD, "market_size", "price", "size")
_BOTH_SIDES: Final = (
    *_HEAD, "bid_market_size", "bid_price", "bid_size", "ask_market_size", "ask_price", "ask_size",
)  # fmt: skip

# By type code: the unpacker, a cent in its prices, and the side, which is 0 for both.
_QUOTES: Final[dict[int, tuple[struct.Struct, int, int]]] = {
    layout.code[0]: (unpacker(layout, *(_ONE_SIDE if side else _BOTH_SIDES)), cent, side)
    for layout, cent, side in (
        (top.BestBidAndAskShort, 1, 0),
        (top.BestBidAndAskLong, CENT_IN_P4, 0),
        (top.BestBidShort, 1, BUY),
        (top.BestBidLong, CENT_IN_P4, BUY),
        (top.BestAskShort, 1, SELL),
        (top.BestAskLong, CENT_IN_P4, SELL),
    )
}
_SIDE: Final = struct.Struct("QIII")  # time, market size, price in cents and size
_EMPTY: Final = _SIDE.pack(0, 0, 0, 0)


class _BestPrices(Section):
    def __init__(self) -> None:
        super().__init__()
        self.sides: dict[int, bytes] = {}  # by instrument id, which is negated for the offer
        self.conditions: dict[int, bytes] = {}

    def packets(self, group: int) -> Iterator[bytes]:
        for series in series_in(group):
            if series in self.conditions:
                yield from self._market(series, self.conditions[series])

    def _market(self, series: int, condition: bytes) -> Iterator[bytes]:
        bid_time, bid_market, bid, bid_size = _SIDE.unpack(self.sides.get(series, _EMPTY))
        ask_time, ask_market, ask, ask_size = _SIDE.unpack(self.sides.get(-series, _EMPTY))
        out = BytesWriter()
        if bid_size and ask_size and bid_time != ask_time:
            one_side(out, bid_time, series, BUY, condition, bid_market, bid, bid_size)
            yield take(out)
            one_side(out, ask_time, series, SELL, condition, ask_market, ask, ask_size)
            yield take(out)
        elif bid_size or ask_size or condition != b" ":
            time = max(bid_time, ask_time)
            both_sides(out, time, series, condition, bid_market, bid, bid_size, ask_market, ask, ask_size)
            yield take(out)


class TopState(FeedState):
    def __init__(self) -> None:
        self._best = _BestPrices()
        super().__init__([self._best])

    def apply_to_book(self, code: int, data: bytes, start: int) -> None:
        if code not in _QUOTES:
            return
        layout, cent, side = _QUOTES[code]
        fields, best = layout.unpack_from(data, start), self._best
        time, series = fields[0], fields[1]
        best.conditions[series] = fields[2]
        best.sides[series * (side or BUY)] = _SIDE.pack(time, fields[3], fields[4] // cent, fields[5])
        if not side:
            best.sides[-series] = _SIDE.pack(time, fields[6], fields[7] // cent, fields[8])
        best.touch(series)


TOP_GLIMPSE: Final = Port(
    "top_glimpse", "Top Glimpse", "snapshots", "SoupBinTCP", Gateway, top.decode,
    is_feed=True, glimpse=Glimpse(TOP.name, TopState),
)  # fmt: skip
