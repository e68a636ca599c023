"""One file of option chains: its series, their quotes, and what it says of the underlyings and the date."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from statistics import median_low
from typing import Final, NamedTuple

from bxsim.exchange.config import QuoteConfig, values
from bxsim.exchange.config.errors import show
from bxsim.exchange.config.sheet import LeftOut, Row, Sheet
from bxsim.exchange.config.spreadsheet import Hints
from bxsim.exchange.listing import calendar
from bxsim.exchange.market_files.columns import Columns, Right, layout
from bxsim.exchange.market_files.fields import DEFAULT_SIZE, Fields, Unusable
from bxsim.exchange.market_files.title_lines import read_title
from bxsim.protocol.symbols import OptionSymbol

_VOLATILITIES: Final = Decimal("0.02"), Decimal(20)  # vendors write less where they have found none
_TERMS: Final = ("series", "underlying", "root", "expiration", "strike", "right")
_PERCENT_FROM: Final = 5  # a file's median volatility, above which its figures are percentages


@dataclass(frozen=True)
class ChainHints(Hints):
    symbol: str | None = None
    date: dt.date | None = None
    expiration: dt.date | None = None
    right: Right | None = None
    size: int = DEFAULT_SIZE


class Entry(NamedTuple):
    """A series as one row has it."""

    line: int
    series: OptionSymbol
    underlying: str | None
    price: Decimal | None  # the underlying's
    date: dt.date | None
    quote: QuoteConfig
    open_interest: int


class Chain:
    """Raises ConfigError where the file is ambiguous or lacks a column."""

    def __init__(self, sheet: Sheet, rows: list[Row], hints: ChainHints, series_only: bool = False) -> None:
        self.sheet = sheet
        self.notes: list[str] = []
        self.left_out = LeftOut()
        self._hints = hints
        self._title = read_title(sheet, hints.decimal, hints.date_order)
        self._symbol = hints.symbol or self._title.symbol or ""
        halves = layout(sheet, rows, hints.columns)
        self.columns = [columns for _, columns in halves]
        self._fields = Fields(sheet, rows, self.columns, hints.decimal, hints.date_order)
        rights = [right for right, _ in halves]
        if len(halves) == 1:
            rights[0] = rights[0] or hints.right
        elif rights[0] is None and not {"series", "right"} & self.columns[0].keys():
            rights = self._rights_by_price(rows)
        self._require(self.columns[0], rights[0])
        if series_only:
            self.columns = [
                {name: at for name, at in each.items() if name in _TERMS} for each in self.columns
            ]
        self._dated = next((name for name in ("date", "time") if name in self.columns[0]), None)
        self._scale = self._volatility_scale(rows)
        entries = [
            entry
            for line, row in rows
            for right, columns in zip(rights, self.columns, strict=True)
            if (entry := self._entry(line, row, columns, right))
        ]
        if not entries:
            raise sheet.error(f"no row is a series; {'; '.join(self.left_out.sentences(3))}")
        self.entries = self._of_one_day(entries)
        self.date = self._date(rows)
        self.one_underlying = self._title.price is not None or bool(self._symbol)

    def _require(self, columns: Columns, right: Right | None) -> None:
        if "series" not in columns:
            lacking = {
                "underlying": ("root" in columns or self._symbol, ", or give --symbol"),
                "expiration": (self._hints.expiration, ", or give --expiration"),
                "strike": (False, ""),
                "right": (right, ", or give --right call or put"),
            }
            missing = [
                f"no column for the {name} (name it with --column {name}=TITLE{flag})"
                for name, (given, flag) in lacking.items()
                if name not in columns and not given
            ]
            if missing:
                raise self.sheet.error(f"there is no column of OCC symbols, and {', and '.join(missing)}")
        for side in ("bid", "ask"):
            if side not in columns:
                self.notes.append(
                    f"no column for the {side}, so no series has one: see --column {side}=TITLE"
                )
            elif f"{side}_size" not in columns and side == "ask":
                self.notes.append(f"no column for sizes, so each quote is for {self._hints.size}: see --size")

    def _rights_by_price(self, rows: list[Row]) -> list[Right | None]:
        """Nothing says which half of a row is the call. A call is worth less as the strike rises."""
        points = []
        for line, row in rows:
            self._fields.go_to(line, row, self.columns[0])
            with suppress(Unusable):
                if (strike := self._fields.number("strike")) and (ask := self._fields.number("ask")):
                    points.append((self._fields.text("expiration"), strike, ask))
        steps = [b[2] - a[2] for a, b in pairwise(sorted(points)) if a[0] == b[0] and a[1] < b[1]]
        puts_first = sum(each > 0 for each in steps) > sum(each < 0 for each in steps)
        self.notes.append(
            f"no title says which half of a row is the call: the {'right' if puts_first else 'left'} is"
        )
        return ["P", "C"] if puts_first else ["C", "P"]

    def _volatility_scale(self, rows: list[Row]) -> Decimal:
        """Some vendors write 0.25, and others 25% or 25."""
        found: list[Decimal] = []
        marked = False
        for line, row in rows[:: len(rows) // 500 + 1]:
            self._fields.go_to(line, row, self.columns[0])
            marked |= self._fields.text("volatility").endswith("%")
            with suppress(Unusable):
                found += filter(None, [self._fields.number("volatility")])
        return Decimal("0.01") if marked or (found and median_low(found) > _PERCENT_FROM) else Decimal(1)

    def _entry(self, line: int, row: list[str], columns: Columns, right: Right | None) -> Entry | None:
        fields = self._fields
        fields.go_to(line, row, columns)
        if len(self.columns) == 2 and self._half_is_empty(row, columns):
            return None
        try:
            series = fields.series(self._symbol, self._hints.expiration, right)
            names = values.root_and_underlying(fields.text("underlying") or self._symbol)
            price = fields.underlying_price() or self._title.price
            # A column of times alone is no date.
            dated = self._dated if self._dated and fields.text(self._dated)[:3].count(":") == 0 else None
            date = fields.date(dated) if dated and fields.has(dated) else None
        except Unusable as fault:
            if columns is self.columns[0] or fields.has("strike") or fields.has("series"):  # a footer once
                self.left_out.add(
                    "row" if len(self.columns) == 1 else "series", fault.reason, line, fault.value
                )
            return None
        bid = ask = volatility = None
        bid_size = ask_size = contracts = 0
        try:
            (bid, bid_size), (ask, ask_size) = fields.quote(self._hints.size)
        except Unusable as fault:
            self.left_out.add("quote", fault.reason, line, fault.value)
        try:
            contracts = fields.whole("open_interest") or 0
            volatility = (fields.number("volatility") or 0) * self._scale
        except Unusable as fault:
            self.left_out.add("figure", fault.reason, line, fault.value)
        usable = volatility and _VOLATILITIES[0] < volatility <= _VOLATILITIES[1]
        quote = QuoteConfig(
            series=str(series),
            bid=bid,
            bid_size=bid_size,
            ask=ask,
            ask_size=ask_size,
            volatility=round(volatility, 4) if volatility and usable else None,
        )
        return Entry(line, series, names and names[1], price, date, quote, contracts)

    def _half_is_empty(self, row: list[str], columns: Columns) -> bool:
        """A strike may have only a call or only a put."""
        other = self.columns[columns is self.columns[0]]
        own, others = (set(a.values()) - set(b.values()) for a, b in ((columns, other), (other, columns)))
        return not any(row[each] for each in own) and any(row[each] for each in others)

    def _of_one_day(self, entries: list[Entry]) -> list[Entry]:
        """A file of history has each series once a day."""
        wanted, days = self._hints.date, sorted({each.date for each in entries if each.date})
        if len({(each.series, each.date) for each in entries}) == len({each.series for each in entries}):
            return entries
        if wanted not in days:
            line = next(each.line for each in entries if each.date != entries[0].date)
            problem = f"the file has {len(days)} days, from {days[0]} to {days[-1]}; choose one with --date"
            raise self.sheet.error(problem, line, self.columns[0][self._dated or ""])
        for each in entries:
            if each.date != wanted:
                self.left_out.add("series", "of other days", each.line)
        return [each for each in entries if each.date == wanted]

    def _date(self, rows: list[Row]) -> dt.date | None:
        """The rows come first: a title line may give only the day on which the file was saved."""
        date = max((each.date for each in self.entries if each.date), default=None)
        date = date or self._date_by_time_left(rows)
        if date is None:
            if (date := self._title.date) is None:
                return None
            self.notes.append(f"a title line gives the date {date}: see --date")
        if reason := calendar.closed_reason(date):
            self.notes.append(f"{date} is {reason}, so the prices are those of the business day before")
        return calendar.business_day_on_or_before(date)

    def _date_by_time_left(self, rows: list[Row]) -> dt.date | None:
        """Only if every row gives the same business day, from at least two expirations."""
        columns, by_line = self.columns[0], dict(rows)
        name = next((each for each in ("days", "years") if each in columns), None)
        days: set[dt.date] = set()
        for entry in self.entries if name else ():
            self._fields.go_to(entry.line, by_line[entry.line], columns)
            with suppress(Unusable):
                if (left := self._fields.number(name or "")) is not None:
                    left *= 365 if name == "years" else 1
                    if left > 10_000 or abs(left - round(left)) > Decimal("0.05"):
                        return None
                    days.add(entry.series.expiration - dt.timedelta(round(left)))
        if len(days) != 1 or len({each.series.expiration for each in self.entries}) < 2:
            return None
        (date,) = days
        if date.year < 2000 or not calendar.is_business_day(date):
            return None
        title = show(self.sheet.titles[columns[name or ""]])
        self.notes.append(f"no column has the date, but {title} counts from {date} in every row")
        return date
