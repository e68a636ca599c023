"""The displayed book, rebuilt from Depth of Market messages. No I/O."""

from decimal import Decimal
from typing import NamedTuple

import msgspec

from bxsim.protocol import depth
from bxsim.protocol.message import Message


class Level(NamedTuple):
    price: Decimal
    size: int


class Interest(msgspec.Struct, frozen=True):
    """An order or one side of a quote. `side` and `capacity` are wire codes; a quote's capacity is `M`."""

    reference: int
    side: str
    price: Decimal
    size: int
    capacity: str
    is_quote: bool


class DepthBook:
    """Every series' book, by instrument id. A message that contradicts the book raises ValueError."""

    def __init__(self) -> None:
        self._books: dict[int, dict[int, Interest]] = {}  # each by reference

    def bids(self, instrument_id: int) -> list[Level]:
        """The total size at each price, best first."""
        return self._levels(instrument_id, "B")

    def asks(self, instrument_id: int) -> list[Level]:
        return self._levels(instrument_id, "S")

    def interest(self, instrument_id: int, side: str) -> list[Interest]:
        """What is displayed on side `B` or `S`, by price and then time."""
        shown = [
            each for each in self._books.get(instrument_id, {}).values() if each.side == side and each.size
        ]
        # A snapshot has the orders before the quotes, but references rise with time.
        return sorted(shown, key=lambda each: (-each.price if side == "B" else each.price, each.reference))

    def _levels(self, instrument_id: int, side: str) -> list[Level]:
        sizes: dict[Decimal, int] = {}
        for each in self.interest(instrument_id, side):
            sizes[each.price] = sizes.get(each.price, 0) + each.size
        return [Level(*level) for level in sizes.items()]

    def clear(self) -> None:
        self._books.clear()

    def apply(self, message: Message) -> None:
        """Takes any message of the feed, and ignores those that do not change a book."""
        if not isinstance(message, depth.InstrumentMessage):
            return
        book = self._books.setdefault(message.instrument_id, {})
        match message:
            case depth.AddOrderShort() | depth.AddOrderLong():
                price, size = message.price, message.volume
                _add(book, Interest(message.reference, message.side, price, size, message.capacity, False))
            case depth.AddQuoteShort() | depth.AddQuoteLong():
                _add_quote(book, message)
            case depth.QuoteReplaceShort() | depth.QuoteReplaceLong():
                _remove_quote(book, message.original_bid_reference, message.original_ask_reference)
                _add_quote(book, message)
            case depth.QuoteDelete():
                _remove_quote(book, message.bid_reference, message.ask_reference)
            case depth.Executed() | depth.ExecutedWithPrice() | depth.Cancel():
                _reduce(book, _find(book, message.reference), message.volume)
            case depth.ReplaceShort() | depth.ReplaceLong():
                old = book.pop(_find(book, message.original_reference).reference)
                price, size = message.price, message.volume
                _add(book, Interest(message.reference, old.side, price, size, old.capacity, old.is_quote))
            case depth.Change():
                old = _find(book, message.reference)
                book[old.reference] = msgspec.structs.replace(old, price=message.price, size=message.volume)
            case depth.Delete():
                del book[_find(book, message.reference).reference]


def _find(book: dict[int, Interest], reference: int) -> Interest:
    if reference not in book:
        raise ValueError(f"reference {reference} is not on the book")
    return book[reference]


def _add(book: dict[int, Interest], interest: Interest) -> None:
    if interest.reference in book:
        raise ValueError(f"reference {interest.reference} is already on the book")
    if interest.size:
        book[interest.reference] = interest


def _add_quote(
    book: dict[int, Interest],
    quote: depth.AddQuoteShort | depth.AddQuoteLong | depth.QuoteReplaceShort | depth.QuoteReplaceLong,
) -> None:
    _add(book, Interest(quote.bid_reference, "B", quote.bid_price, quote.bid_size, "M", True))
    _add(book, Interest(quote.ask_reference, "S", quote.ask_price, quote.ask_size, "M", True))


def _remove_quote(book: dict[int, Interest], *references: int) -> None:
    for reference in references:
        book.pop(reference, None)  # a side may have been empty, or have traded out


def _reduce(book: dict[int, Interest], interest: Interest, volume: int) -> None:
    if volume > interest.size:
        raise ValueError(f"reference {interest.reference} has {interest.size} contracts, not {volume}")
    if volume == interest.size:
        del book[interest.reference]
    else:
        book[interest.reference] = msgspec.structs.replace(interest, size=interest.size - volume)
