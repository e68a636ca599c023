"""Reads a row's series, prices and sizes, for chains and recordings alike."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from typing import Final

from bxsim.exchange.config import values
from bxsim.exchange.config.cells import DECIMAL_FLAG, NOTHING, DecimalMark, NumberStyle
from bxsim.exchange.config.date_cells import DateOrder, DateStyle, readings
from bxsim.exchange.config.errors import Ambiguous, Mistake
from bxsim.exchange.config.model import MAX_SIZE
from bxsim.exchange.config.sheet import Row, Sheet
from bxsim.exchange.market_files.columns import RIGHTS, Columns, Right
from bxsim.exchange.market_files.symbols import option_symbol
from bxsim.protocol.symbols import OptionSymbol

DEFAULT_SIZE: Final = 10  # of a quote that has none in its file

_NUMBERS: Final = ("strike", "bid", "ask", "price", "underlying_bid", "underlying_ask", "volatility", "years")
_DATES: Final = ("expiration", "date", "time")
_CENT: Final = Decimal("0.01")
_NOISE: Final = Decimal("0.0005")  # what a float of 32 bits may have done to a price

Side = tuple[Decimal | None, int]
"""A price and a size."""


class Unusable(Exception):
    """A row, or its quote, must be left out. The reason follows a noun, as in "3 quotes with no size"."""

    def __init__(self, reason: str, value: str = "") -> None:
        self.reason = reason
        self.value = value


class Fields:
    """`rows` settle the decimal mark and the order of dates. An ambiguous cell raises ConfigError."""

    def __init__(
        self,
        sheet: Sheet,
        rows: Sequence[Row],
        halves: Sequence[Columns],
        decimal: DecimalMark | None,
        date_order: DateOrder | None,
        hints: tuple[str, str] = (DECIMAL_FLAG, ", or give --date-order mdy or dmy"),
    ) -> None:
        def cells(names: Sequence[str]) -> Iterator[str]:
            places = {each[name] for each in halves for name in names if name in each}
            return (row[index].rstrip("% ") for index in places for _, row in rows if index < len(row))

        self._sheet = sheet
        self._decimal_hint = hints[0]
        self._style = NumberStyle(sheet.delimiter, cells(_NUMBERS), decimal)
        self._number = lru_cache(1 << 16)(self._style.number)
        self._symbol = lru_cache(1 << 16)(option_symbol)
        self._dates = DateStyle(cells(_DATES), date_order or _order_by_symbols(rows, halves[0]), hints[1])
        self._line, self._row, self._columns = 0, [""], halves[0]

    def go_to(self, line: int, row: list[str], columns: Columns) -> None:
        self._line, self._row, self._columns = line, row, columns

    def text(self, name: str) -> str:
        """Empty if there is no such column."""
        index = self._columns.get(name, len(self._row))
        return self._row[index] if index < len(self._row) else ""

    def has(self, name: str) -> bool:
        return self.text(name).lower() not in NOTHING

    def number(self, name: str) -> Decimal | None:
        if not self.has(name):
            return None
        try:
            number = self._number(self.text(name).rstrip("% "))
        except Mistake as mistake:
            problem = mistake.problem + self._decimal_hint
            raise self._sheet.error(problem, self._line, self._columns[name]) from None
        if number is None or number < 0:
            raise self._unreadable(name)
        return number

    def whole(self, name: str) -> int | None:
        if not self.has(name):
            return None
        if (text := self.text(name)).isascii() and text.isdigit() and len(text) < 10:
            return int(text)
        with self._reading(name, self._decimal_hint):
            return values.Whole(0, 2**32 - 1)(self._style.whole(text))

    def date(self, name: str) -> dt.date:
        with self._reading(name):
            return self._dates.date(self.text(name))

    def series(self, root: str, expiration: dt.date | None, right: Right | None) -> OptionSymbol:
        """From its symbol, or else its columns. The arguments stand in for columns that the file lacks."""
        if "series" in self._columns:
            if (series := self._symbol(self.text("series"))) is None:
                raise Unusable(
                    "with no option's symbol", self.text("series") or next(filter(None, self._row))
                )
            if self.has("strike") and abs((self.number("strike") or 0) - series.strike) >= _CENT:
                raise Unusable("whose symbol and strike differ", self.text("series"))
            return series
        if not (strike := self.number("strike")):
            raise Unusable("with no strike", next(filter(None, self._row)))
        right = RIGHTS.get(self.text("right").lower()) if "right" in self._columns else right
        if right is None:
            raise self._unreadable("right")
        ticker = self.text("root") or self.text("underlying") or root
        if (names := values.root_and_underlying(ticker)) is None:
            raise Unusable("with no symbol that a class can have", ticker)
        if expiration is None or "expiration" in self._columns:
            expiration = self.date("expiration")
        if not Decimal("0.001") <= strike <= values.HIGHEST_PRICE or not 2000 <= expiration.year < 2100:
            raise Unusable("that no OCC symbol can name", f"{expiration} {strike}")
        return OptionSymbol(names[0], expiration, round(strike, 3), right)

    def quote(self, size: int) -> tuple[Side, Side]:
        """A price or a size of zero is an empty side. `size` stands in for one that is not given."""
        (bid, _), (ask, _) = sides = self._side("bid", size), self._side("ask", size)
        if bid and ask and bid >= ask:
            raise Unusable("whose bid is not below the ask", f"{bid} x {ask}")
        return sides

    def underlying_price(self, name: str = "price") -> Decimal | None:
        """To the nearest cent. The middle of the underlying's bid and ask stands in for it."""
        price = self.number(name)
        if not price and (bid := self.number("underlying_bid")) and (ask := self.number("underlying_ask")):
            price = (bid + ask) / 2
        if price and not _CENT <= price <= values.HIGHEST_PRICE:
            raise Unusable("whose underlying's price is outside $0.01 to $99,999.99", str(price))
        return price.quantize(_CENT, ROUND_HALF_UP) if price else None

    def _side(self, name: str, default_size: int) -> Side:
        exact, size = self.number(name), self.whole(f"{name}_size")
        if not exact or size == 0:
            return None, 0
        if (
            not _CENT / 2 < exact <= values.HIGHEST_PRICE
            or abs((price := exact.quantize(_CENT)) - exact) > _NOISE
        ):
            raise Unusable("with a price that is not whole cents up to $99,999.99", self.text(name))
        if size is not None and size > MAX_SIZE:
            raise Unusable(f"with a size above {MAX_SIZE:,}", str(size))
        return price, size or default_size

    @contextmanager
    def _reading(self, name: str, hint: str = "") -> Iterator[None]:
        try:
            yield
        except Ambiguous as doubt:
            raise self._sheet.error(doubt.problem + hint, self._line, self._columns[name]) from None
        except Mistake:
            raise self._unreadable(name) from None

    def _unreadable(self, name: str) -> Unusable:
        return Unusable(f'whose "{self._sheet.titles[self._columns[name]]}" cannot be read', self.text(name))


def _order_by_symbols(rows: Sequence[Row], columns: Columns) -> DateOrder | None:
    """An option's symbol has its expiration too, and so shows how the file writes a date."""
    if "series" in columns and "expiration" in columns:
        for _, row in rows:
            if len(row) > max(columns.values()) and (days := readings(row[columns["expiration"]])):
                series = option_symbol(row[columns["series"]])
                orders = [order for order, day in days.items() if series and day == series.expiration]
                if len(orders) == 1:
                    return orders[0]
    return None
