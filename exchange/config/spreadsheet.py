"""Classes from a CSV file: a list of one's own, a screener's download or a fund's holdings."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from typing import Final

from bxsim.exchange.config import cells, values
from bxsim.exchange.config.cells import DecimalMark, NumberStyle
from bxsim.exchange.config.checks import MAX_CLASSES
from bxsim.exchange.config.date_cells import DateOrder, DateStyle
from bxsim.exchange.config.errors import Ambiguous, ConfigError, Mistake, show
from bxsim.exchange.config.model import ClassConfig
from bxsim.exchange.config.sheet import LeftOut, Row, Sheet, counted, plain
from bxsim.exchange.config.tables import read_table

COLUMNS: Final = tuple(
    name
    for name in ClassConfig.__struct_fields__
    if name not in ("atr", "open_interest", "adjusted", "quotes")
)
_ALIASES: Final = {
    **dict.fromkeys(("ticker", "tickersymbol", "stocksymbol", "holdingticker", "root"), "symbol"),
    **dict.fromkeys(("last", "lastprice", "lastsale", "lastsaleprice", "currentprice"), "price"),
    **dict.fromkeys(("latest", "priceintraday", "marketprice", "regularmarketprice", "shareprice"), "price"),
    "prevclose": "previous_close",
    "volume": "average_daily_volume",
    "adv": "average_daily_volume",
    "type": "kind",
    "programmes": "programs",
}
_NAMES: Final = {name.replace("_", ""): name for name in COLUMNS} | _ALIASES
_CLOSES: Final = ("close", "closeprice", "closingprice", "closelast", "lastclose", "adjclose")
# Titles by which a download about shares is known from a list of one's own.
_OF_SHARES: Final = re.compile(
    r".*((?<!ex)change|chg|marketcap|marketvalue|lastsale|weight).*|high|low|shares|peratio"
)
_CENT: Final = Decimal("0.01")


@dataclass(frozen=True)
class Hints:
    """What the flags of `bxsim import` say about a file."""

    columns: Mapping[str, str] = field(default_factory=dict)  # titles, by what they hold
    prices: Mapping[str, Decimal] = field(default_factory=dict)  # by root; under "" for any without one
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None


class StockList:
    """Raises ConfigError at the first mistake. Without `hints`, no message names a flag."""

    def __init__(self, sheet: Sheet, hints: Hints | None = None, rows: list[Row] | None = None) -> None:
        self.classes: dict[int, ClassConfig] = {}  # by line
        self.notes: list[str] = []  # on how it was read
        self.left_out = LeftOut()
        self.sheet = sheet
        self._flags = hints is not None
        self._hints = hints = hints or Hints()
        self._download = any(_OF_SHARES.fullmatch(plain(each)) for each in sheet.titles if each[:1] != "#")
        self.columns = self._columns()
        rows = rows or sheet.table(MAX_CLASSES, "classes")
        self._numbers = NumberStyle(sheet.delimiter, self._cells(rows, *cells.NUMBERS), hints.decimal)
        self._dates = DateStyle(self._cells(rows, *cells.DATES), hints.date_order)
        self._rounded: list[int] = []
        self._taken: set[str] = set()
        for line, row in rows:
            self._add(line, row)
        if self._rounded:
            prices = counted(len(self._rounded), "price")
            self.notes.append(f"rounded {prices} to the cent, the first on line {self._rounded[0]}")
        if not self.classes:
            raise sheet.error(f"no row is a class; {'; '.join(self.left_out.sentences(3))}")

    def _cells(self, rows: list[Row], *names: str) -> list[str]:
        return [row[self.columns[name]] for name in names if name in self.columns for _, row in rows]

    def _columns(self) -> dict[str, int]:
        sheet, titles = self.sheet, [plain(each) for each in self.sheet.titles]
        columns = given_columns(sheet, {k: v for k, v in self._hints.columns.items() if k in COLUMNS})
        chosen, unknown = set(columns), []
        for index, title in enumerate(sheet.titles):
            name = _NAMES.get(titles[index])
            if not title or title.startswith("#") or index in columns.values():
                continue
            if name is None or name in chosen or (self._download and name == "series"):
                unknown.append(index)
            elif name in columns:
                flag = f"; choose with --column {name}={show(title)}" * self._flags
                raise sheet.error(f"{show(title)} is a second column for {name}{flag}")
            else:
                columns[name] = index
        if "symbol" not in columns and "underlying" in columns:
            columns["symbol"] = columns.pop("underlying")
        if "price" not in columns and (close := next((each for each in _CLOSES if each in titles), None)):
            columns["price"] = titles.index(close)
        self._require(columns)
        self._leave_out([index for index in unknown if index not in columns.values()])
        volume = columns.get("average_daily_volume")
        if volume is not None and "average_daily_volume" not in chosen:
            self._settle_volume(columns, volume, bool(unknown))
        return columns

    def _require(self, columns: dict[str, int]) -> None:
        missing = [name for name in ("symbol", "price") if name not in columns]
        if missing and not (missing == ["price"] and self._hints.prices):
            problem = (
                "expected a header with the columns symbol and price, parted by commas, semicolons or tabs"
            )
            flags = f"; name it with --column {missing[0]}=TITLE" + ", or give --price" * (
                missing[0] == "price"
            )
            raise self.sheet.error(f"{problem}, and found no column for {missing[0]}{flags * self._flags}")

    def _leave_out(self, unknown: list[int]) -> None:
        """In a list of one's own, a title that is nearly a key is taken for a slip."""
        titles = [self.sheet.titles[index] for index in unknown]
        mute = "start its title with # to leave it out without a word"
        if self._download:
            self.notes += [f"left out the columns {', '.join(map(show, titles))}"] * bool(titles)
            return
        for title in titles:
            if near := difflib.get_close_matches(plain(title)[:40], _NAMES, n=1, cutoff=0.8):
                problem = f'unknown column {show(title)}; did you mean "{_NAMES[near[0]]}"? If not, {mute}'
                raise self.sheet.error(problem)
            self.notes.append(f"the unknown column {show(title)} is left out; {mute}")

    def _settle_volume(self, columns: dict[str, int], index: int, other_columns: bool) -> None:
        """Only a class's programs use the volume, so beside them it is meant as option contracts."""
        title, name = self.sheet.titles[index], "average_daily_volume"
        if title.lower() != name:
            if self._download or (other_columns and "programs" not in columns):
                del columns[name]
                self.notes.append(
                    f"{show(title)} is taken for shares and left out; title option volume {name}"
                )
            elif "programs" not in columns and plain(title) == "volume":
                self.notes.append(f"{show(title)} is taken for option contracts; if it is shares, remove it")

    def _add(self, line: int, row: list[str]) -> None:
        titles = self.sheet.titles
        for index, cell in enumerate(row):
            if cell and not titles[index] and not self._download and not (index == 0 and cell.isdigit()):
                raise self.sheet.error(f"{show(cell)} is in a column with no title", line)  # but row numbers
        written = {name: row[index] for name, index in self.columns.items() if row[index]}
        symbol = written.pop("symbol", "")
        try:
            terms = self._symbol_and_price(line, symbol, written.pop("price", ""), row)
            if isinstance(terms, str):
                self.left_out.add("row", terms, line, symbol or next(filter(None, row)))
                return
            if self._download and written.get("kind", "").lower() not in ("etf", "etn"):
                written.pop("kind", None)  # such as "Common Stock"
            found = read_table(ClassConfig, terms | cells.typed(written, self._numbers, self._dates))
        except Mistake as mistake:
            flag = (
                ", or give --date-order mdy or dmy" if mistake.key[0] in cells.DATES else cells.DECIMAL_FLAG
            )
            problem = mistake.problem + flag * (self._flags and isinstance(mistake, Ambiguous))
            raise ConfigError(self.sheet.source, problem, mistake.key[:1], line) from None
        self._taken.add(found.symbol)
        self.classes[line] = found

    def _symbol_and_price(self, line: int, symbol: str, cell: str, row: list[str]) -> dict[str, object] | str:
        """Or the reason why the row cannot be a class."""
        names = values.root_and_underlying(symbol)
        if names is None or symbol.lower() == "total":
            return "with no symbol that a class can have"
        root, underlying = names
        for title, holding in zip(self.sheet.titles, row, strict=True):
            if (
                title[:5].lower() == "asset"
                and plain(title) == "assetclass"
                and "equit" not in holding.lower()
            ):
                return "whose asset class is not equity"
        try:
            exact = self._hints.prices.get(root) or self._numbers.number(cell) or self._hints.prices.get("")
        except Mistake as mistake:
            mistake.key = ("price",)
            raise
        if exact is None or not _CENT / 2 <= exact <= values.HIGHEST_PRICE:
            return "with no price" if exact is None else "with a price outside $0.01 to $99,999.99"
        if root in self._taken:
            return "with a symbol that an earlier row has"
        price = exact.quantize(_CENT, ROUND_HALF_UP)
        self._rounded += [line] * (price != exact)
        return {"symbol": root, "price": price, "underlying": None if underlying == root else underlying}


def is_title(title: str) -> bool:
    return plain(title) in _NAMES or plain(title) in _CLOSES


def given_columns(sheet: Sheet, titles: Mapping[str, str]) -> dict[str, int]:
    """The places of the columns that --column names. Where a title repeats, the first."""
    known = [plain(each) for each in sheet.titles]
    for name, title in titles.items():
        if plain(title) not in known:
            raise sheet.error(f"there is no column {show(title)}, which --column gives for {name}")
    return {name: known.index(plain(title)) for name, title in titles.items()}
