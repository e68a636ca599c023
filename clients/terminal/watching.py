"""A feed as lines of text: the present, then each change."""

import asyncio
import contextlib
from decimal import Decimal

from bxsim.clients.directory import Series
from bxsim.clients.errors import SessionEnded
from bxsim.clients.feeds import DepthClient, FeedClient
from bxsim.clients.inbox import Received, Reconnected
from bxsim.clients.terminal.running import clock, say, size_at
from bxsim.clients.terms import in_words
from bxsim.protocol import depth, feed, top

_MOST_SERIES = 40  # in the opening picture, when none was named
_MOST_LEVELS = 5


async def watch(client: FeedClient | DepthClient, names: list[str], count: int | None) -> None:
    async with client:
        view = _View(client, names, count)
        view.show_present()
        if count == 0:
            return
        client.on_message = view.show  # an iterator would find the book already ahead of its message
        with contextlib.suppress(asyncio.CancelledError):
            async for _ in client:
                if view.left == 0:
                    return
            raise SessionEnded("the session has ended")


class _View:
    def __init__(self, client: FeedClient | DepthClient, names: list[str], count: int | None) -> None:
        self._client = client
        self._names = set(names)
        self._prices: dict[int, dict[int, Decimal]] = {}  # by reference, since Executed carries none
        self.left = count
        for name in names:  # raises if it is not listed
            _ = client.series[name] if len(name) > 6 else client.series.in_class(name)

    def _wanted(self, series: Series) -> bool:
        return not self._names or not self._names.isdisjoint(
            (series.symbol, series.underlying, series.symbol[:-15])
        )

    def show_present(self) -> None:
        wanted = [series for series in self._client.series if self._wanted(series)]
        lines = []
        for series in wanted:
            if (market := self._market(series)) != "- x -" or series.symbol in self._names:
                state = series.trading_state
                note = f" ({in_words(feed.TradingState, state)})" if state not in ("", "T") else ""
                lines.append(f"{'now':<12} {series.symbol} {market}{note}")
        shown = lines if self._names else lines[:_MOST_SERIES]
        for line in shown:
            say(line)
        if more := len(lines) - len(shown):
            say(f"and {more} more; name a class or a series to see them")
        quiet = "" if lines else ", with no bid or offer yet"
        say(f"{len(wanted)} series{quiet}" if self.left == 0 else f"watching {len(wanted)} series{quiet}")

    def show(self, message: Received) -> None:
        if self.left != 0 and (line := self._line(message)):
            say(line)
            self.left = self.left and self.left - 1

    def _line(self, message: Received) -> str:
        if isinstance(message, Reconnected):
            return "a new session has begun" if message.new_session else f"resumed after: {message.cause}"
        if isinstance(message, feed.SystemEvent):
            return f"{clock(message.timestamp)} {in_words(top.EventCode, message.event_code)}"
        if not isinstance(message, feed.InstrumentMessage):
            return ""
        series = self._client.series.by_id(message.instrument_id)
        text = self._wanted(series) and self._describe(series, message)
        return f"{clock(message.timestamp)} {series.symbol} {text}" if text else ""

    def _describe(self, series: Series, message: feed.InstrumentMessage) -> str:
        match message:
            case feed.Directory():
                return "" if series.tradable else "delisted"
            case feed.TradingAction():
                # A whole class changes state at once, so only series with something to see are shown.
                idle = series.symbol not in self._names and self._market(series) == "- x -"
                return "" if idle else in_words(feed.TradingState, message.trading_state)
            case top.Trade() | depth.HiddenTrade():
                return f"trade {message.volume} at {message.price}"
            case top.BrokenTrade():
                return f"busted: {message.volume} at {message.price}"
            case depth.Executed():
                price = self._prices[series.instrument_id][message.reference]
                return f"trade {message.volume} at {price}, leaving {self._market(series)}"
            case depth.ExecutedWithPrice(printable="Y"):
                return f"trade {message.volume} at {message.price}, leaving {self._market(series)}"
            case depth.Imbalance():
                side, kind = (
                    in_words(depth.Side, message.side),
                    in_words(depth.AuctionType, message.auction_type),
                )
                return f"{kind}: {side} {message.volume} at {message.price}"
        return self._market(series)

    def _market(self, series: Series) -> str:
        client = self._client
        if isinstance(client, FeedClient):
            best = client.best(series.symbol)
            bid = size_at(best.bid, best.bid_size) + " (not firm)" * (not best.bid_firm)
            ask = size_at(best.ask, best.ask_size) + " (not firm)" * (not best.ask_firm)
            return f"{bid} x {ask}"
        id = series.instrument_id
        self._prices[id] = {
            each.reference: each.price for side in "BS" for each in client.book.interest(id, side)
        }
        bids, asks = (
            [size_at(*level) for level in levels[:_MOST_LEVELS]] + ["..."] * (len(levels) > _MOST_LEVELS)
            for levels in (client.book.bids(id), client.book.asks(id))
        )
        return f"{' '.join(reversed(bids)) or '-'} x {' '.join(asks) or '-'}"
