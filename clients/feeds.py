"""Top of Market and Depth of Market, over SoupBinTCP."""

from contextlib import suppress
from decimal import Decimal
from typing import Literal, Unpack

import msgspec

from bxsim.clients.address import Address
from bxsim.clients.client import Client, Link, Options
from bxsim.clients.connection import Connection
from bxsim.clients.depth_book import DepthBook, Level
from bxsim.clients.errors import ConnectionFailed, SessionEnded
from bxsim.clients.requests import Request
from bxsim.protocol import depth, feed, soup, top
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


Start = Literal["snapshot", "replay"]


class Feed(Client):
    def __init__(
        self,
        address: Address | None = None,
        user: str = "demo",
        password: str = "demo",
        *,
        start: Start | None = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(address, user, password, **options)
        if start not in (None, "snapshot", "replay"):
            raise ValueError(f'start must be "snapshot" or "replay", not {start!r}')
        if start == "snapshot" and getattr(self.address, self._glimpse_port()) is None:
            raise ValueError(
                f"the address has no {self._glimpse_port()} port: does the venue's config name it in [ports]?"
            )
        self._start = start
        self._handing_over = False  # `next_sequence` is not yet a place in the live feed

    def _glimpse_port(self) -> str:
        return f"{self._PORT}_glimpse"

    async def _open_first(self) -> Link:
        if self._start == "snapshot":
            return await self._log_in(self._glimpse_port(), "", 1)
        return await self._log_in(self._PORT, "", 1) if self._start else await super()._open_first()

    async def _hand_over(self, first: Link) -> Link:
        if self._start is None:
            return first
        self._handing_over = True
        await self._read_to(first, None if self._start == "snapshot" else await self._end_of_replay())
        await first.log_out()
        self._disconnect()
        self._handing_over = False
        live = await self._resume()
        if live is None:
            raise ConnectionFailed(f"session {self.session} ended before its live feed was joined")
        return live

    async def _read_to(self, first: Link, end: int | None) -> None:
        """Up to End of Snapshot or End of Replay, or until the next message would be `end`."""
        timeout = self._timeout if end else None  # heartbeats come while a snapshot is being made
        while self.next_sequence != end:
            kind, payload = await first.read(timeout)
            self._handle(first, kind, payload)
            if payload[:1] == feed.EndOfReplay.code:
                return
            timeout = self._timeout

    async def _resume(self) -> Link | None:
        return None if self._handing_over else await super()._resume()

    async def _barrier(self) -> Request | None:
        probe = await self._probe()
        await probe.log_out()
        end = probe.accepted.sequence
        return Request(end, None) if end > self.next_sequence else None

    async def _end_of_replay(self) -> int | None:
        """None if the venue sends End of Replay, as it does only with `replay_only`."""
        probe = await self._probe()
        try:
            probe.write(soup.packet(soup.LOGOUT))
            with suppress(ConnectionFailed):
                if (await probe.read(self._timeout))[1][:1] == feed.EndOfReplay.code:
                    return None
            return probe.accepted.sequence
        finally:
            probe.abort()

    async def _probe(self) -> Connection:
        """A feed takes no requests, but a login for sequence 0 is told where the stream ends."""
        probe = await self._log_in(self._PORT, "", 0)
        if probe.accepted.session != self.session:
            await probe.log_out()
            raise SessionEnded(f"session {self.session} has ended")
        return probe

    def _apply(self, message: Message) -> None:
        if isinstance(message, feed.EndOfReplay):
            self.next_sequence = int(message.sequence)  # it has no number of its own
        while self._requests.settle(self.next_sequence, None):
            pass


class FeedClient(Feed):
    """Follows Top of Market, and keeps each series' best bid and offer.

    start: "snapshot" to begin each session from Glimpse, and not from the feed's first message.
    """

    _PORT = "top"

    def __init__(
        self,
        address: Address | None = None,
        user: str = "demo",
        password: str = "demo",
        *,
        start: Start | None = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(address, user, password, start=start, **options)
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


class DepthClient(Feed):
    """Follows Depth of Market, and keeps `book` from it. `start` is as in FeedClient."""

    _PORT = "depth"

    def __init__(
        self,
        address: Address | None = None,
        user: str = "demo",
        password: str = "demo",
        *,
        start: Start | None = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(address, user, password, start=start, **options)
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
