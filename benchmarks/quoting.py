"""Market makers who send blocks of quotes over SQF, each on a connection of its own."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from benchmarks import BenchmarkError, expect, servers, venues
from benchmarks.builds import Build
from benchmarks.client import Connection, Load, fields, message_count, replay, request, transfer
from benchmarks.servers import Server
from bxsim.protocol import depth, soup, sqf, top
from bxsim.protocol.layout import packer, unpacker

BLOCK = sqf.MAX_QUOTES  # and the series in a class

_TICKS = 10  # how far a side may be from the series' value
_LARGEST = 100
_CENT_IN_P4 = 100
_BLOCK_HEAD = packer(sqf.QuoteBlock, "badge", "message_id", "quote_count", packet=b"")
_ENTRY = packer(sqf.Quote)
_ONE_SIDE = {top.BestBidShort.code: 0, top.BestAskShort.code: 1}


@dataclass(frozen=True)
class Market:
    classes: int
    makers: int
    requotes: int  # blocks, from each maker, after its first quote in each series
    seed: int

    @property
    def badges(self) -> list[str]:
        return [f"MM{number}" for number in range(self.makers)]


class _Side(NamedTuple):
    cents: int
    size: int


class _Script(NamedTuple):
    """What one maker sends."""

    first_quotes: Load
    requotes: Load
    last_quotes: dict[int, tuple[_Side, _Side]]  # by instrument id


class Makers:
    """The makers of a market, logged in, with their blocks encoded."""

    def __init__(self, market: Market, server: Server, connections: Sequence[Connection]) -> None:
        self.server = server
        self._market = market
        self._connections = connections
        transfer({each: marked(b"", badge) for each, badge in zip(connections, market.badges, strict=True)})
        directories = [each.take_messages() for each in connections]
        self._scripts = _scripts(market, _classes(directories[0], market))
        pairs = list(zip(connections, self._scripts, strict=True))
        self.first_quotes = {connection: script.first_quotes for connection, script in pairs}
        self.requotes = {connection: script.requotes for connection, script in pairs}
        badge = market.badges[0]
        everything = request(sqf.PurgeRequest(badge=badge, message_id=1, underlying="*"))
        self.purge = {connections[0]: marked(everything, badge)}

    def top_messages(self) -> int:
        return message_count(self.server.ports["top"], self._market.badges[0])

    def check(self, blocks: int = 0) -> None:
        """Checks the replies and both feeds, once all is sent. Each connection sent `blocks`, or else all."""
        market, login = self._market, self._market.badges[0]
        for connection in self._connections:
            check_replies(connection.take_messages(), (blocks or market.classes + market.requotes) * BLOCK)

        counts = Counter(message[:1] for message in replay(self.server.ports["depth"], login))
        quotes = market.makers * BLOCK
        expect("quotes added to the depth feed", counts[depth.AddQuoteShort.code], quotes * market.classes)
        expect("quotes replaced on it", counts[depth.QuoteReplaceShort.code], quotes * market.requotes)

        tops = _last_tops(replay(self.server.ports["top"], login))
        wrong = sum(tops.get(series) != self._best(series) for series in self._scripts[0].last_quotes)
        expect("series whose top of market is not the best of their last quotes", wrong, 0)

    def _best(self, series: int) -> list[tuple[int, int]]:
        bids, asks = zip(*(script.last_quotes[series] for script in self._scripts), strict=True)
        return [
            (cents, sum(side.size for side in sides if side.cents == cents))
            for sides, cents in ((bids, max(bids).cents), (asks, min(asks).cents))
        ]


def venue(market: Market) -> str:
    classes = "".join(venues.option_class(f"C{index}", BLOCK) for index in range(market.classes))
    return venues.VENUE + classes + venues.market_makers(market.badges)


@contextmanager
def logged_in(build: Build, market: Market, more_config: str = "") -> Iterator[Makers]:
    with servers.exchange(build, venue(market) + more_config) as server, makers_on(server, market) as makers:
        yield makers


@contextmanager
def makers_on(server: Server, market: Market) -> Iterator[Makers]:
    with ExitStack() as stack:
        connections = [stack.enter_context(Connection(server.ports["sqf"], each)) for each in market.badges]
        yield Makers(market, server, connections)


def check_replies(replies: Sequence[bytes], quotes: int) -> None:
    blocks = [reply for reply in replies if reply.startswith(sqf.QuoteBlockReply.code)]
    valid = [count for (count,) in fields(blocks, sqf.QuoteBlockReply, "valid_count")]
    for reply, count in zip(blocks, valid, strict=True):
        if count != BLOCK:
            raise BenchmarkError(f"quotes were rejected: {sqf.decode(reply).render()[:400]}")
    expect("quotes accepted", sum(valid), quotes)
    others = [
        reply for reply in replies if reply[:2] not in (sqf.QuoteBlockReply.code, sqf.SubscriptionReply.code)
    ]
    expect("executions, purges and other notifications", len(others), 0)


def _classes(directory: Sequence[bytes], market: Market) -> tuple[tuple[int, ...], ...]:
    """The instrument ids of each class."""
    classes: dict[bytes, list[int]] = {}
    for series, underlying in fields(directory, sqf.InstrumentDirectory, "instrument_id", "underlying"):
        classes.setdefault(underlying, []).append(series)
    expect("series in the directory", sum(map(len, classes.values())), market.classes * BLOCK)
    return tuple(map(tuple, classes.values()))


@cache
def _scripts(market: Market, classes: tuple[tuple[int, ...], ...]) -> list[_Script]:
    chance = random.Random(market.seed)
    values = {series: chance.randint(50, 2000) for each in classes for series in each}
    return [_script(badge, classes, market.requotes, values, chance) for badge in market.badges]


def _script(
    badge: str, classes: Sequence[Sequence[int]], requotes: int, values: dict[int, int], chance: random.Random
) -> _Script:
    """Every maker bids below a series' value and offers above it, so no order of arrival makes a trade."""
    last: dict[int, tuple[_Side, _Side]] = {}

    def moved(value: int, sign: int, old: _Side) -> _Side:
        cents = old.cents
        while cents == old.cents:
            cents = value + sign * chance.randint(1, _TICKS)
        return _Side(cents, chance.randint(1, _LARGEST))

    blocks = []
    for number, option_class in enumerate([*classes, *chance.choices(classes, k=requotes)], 1):
        block = [_BLOCK_HEAD(badge.encode().ljust(4), number, len(option_class))]
        for series in option_class:
            bid, ask = last.get(series) or (_Side(0, 0), _Side(0, 0))
            bid, ask = last[series] = moved(values[series], -1, bid), moved(values[series], 1, ask)
            block.append(
                _ENTRY(series, bid.cents * _CENT_IN_P4, bid.size, ask.cents * _CENT_IN_P4, ask.size, b"N")
            )
        blocks.append(soup.packet(soup.UNSEQUENCED, b"".join(block)))
    first, later = b"".join(blocks[: len(classes)]), b"".join(blocks[len(classes) :])
    return _Script(marked(first, badge), marked(later, badge), last)


def marked(blocks: bytes, badge: str) -> Load:
    """Ends with a subscription, which changes nothing and is answered after all before it."""
    mark = b"the end."
    last = sqf.SubscriptionRequest(badge=badge, message_id=int.from_bytes(mark), subscription="UMFRHAZEQO")
    return Load(blocks + request(last), mark)


def _last_tops(messages: Sequence[bytes]) -> dict[int, list[tuple[int, int]]]:
    """The price and size of each series' best bid and offer."""
    both = unpacker(top.BestBidAndAskShort, "instrument_id", "bid_price", "bid_size", "ask_price", "ask_size")
    one = unpacker(top.BestBidShort, "instrument_id", "price", "size")
    tops: dict[int, list[tuple[int, int]]] = {}
    for message in messages:
        if message[:1] in _ONE_SIDE:
            series, price, size = one.unpack(message)
            tops.setdefault(series, [(0, 0), (0, 0)])[_ONE_SIDE[message[:1]]] = (price, size)
        elif message.startswith(top.BestBidAndAskShort.code):
            series, bid, bid_size, ask, ask_size = both.unpack(message)
            tops[series] = [(bid, bid_size), (ask, ask_size)]
    return tops
