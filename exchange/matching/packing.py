"""A book that holds only quotes, as bytes. That takes a tenth of the memory, and no rule can tell.

It is stored in checkpoints, so the layout may not change. The numbers are little-endian: each side's top and
ABBO, the away markets' quotes, the market makers, and then the sides of their quotes as they are ranked.
"""

from collections.abc import Callable
from typing import Final, final

from librt.strings import (
    BytesWriter,
    read_i32_le,
    read_i64_le,
    read_u64_le,
    write_i32_le,
    write_i64_le,
    write_u64_le,
)
from mypy_extensions import i64

from bxsim.exchange.matching.book import AwaySide, Book, BookSide, Interest, Quote
from bxsim.exchange.matching.terms import BUY, SELL, Capacity

_MARKET_MAKER: Final = Capacity.MARKET_MAKER

# The flags of a side.
_SELLS: Final = 1
_POSTED_AT_LIMIT: Final = 2
_IN_FULL: Final = 4  # it has traded, or is not simply displayed at its limit
_FLAG_BITS: Final = 3


def can_pack(book: Book, quotes: list[Quote]) -> bool:
    """Not if an order, a timer or the following of an away market points into it."""
    if book.orders or book.posting or book.top_not_firm or book.touched:
        return False
    for side in (book.bids, book.asks):
        if side.following or side.top_market_size:
            return False
    return all(_is_settled(quote.bid) and _is_settled(quote.ask) for quote in quotes)


@final
class Packing:
    """Packs one class's books."""

    def __init__(self, names: list[str]) -> None:
        self.names = list(names)  # of market makers and away markets, which a packed book gives by number
        self._numbers = {name: number for number, name in enumerate(names)}

    def pack(self, book: Book, quotes: list[Quote]) -> bytes:
        """The book and its quotes can no longer be used."""
        out = BytesWriter()
        for side in (book.bids, book.asks):
            _write(out, side.top_price)
            write_i64_le(out, side.top_size)
            _write(out, side.away)
        _write(out, len(book.away_quotes))
        for (market, sign), away in book.away_quotes.items():
            _write(out, self._number(market) << 1 | (sign == SELL))
            _write(out, away.price)
            write_i64_le(out, away.size)
        _write(out, len(quotes))
        for quote in quotes:
            _write(out, self._number(quote.participant))
            write_u64_le(out, quote.quote_id)
        for side in (book.bids, book.asks):
            for level in side.levels:
                for interest in level.queue():
                    _write_side(out, interest, _place_of(interest, quotes))
        for place, quote in enumerate(quotes):
            _release(out, quote.bid, place)
            _release(out, quote.ask, place)
            quote.bid = quote.ask = None
        book.discard()
        return out.getvalue()

    def unpack(self, packed: bytes, book: Book, owner_of: Callable[[str], str]) -> list[Quote]:
        """Fills an empty book."""
        reader = _Reader(packed)
        for side in (book.bids, book.asks):
            side.top_price = reader.short()
            side.top_size = reader.long()
            side.away = reader.short()
        for _ in range(reader.short()):
            number = reader.short()
            key: tuple[str, int] = (self.names[number >> 1], SELL if number & 1 else BUY)
            book.away_quotes[key] = AwaySide(reader.short(), reader.long())
        quotes: list[Quote] = []
        owners: list[str] = []
        for _ in range(reader.short()):
            quote = Quote(book, self.names[reader.short()])
            quote.quote_id = reader.unsigned()
            quotes.append(quote)
            owners.append(owner_of(quote.participant))
        while reader.at < len(packed):
            head = reader.short()
            quote = quotes[head >> _FLAG_BITS]
            interest = _read_side(reader, head, book.asks if head & _SELLS else book.bids, quote)
            interest.owner = owners[head >> _FLAG_BITS]
            if head & _SELLS:
                quote.ask = interest
            else:
                quote.bid = interest
            if interest.open:
                interest.side.add(interest)
        return quotes

    def _number(self, name: str) -> i64:
        number = self._numbers.get(name)
        if number is None:
            number = self._numbers[name] = len(self.names)
            self.names.append(name)
        return number


@final
class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self.at: i64 = 0

    def short(self) -> int:
        self.at += 4
        return read_i32_le(self._data, self.at - 4)

    def long(self) -> i64:
        self.at += 8
        return read_i64_le(self._data, self.at - 8)

    def unsigned(self) -> int:
        self.at += 8
        return read_u64_le(self._data, self.at - 8)


def _is_settled(side: Interest | None) -> bool:
    """It rests, or has been traded out. Only a rebuilt day has any other, until that is reinstated."""
    return side is None or side.level is not None or not side.open


def _place_of(side: Interest, quotes: list[Quote]) -> i64:
    return 0 if side.quote is None else quotes.index(side.quote)


def _release(out: BytesWriter, side: Interest | None, place: i64) -> None:
    """Takes a side off its book, so that nothing points at it. If it was on none, it is written now."""
    if side is not None:
        if side.level is None:
            _write_side(out, side, place)
        side.side.remove(side)


def _write(out: BytesWriter, number: int) -> None:
    write_i32_le(out, number)


def _write_side(out: BytesWriter, side: Interest, place: i64) -> None:
    limit = side.limit
    plain = (
        side.rank == side.serial
        and side.price == side.display == limit
        and side.shown_price == abs(limit)
        and side.shown_size == side.open == side.quantity
        and not side.executed
        and not side.added_price
    )
    flags = (0 if plain else _IN_FULL) | (_POSTED_AT_LIMIT if side.posted_at_limit else 0)
    _write(out, place << _FLAG_BITS | flags | (_SELLS if side.side.sign == SELL else 0))
    write_i64_le(out, side.serial)
    _write(out, limit)
    _write(out, side.quantity)
    write_i64_le(out, side.displayed_since)
    _write(out, side.best_at_receipt)
    _write(out, side.threshold)
    _write(out, side.reference_price)
    _write(out, side.instances)
    if not plain:
        write_i64_le(out, side.rank)
        _write(out, side.price)
        _write(out, side.display)
        _write(out, side.shown_price)
        _write(out, side.shown_size)
        _write(out, side.open)
        _write(out, side.executed)
        _write(out, side.added_price)


def _read_side(reader: _Reader, flags: int, of: BookSide, quote: Quote) -> Interest:
    side = Interest(reader.long(), of, quote.participant, reader.short(), reader.short(), _MARKET_MAKER)
    side.quote = quote
    side.posted_at_limit = flags & _POSTED_AT_LIMIT != 0
    side.displayed_since = reader.long()
    side.best_at_receipt = reader.short()
    side.threshold = reader.short()
    side.reference_price = reader.short()
    side.instances = reader.short()
    if flags & _IN_FULL:
        side.rank = reader.long()
        side.price = reader.short()
        side.display = reader.short()
        side.shown_price = reader.short()
        side.shown_size = reader.short()
        side.open = reader.short()
        side.executed = reader.short()
        side.added_price = reader.short()
    else:
        side.price = side.display = side.limit
        side.shown_price, side.shown_size = abs(side.limit), side.open
    return side
