"""Top of Market and Depth of Market, over SoupBinTCP."""

from decimal import Decimal
from typing import Unpack

import msgspec

from bxsim.clients.address import Address
from bxsim.clients.client import Client, Options
from bxsim.clients.depth_book import DepthBook, Level
from bxsim.clients.errors import SessionEnded
from bxsim.clients.requests import Request
from bxsim.protocol import depth, feed, top
from bxsim.protocol.message import Message


class BestBidAndOffer(msgspec.Struct, frozen=True):
    """An empty side has no price and size 0. A side is not firm during a Posting Period on the other."""

    bid: Decimal | None = None
    bid_size: int = 0
    ask: Decimal | None = None
    ask_size: int = 0
    bid_firm: bool = True
    ask_firm: bool = True


_EMPTY = BestBidAndOffer()


class _Feed(Client):
    async def _barrier(self) -> Request | None:
        # A feed takes no requests, but a login for sequence 0 is told where the stream ends.
        probe = await self._open("", 0)
        probe.abort()
        end = probe.accepted
        if end.session != self.session:
            raise SessionEnded(f"session {self.session} has ended")
        return Request(end.sequence, None) if end.sequence > self.next_sequence else None

    def _apply(self, message: Message) -> None:
        if isinstance(message, feed.EndOfReplay):
            self.next_sequence = int(message.sequence)  # it has no number of its own
        while self._requests.settle(self.next_sequence, None):
            pass


class FeedClient(_Feed):
    """Follows Top of Market, and keeps each series' best bid and offer."""

    _PORT = "top"

    def __init__(
        self,
        address: Address | None = None,
        user: str = "demo",
        password: str = "demo",
        **options: Unpack[Options],
    ) -> None:
        super().__init__(address, user, password, **options)
        self._best: dict[int, BestBidAndOffer] = {}

    def best(self, symbol: str) -> BestBidAndOffer:
        """Raises the error that stopped the client, if one has, since the prices are then old."""
        self._check_current()
        return self._best.get(self.series[symbol].instrument_id, _EMPTY)

    def _start_session(self) -> None:
        self._best.clear()

    def _decode(self, data: bytes) -> Message:
        return top.decode(data)

    def _apply(self, message: Message) -> None:
        super()._apply(message)
        match message:
            case top.BestBidAndAskShort() | top.BestBidAndAskLong():
                bid, ask = (message.bid_price, message.bid_size), (message.ask_price, message.ask_size)
                self._update(message.instrument_id, message.condition, bid, ask)
            case top.BestBidShort() | top.BestBidLong():
                self._update(message.instrument_id, message.condition, (message.price, message.size), None)
            case top.BestAskShort() | top.BestAskLong():
                self._update(message.instrument_id, message.condition, None, (message.price, message.size))

    def _update(
        self,
        instrument_id: int,
        condition: str,
        bid: tuple[Decimal, int] | None,
        ask: tuple[Decimal, int] | None,
    ) -> None:
        old = self._best.get(instrument_id, _EMPTY)
        bid_price, bid_size = bid or (old.bid, old.bid_size)
        ask_price, ask_size = ask or (old.ask, old.ask_size)
        self._best[instrument_id] = BestBidAndOffer(
            bid_price if bid_size else None,
            bid_size,
            ask_price if ask_size else None,
            ask_size,
            bid_firm=condition != top.QuoteCondition.BID_NOT_FIRM,
            ask_firm=condition != top.QuoteCondition.ASK_NOT_FIRM,
        )


class DepthClient(_Feed):
    """Follows Depth of Market, and keeps `book` from it."""

    _PORT = "depth"

    def __init__(
        self,
        address: Address | None = None,
        user: str = "demo",
        password: str = "demo",
        **options: Unpack[Options],
    ) -> None:
        super().__init__(address, user, password, **options)
        self.book = DepthBook()

    def bids(self, symbol: str) -> list[Level]:
        """The total size at each price, best first. Like `best`, it raises once the client has failed."""
        self._check_current()
        return self.book.bids(self.series[symbol].instrument_id)

    def asks(self, symbol: str) -> list[Level]:
        """The same for offers."""
        self._check_current()
        return self.book.asks(self.series[symbol].instrument_id)

    def _start_session(self) -> None:
        self.book.clear()

    def _decode(self, data: bytes) -> Message:
        return depth.decode(data)

    def _apply(self, message: Message) -> None:
        super()._apply(message)
        self.book.apply(message)
