"""The book that a feed handler writes at the end, and the trading that gives it something to show."""

import csv
import io
from decimal import Decimal
from pathlib import Path
from random import Random
from typing import Any, Final

from bxsim.clients.certification import graded_venue
from bxsim.clients.certification.graded_venue import CALL
from bxsim.clients.certification.grader import Grader, Stage
from bxsim.clients.certification.transcript import Failure
from bxsim.clients.feeds import DepthClient, FeedClient
from bxsim.clients.quote_client import QuoteClient

Book = dict[tuple[int, str, Decimal], int]  # sizes, by instrument id, side and price

COLUMNS: Final = ["instrument_id", "side", "price", "size"]
_HOUSE: Final = graded_venue.HOUSE, graded_venue.HOUSE_PASSWORD
_LONG_FORM: Final = 70_000  # more contracts than a short form holds
_MOST_BYTES: Final = 1 << 20
_DIFFERENCES_SHOWN: Final = 5


async def trade_at_random(stage: Stage, random: Random) -> None:
    """Leaves each kind of change standing in some series, so that a handler that misreads it is found."""
    house = stage.house
    symbols = random.sample([each.symbol for each in house.series if each.symbol != CALL], 6)

    def size() -> int:
        return random.randint(10, 99)

    for symbol in symbols[:3]:
        offers = [await house.sell(symbol, size(), f"1.{cents}") for cents in (21, 22, 23, 24)]
        await house.buy(symbol, offers[0].open + random.randint(1, 4), "1.22")
        await house.replace(offers[1], quantity=offers[1].quantity - random.randint(1, 4))
        await house.replace(offers[2], quantity=size(), price="1.25")
        await house.cancel(offers[3])
    await house.buy(symbols[0], _LONG_FORM + size(), "1.05")
    async with QuoteClient(stage.address, *_HOUSE, participant=graded_venue.HOUSE_MAKER) as maker:
        for symbol in symbols[3:]:
            await maker.quote(symbol, bid="1.02", bid_size=size(), ask="1.30", ask_size=size())
        await maker.quote(symbols[3], bid="1.03", bid_size=size(), ask="1.29", ask_size=size())
        await maker.quote(symbols[4], bid="1.04", bid_size=size(), ask="1.28", ask_size=_LONG_FORM + size())
        await maker.quote(symbols[5])


async def published(stage: Stage) -> tuple[Book, int]:
    """The book by all of the feed so far, and the feed's next sequence number."""
    book: Book = {}
    if stage.port == "depth":
        async with DepthClient(stage.address, *_HOUSE) as depth:
            for series in depth.series:
                for side, levels in (("B", depth.bids(series.symbol)), ("S", depth.asks(series.symbol))):
                    book |= {(series.instrument_id, side, level.price): level.size for level in levels}
            return book, depth.next_sequence
    async with FeedClient(stage.address, *_HOUSE) as top:
        for series in top.series:
            best = top.best(series.symbol)
            for side, price, size in (("B", best.bid, best.bid_size), ("S", best.ask, best.ask_size)):
                if price is not None:
                    book[series.instrument_id, side, price] = size
        return book, top.next_sequence


async def grade(grader: Grader[Any], right: Book) -> None:
    path = grader.stage.book
    assert path

    def fault() -> str:
        try:
            return _differences(grader, read(path), right)
        except Failure as error:
            return str(error)

    # A program that is still running may be in the middle of writing.
    if not await grader.transcript.within(grader.patience, lambda: not fault()):
        raise Failure(fault())


def read(path: Path) -> Book:
    try:
        if path.exists() and not path.is_file():
            raise Failure(f"{path} is not a regular file.")
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            rows = list(csv.reader(io.StringIO(file.read(_MOST_BYTES), newline="")))
    except OSError as error:
        raise Failure(f"The book cannot be read from {path}: {error.strerror}.") from None
    except csv.Error as error:
        raise Failure(f"{path} is not CSV: {error}.") from None
    if not rows or [each.strip().lower() for each in rows[0]] != COLUMNS:
        raise Failure(f"The first line of {path} must be {','.join(COLUMNS)}.")
    book: Book = {}
    for number, row in enumerate(rows[1:], 2):
        if not "".join(row).strip():
            continue
        try:
            instrument_id, side, price, size = (each.strip() for each in row)
            if side not in ("B", "S") or not Decimal(price).is_finite() or int(size) < 0:
                raise ValueError
            level = int(instrument_id), side, Decimal(price)
        except (ValueError, ArithmeticError):
            raise Failure(f"Line {number} of {path} is not a row such as 5,B,1.05,20.") from None
        book[level] = book.get(level, 0) + int(size)
    return book


def _differences(grader: Grader[Any], written: Book, right: Book) -> str:
    symbols = {each.instrument_id: each.symbol for each in grader.house.series}
    wrong = [
        f"instrument {id} ({symbols.get(id, 'unknown')}) {'bid' if side == 'B' else 'offer'} {price} has "
        f"size {written.get(level, 0)}, not {right.get(level, 0)}"
        for level in sorted(written.keys() | right.keys())
        for id, side, price in [level]
        if written.get(level, 0) != right.get(level, 0)
    ]
    if not wrong:
        return ""
    more = f"; and {len(wrong) - _DIFFERENCES_SHOWN} more" if len(wrong) > _DIFFERENCES_SHOWN else ""
    return f"The program's book differs from the feed's: {'; '.join(wrong[:_DIFFERENCES_SHOWN])}{more}."
