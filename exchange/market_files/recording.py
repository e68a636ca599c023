"""A CSV file of timed away quotes and underlying prices, read a row at a time."""

import datetime as dt
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import Final, NamedTuple
from zlib import crc32

from bxsim.exchange.config import values
from bxsim.exchange.config.date_cells import DateOrder, date_and_time
from bxsim.exchange.config.errors import Mistake
from bxsim.exchange.config.sheet import Sheet, plain
from bxsim.exchange.config.text import read_lines
from bxsim.exchange.listing.calendar import EASTERN
from bxsim.exchange.market_files.columns import layout, meaning
from bxsim.exchange.market_files.fields import DEFAULT_SIZE, Fields, Side, Unusable
from bxsim.exchange.market_files.symbols import option_symbol
from bxsim.protocol.symbols import OptionSymbol

SECOND: Final = 1_000_000_000
DAY: Final = 24 * 3600 * SECOND

_SAMPLE: Final = 1000  # rows that settle the columns, the decimal mark and the order of dates
_PRICES: Final = ("price", "last", "lastprice")  # in a row of an underlying's own
_CLOCK: Final = re.compile(
    r"(\d\d?:\d\d(?::\d\d)?)(?:[.,](\d{1,9}))? *([ap]m)? *(?:(z|utc|gmt)|([+-]\d\d):?(\d\d)?|e[sd]?t)?",
    re.I | re.A,
)
_SINCE_1970: Final = re.compile(r"(\d{10})(?:[.,](\d{1,9})|(\d{3}|\d{6}|\d{9}))?", re.ASCII)
_HINTS: Final = ("", ", or set date_order under [playback] to mdy or dmy")


class Quoted(NamedTuple):
    series: OptionSymbol
    market: str  # empty for the venue's first
    bid: Side
    ask: Side


class Priced(NamedTuple):
    name: str  # of the underlying, or a root
    price: Decimal
    bid: Decimal | None
    ask: Decimal | None


class Moment(NamedTuple):
    """One row."""

    line: int
    time: int  # nanoseconds on New York's calendar: the date's ordinal in days, and the time of day
    changes: list[Priced | Quoted | Unusable]


class Untimed(NamedTuple):
    line: int
    fault: Unusable


