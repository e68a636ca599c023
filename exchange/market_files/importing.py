"""Makes a venue of chains and lists of stocks, and an account of what it read."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from statistics import median_low
from typing import Any

from msgspec.structs import replace

from bxsim.exchange.config import ClassConfig, ConfigError, spreadsheet
from bxsim.exchange.config.errors import did_you_mean, show
from bxsim.exchange.config.sheet import Sheet, counted
from bxsim.exchange.config.spreadsheet import StockList
from bxsim.exchange.market_files import classes, columns
from bxsim.exchange.market_files.chain import Chain, ChainHints, Entry
from bxsim.exchange.market_files.classes import Gathered, Mpv


@dataclass(frozen=True)
class Options(ChainHints):
    mpv: Mpv | None = None
    contract_sizes: Mapping[str, int] = field(default_factory=dict)  # by adjusted root
    only: Sequence[str] = ()  # roots; none: all


def read_file(path: Path, hints: ChainHints) -> Chain | StockList:
    given = set(hints.columns.values())
    sheet = Sheet.read(
        path, lambda title: columns.meaning(title) or spreadsheet.is_title(title) or title in given
    )
    if not sheet.titles:
        raise sheet.error(
            "expected a header in the first 50 lines: a chain's, with an option's symbol or a strike, or a "
            "list's, with a symbol and a price. Name other titles as in --column strike=TITLE"
        )
    rows = sheet.table()
    if columns.is_chain(sheet, rows) or "strike" in hints.columns:
        return Chain(sheet, rows, hints)
    return StockList(sheet, hints, rows)


class Imported:
    """Raises ConfigError if the files are ambiguous, or lack something that no flag gives."""

    def __init__(self, paths: Sequence[Path], options: Options) -> None:
        self._options = options
        self._files = [read_file(each, options) for each in paths]
        chains = [each for each in self._files if isinstance(each, Chain)]
        self.listed = self._stocks()  # whose chains the listing rules make
        self._notes: list[str] = []
        gathered = [each for each in classes.gather(chains, options.contract_sizes) if each.entries]
        self._check_names(gathered)
        if options.only:
            self.listed = {symbol: each for symbol, each in self.listed.items() if symbol in options.only}
            gathered = [each for each in gathered if self._named(each, options.only)]
        self.date = options.date or self._date(chains)
        self._ask_for_what_lacks(chains, gathered)
        self._drop_expired(chains, gathered)
        self.entries: list[Entry] = []  # in the directory's order
        self.tables: list[dict[str, Any]] = []  # of the classes that have given series
        self._summaries: list[str] = []
        for each in gathered:
            if each.entries:
                self._add(each)
        if not self.tables and not self.listed:
            reasons = [reason for each in self._files for reason in each.left_out.sentences(3)]
            raise ConfigError(str(paths[0]), f"no series is left to list; {'; '.join(reasons)}")

    def account(self, most: int | None) -> Iterator[str]:
        """What was read and what was left out. `most` bounds the lines that a sentence names."""
        for file in self._files:
            sheet = file.sheet
            if isinstance(file, Chain):
                shape = "a call and a put" if len(file.columns) == 2 else "a series"
                yield f"{sheet.source}: a chain of {len(file.entries):,} series, with {shape} on each row"
                places = [
                    each for each in file.columns[0].items() if each[0] not in ("market", "days", "years")
                ]
            else:
                yield f"{sheet.source}: a list of {counted(len(file.classes), 'stock')}"
                places = list(file.columns.items())
            places.sort(key=lambda each: each[1])
            yield "  read " + ", ".join(f"{name} from {show(sheet.titles[index])}" for name, index in places)
            yield from (f"  {each}" for each in (*file.notes, *file.left_out.sentences(most)))
        yield from self._summaries
        if self.listed:
            yield f"{counted(len(self.listed), 'class')} with chains by the listing rules"
        yield from self._notes
        yield f"The first day is {self.date or 'the day on which the venue starts'}."

    def _stocks(self) -> dict[str, ClassConfig]:
        found: dict[str, ClassConfig] = {}
        for file in self._files:
            for line, each in file.classes.items() if isinstance(file, StockList) else ():
                if each.symbol in found:
                    file.left_out.add("row", "with a symbol that an earlier file has", line, each.symbol)
                else:
                    found[each.symbol] = replace(each, mpv=self._options.mpv or each.mpv)
        return dict(sorted(found.items()))

    def _check_names(self, gathered: list[Gathered]) -> None:
        """A flag that names nothing is a slip."""
        known = {*self.listed, *(name for each in gathered for name in _names(each))}
        options = self._options
        for flag, names in (
            ("--only", options.only),
            ("--price", options.prices),
            ("--contract-size", options.contract_sizes),
        ):
            for name in names:
                if name and name not in known:
                    raise ConfigError(flag, f"no file has {name}{did_you_mean(name, known)}")

    def _named(self, gathered: Gathered, names: Sequence[str]) -> bool:
        return not set(_names(gathered)).isdisjoint(names)

    def _date(self, chains: list[Chain]) -> dt.date | None:
        dated = {each.date: each for each in chains if each.date}
        if len(dated) > 1:
            (first, one), (second, other), *_ = dated.items()
            problem = f"its date is {second}, and that of {one.sheet.source} is {first}; choose with --date"
            raise ConfigError(other.sheet.source, problem)
        return next(iter(dated), None)

    def _price(self, gathered: Gathered, alone: bool) -> Decimal | None:
        """`alone`: it is the only class, so a --price with no symbol can only mean it."""
        given, symbol = self._options.prices, gathered.symbol()
        if price := next((given[name] for name in (*_names(gathered), *[""] * alone) if name in given), None):
            return price
        if prices := [each.price for each in gathered.entries.values() if each.price]:
            return median_low(prices)
        return self.listed[symbol].price if symbol in self.listed else None

    def _ask_for_what_lacks(self, chains: list[Chain], gathered: list[Gathered]) -> None:
        """All of it in one message."""
        self._prices: dict[str, Decimal] = {}
        lacking, source = [], chains[0].sheet.source if chains else ""
        for each in gathered:
            if price := self._price(each, len(gathered) == 1):
                self._prices[each.underlying] = price
                continue
            source, parity = each.chain.sheet.source, classes.price_by_parity(each.entries.values())
            hint = f" (its calls and puts suggest {parity})" if parity else ""
            lacking.append(f"no price for {each.underlying}: give --price {each.symbol()}=PRICE{hint}")
        if len(lacking) > 5:
            lacking[5:] = [f"none for {len(lacking) - 5:,} more: import a list of their prices with it"]
        if chains and self.date is None:
            first = min(each.series.expiration for chain in chains for each in chain.entries)
            lacking.append(
                f"no date: give the day of its prices, {first} at the latest, as --date YYYY-MM-DD"
            )
        if lacking:
            raise ConfigError(source, f"the file has {'; and '.join(lacking)}")

    def _drop_expired(self, chains: list[Chain], gathered: list[Gathered]) -> None:
        if (date := self.date) is None:
            return
        for chain in chains:
            for entry in chain.entries:
                if entry.series.expiration < date:
                    chain.left_out.add("series", f"that expired before {date}", entry.line)
        for each in gathered:
            each.entries = {k: entry for k, entry in each.entries.items() if entry.series.expiration >= date}

    def _add(self, gathered: Gathered) -> None:
        symbol, adjusted, price = (
            gathered.symbol(),
            gathered.adjusted_roots(),
            self._prices[gathered.underlying],
        )
        entries = sorted(gathered.entries.values(), key=lambda each: each.series)
        listed = self.listed.pop(symbol, None)
        underlying = listed.underlying if listed and listed.underlying else gathered.underlying
        shown = classes.increment(each.quote for each in entries)
        usual = ClassConfig.defaults({"symbol": symbol}).get("mpv", "penny")
        mpv = self._options.mpv or shown or usual
        programs = gathered.programs()
        table = {
            "symbol": symbol,
            "underlying": underlying if underlying != symbol else None,
            "other_roots": [each for each in gathered.roots() if each != symbol and each not in adjusted],
            "price": str(price),
            "mpv": mpv,
            "listed_elsewhere": True,
            "programs": programs,
            "selected_elsewhere": bool(programs),
            "adjusted": [
                {
                    "contract_size": self._options.contract_sizes[root],
                    "series": [each.quote.series for each in entries if each.series.root == root],
                }
                for root in adjusted
            ],
        }
        self.tables.append({key: value for key, value in table.items() if value})
        self.entries += entries
        why = (
            "--mpv" if self._options.mpv else "from the prices" if shown else "the prices are too few to tell"
        )
        roots = f" under the roots {', '.join(gathered.roots())}" * (gathered.roots() != [underlying])
        self._summaries.append(
            f"{underlying} at {price}: {counted(len(entries), 'series')}{roots}, "
            f"{counted(len({each.series.expiration for each in entries}), 'expiration')}, "
            f"{counted(sum(1 for each in entries if each.quote.bid or each.quote.ask), 'quote')}, "
            f"open interest {sum(each.open_interest for each in entries):,}, mpv {mpv} ({why})"
        )
        strikes = [each.series.strike for each in entries]
        if not min(strikes) / 2 <= price <= max(strikes) * 2:
            self._notes.append(
                f"The price of {underlying} is far from all its strikes: check it, or give --price."
            )


def _names(gathered: Gathered) -> list[str]:
    return [gathered.underlying.replace(".", ""), *gathered.roots()]
