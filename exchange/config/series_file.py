"""The file of series that `series_csv` names: each with its open interest and its away quote."""

import datetime as dt
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, Final

from msgspec.structs import replace

from bxsim.exchange.config.cells import NumberStyle
from bxsim.exchange.config.errors import Mistake, did_you_mean, show
from bxsim.exchange.config.listing_checks import check_quote
from bxsim.exchange.config.model import ClassConfig, QuoteConfig
from bxsim.exchange.config.sheet import LeftOut, Sheet, plain
from bxsim.exchange.config.tables import reader_of
from bxsim.exchange.config.values import Whole

COLUMNS: Final = (*QuoteConfig.__struct_fields__, "open_interest")
_NAMES: Final = {plain(name): name for name in COLUMNS}


def with_series(
    classes: Sequence[ClassConfig], path: Path, day: dt.date | None
) -> tuple[tuple[ClassConfig, ...], LeftOut]:
    """Raises ConfigError at the first mistake."""
    sheet, left_out = Sheet.read(path, lambda title: plain(title) in _NAMES), LeftOut()
    columns = _columns(sheet)
    rows = sheet.table()
    numbers = (row[index] for name, index in columns.items() if name != "series" for _, row in rows)
    style = NumberStyle(sheet.delimiter, numbers)
    readers = {name: cache(partial(_read, name, style)) for name in columns}
    owners = {root: each.symbol for each in classes for root in _roots(each)}
    found: dict[str, dict[str, tuple[QuoteConfig, int]]] = {each.symbol: {} for each in classes}
    today = f"{day:%y%m%d}" if day else ""
    for line, row in rows:
        try:
            given = {name: readers[name](row[index]) for name, index in columns.items() if row[index]}
            if (series := given.get("series")) is None:
                raise Mistake("expected an OCC symbol, got an empty cell", "series")
            if (root := series[:-15]) not in owners:
                raise Mistake(f"no class has the root {root}{did_you_mean(root, owners)}", "series")
            if series in found[owners[root]]:
                raise Mistake(f"{series} is already given", "series")
            contracts = given.pop("open_interest", 0)
            check_quote(quote := QuoteConfig(**given))
        except Mistake as mistake:
            raise sheet.error(f"{mistake.key[0]}: {mistake.problem}", line) from None
        if series[-15:-9] < today:
            left_out.add("series", f"that expired before {day}", line)
        else:
            found[owners[root]][series] = quote, contracts
    return tuple(_with(each, found[each.symbol]) for each in classes), left_out


def _columns(sheet: Sheet) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, title in enumerate(sheet.titles):
        name = _NAMES.get(plain(title))
        if not title or title.startswith("#"):
            continue
        if name is None or columns.setdefault(name, index) != index:
            expected = f"expected each of {', '.join(COLUMNS)} at most once, got {show(title)}"
            raise sheet.error(f"{expected}; `bxsim import` reads a vendor's chain")
    if "series" not in columns:
        raise sheet.error("expected a header with the column series; `bxsim import` reads a vendor's chain")
    return columns


def _read(name: str, style: NumberStyle, cell: str) -> Any:
    read: Callable[[object], object] = (
        Whole(0, 2**32 - 1) if name == "open_interest" else reader_of(QuoteConfig, name)
    )
    try:
        if name == "series":
            return read(cell)
        return read(style.whole(cell) if isinstance(read, Whole) else style.amount(cell))
    except Mistake as mistake:
        raise Mistake(mistake.problem, name) from None


def _roots(option_class: ClassConfig) -> list[str]:
    adjusted = (series[:-15] for each in option_class.adjusted for series in each.series[:1])
    return [option_class.symbol, *option_class.other_roots, *adjusted]


def _with(option_class: ClassConfig, rows: dict[str, tuple[QuoteConfig, int]]) -> ClassConfig:
    if not rows:
        return option_class
    standard = (option_class.symbol, *option_class.other_roots)
    series = dict.fromkeys([*option_class.series, *(each for each in rows if each[:-15] in standard)])
    held = {each: contracts for each, (_, contracts) in rows.items() if contracts}
    quotes = (quote for quote, _ in rows.values() if quote.bid or quote.ask or quote.volatility)
    return replace(
        option_class,
        series=tuple(series),
        open_interest=held | option_class.open_interest,
        quotes=(*option_class.quotes, *quotes),
    )