class Recording:
    """Raises ConfigError for a header that will not do, and while it is read for an ambiguous cell."""

    def __init__(self, path: Path, date_order: DateOrder | None) -> None:
        self._lines = read_lines(path)
        self._sheet = sheet = Sheet(
            self._lines, str(path), lambda title: meaning(title) or plain(title) in _PRICES
        )
        rows = sheet.rows()
        sample = list(islice(rows, _SAMPLE))
        self._rows = chain(sample, rows)
        # By its first rows, so that a file which has been moved stays the same one.
        self.identity = f"{crc32(repr([sheet.titles, sample]).encode()):08x}"
        halves, titles = layout(sheet, sample, {}), [plain(each) for each in sheet.titles]
        self._right, self._columns = halves[0]
        columns = self._columns
        if "strike" not in columns:  # the first rows may all be underlyings', so the cells cannot tell
            symbols = [at for at, each in enumerate(sheet.titles) if (meaning(each) or "-")[0] == "series"]
            if (place := next(iter(symbols), columns.get("underlying"))) is not None:
                columns.setdefault("series", place)
        if "time" not in columns and "date" in columns:
            columns["time"] = columns.pop("date")
        if own := next((each for each in _PRICES if each in titles), None):
            columns["own_price"] = titles.index(own)
        self._require(len(halves), bool(sample))
        self._fields = Fields(sheet, sample, [columns], None, date_order, _HINTS)

    def skip(self, rows: int) -> None:
        next(islice(self._rows, rows, rows), None)

    def close(self) -> None:
        self._lines.close()

    def __iter__(self) -> Iterator[Moment | Untimed]:
        for line, row in self._rows:
            self._fields.go_to(line, row, self._columns)
            try:
                moment = Moment(line, self._time(), [])
            except Unusable as fault:
                yield Untimed(line, fault)
                continue
            try:
                if any(row[len(self._sheet.titles) :]):
                    raise Unusable("with more cells than the header")
                moment.changes.extend(self._changes())  # those before a fault are kept
            except Unusable as fault:
                moment.changes.append(fault)
            yield moment

    def _require(self, series_on_a_row: int, has_rows: bool) -> None:
        columns = self._columns
        by_terms = {"expiration", "strike", "right"} <= columns.keys() and {
            "underlying",
            "root",
        } & columns.keys()
        for met, problem in (
            ("time" in columns, "expected a header with a column time"),
            (
                "series" in columns or by_terms,
                "expected a column symbol, or underlying, expiration, strike and type",
            ),
            (
                {"bid", "ask"} <= columns.keys() or {"price", "own_price"} & columns.keys(),
                "expected the columns bid and ask, or price",
            ),
            (series_on_a_row == 1, "expected one series on a row, not a call and a put"),
            (has_rows, "expected at least one row below the header"),
        ):
            if not met:
                raise self._sheet.error(problem)

    def _changes(self) -> Iterator[Priced | Quoted]:
        fields, columns = self._fields, self._columns
        symbol = fields.text("series")
        if not (_is_option(symbol) if "series" in columns else fields.has("strike")):
            yield self._underlyings_own(symbol or fields.text("underlying") or fields.text("root"))
            return
        series = fields.series("", None, self._right)
        if price := fields.underlying_price():
            yield Priced(series.root, price, *self._spread("underlying_bid", "underlying_ask"))
        if not {"bid", "ask"} <= columns.keys():
            raise Unusable("of a series, in a file with no bid and ask", symbol)
        yield Quoted(series, fields.text("market"), *fields.quote(DEFAULT_SIZE))

    def _underlyings_own(self, name: str) -> Priced:
        fields, names = self._fields, values.root_and_underlying(name)
        if names is None:
            raise Unusable("with no symbol of a series or an underlying", name)
        bid, ask = self._spread("bid", "ask")
        price = fields.underlying_price("own_price") or fields.underlying_price()
        if price is None and bid and ask:
            price = round((bid + ask) / 2, 2)
        if price is None:
            raise Unusable("of an underlying, with no price", name)
        return Priced(names[0], price, bid, ask)

    def _spread(self, *names: str) -> tuple[Decimal | None, Decimal | None]:
        bid, ask = (self._fields.number(name) for name in names)
        usable = bid and ask and Decimal("0.01") <= bid <= ask <= values.HIGHEST_PRICE
        return (round(bid, 2), round(ask, 2)) if bid and ask and usable else (None, None)

    def _time(self) -> int:
        fields = self._fields
        cell = fields.text("time")
        if match := _SINCE_1970.fullmatch(cell):
            return _in_new_york(int(match[1])) + int((match[2] or match[3] or "").ljust(9, "0"))
        day, clock = date_and_time(cell)
        match = _CLOCK.fullmatch(clock)
        if match is None or (seconds := _seconds(match[1] + (match[3] or ""))) is None:
            raise Unusable("with no time that can be read", cell)
        date = fields.date("time") if day else fields.date("date") if fields.has("date") else None
        fraction = int((match[2] or "").ljust(9, "0"))
        if match[4] or match[5]:
            if date is None:
                raise Unusable("with a time zone and no date", cell)
            hours = match[5] or "+0"
            offset = int(hours) * 3600 + int(hours[0] + (match[6] or "0")) * 60
            return _in_new_york((date - dt.date(1970, 1, 1)).days * 86_400 + seconds - offset) + fraction
        return (date.toordinal() * DAY if date else 0) + seconds * SECOND + fraction


@lru_cache(1 << 16)
def _is_option(symbol: str) -> bool:
    return option_symbol(symbol) is not None


@lru_cache(64)
def _seconds(clock: str) -> int | None:
    try:
        time = values.time(clock)
    except Mistake:
        return None
    return time.hour * 3600 + time.minute * 60 + time.second


@lru_cache(64)
def _in_new_york(since_1970: int) -> int:
    moment = dt.datetime.fromtimestamp(since_1970, EASTERN)
    return moment.toordinal() * DAY + (moment.hour * 3600 + moment.minute * 60 + moment.second) * SECOND
