"""A CSV file as a spreadsheet or a vendor saves it: its title lines, its header and its rows."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Final

from bxsim.exchange.config.cells import trimmed
from bxsim.exchange.config.checks import MAX_SERIES
from bxsim.exchange.config.errors import ConfigError, show
from bxsim.exchange.config.text import read_text

Row = tuple[int, list[str]]
"""A line's number and its cells."""

_DELIMITERS: Final = ",;\t|"
_TITLE_LINES: Final = 50
_LONGEST_ROW: Final = 1_000_000  # characters; each cell takes far more memory than its delimiter
_MOST_CELLS: Final = 40_000_000  # of a table that is read whole


class Sheet:
    """The header is the one of the first lines that has the most titles which `knows` accepts."""

    def __init__(self, lines: Iterable[str], source: str, knows: Callable[[str], object]) -> None:
        self.source = source
        self.line, self.delimiter, most = 1, ",", 0
        self.titles: list[str] = []  # none if no line has a known title
        rest = iter(lines)
        first = list(islice(rest, _TITLE_LINES))
        for number, line in enumerate(first, 1):
            for delimiter in _DELIMITERS:
                titles = _cells(line, delimiter)
                if (known := len({plain(each) for each in titles if knows(each)})) > most:
                    self.line, self.delimiter, self.titles, most = number, delimiter, titles, known
        self.above = [_cells(each, self.delimiter) for each in first[: self.line - 1]]
        self._body = chain(first[self.line :], rest)

    @classmethod
    def read(cls, path: Path, knows: Callable[[str], object]) -> "Sheet":
        return cls(io.StringIO(read_text(path)), str(path), knows)

    def error(self, problem: str, line: int | None = None, column: int | None = None) -> ConfigError:
        where = "" if column is None else f"column {show(self.titles[column])}: "
        return ConfigError(self.source, where + problem, line=line or self.line)

    def rows(self) -> Iterator[Row]:
        """As they are read, and only once. Blank rows, comments and repeats of the header are skipped."""
        line, length = self.line + 1, 0

        def lines() -> Iterator[str]:
            nonlocal length
            for each in self._body:
                if (length := length + len(each)) > _LONGEST_ROW:
                    raise self.error(f"a row may have at most {_LONGEST_ROW:,} characters", line)
                yield each

        reader = csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True)
        try:
            for record in reader:
                if self.line + reader.line_num > line and any(map(self._swallows_rows, record)):
                    raise self.error("a quote is opened and not closed", line)
                row = [trimmed(each) for each in record]
                if any(row) and not row[0].startswith("# ") and row != self.titles:
                    yield line, row
                line, length = self.line + reader.line_num + 1, 0
        except csv.Error as error:
            raise self.error(f"not valid CSV: {error}; is a quote left open?", line) from None

    def table(self, most: int = MAX_SERIES, noun: str = "rows") -> list[Row]:
        """Every row, with a cell for each title."""
        columns = len(self.titles)
        most = min(most, _MOST_CELLS // max(columns, 1))
        rows = list(islice(self.rows(), most + 1))
        if len(rows) > most:
            raise self.error(f"more {noun} than the limit of {most:,}", rows[most][0])
        if not rows:
            raise self.error("expected at least one row below the header")
        # Every row may end with a delimiter too many. If only some do, a comma may have split a number.
        width = max(columns, min((len(row) for _, row in rows if any(row[1:])), default=0))
        for line, row in rows:
            if len(row) > width or any(row[columns:]):
                raise self.error(self.too_many_cells(row), line)
            row[columns:] = [""] * (columns - len(row))
        return rows

    def too_many_cells(self, row: list[str]) -> str:
        hint = f"put quotes round a value that holds {show(self.delimiter)}"
        return f"{len(row)} cells under a header of {len(self.titles)}; {hint}"

    def _swallows_rows(self, cell: str) -> bool:
        """A note may run over lines, but one whose next line reads "XYZ,100" has taken in the rows below."""
        mark = re.escape(self.delimiter)
        whole_row = any(
            each.count(self.delimiter) == len(self.titles) - 1 > 3 for each in cell.split("\n")[1:3]
        )
        return whole_row or bool(re.search(rf'\n *"?\w{{1,5}}"? *{mark} *"?\$?\d', cell))


class LeftOut:
    """What a file had that could not be used, by reason."""

    def __init__(self) -> None:
        self._places: dict[tuple[str, str], list[str]] = {}

    def add(self, noun: str, reason: str, line: int, value: str = "") -> None:
        self._places.setdefault((noun, reason), []).append(f"{line} ({show(value)})" if value else str(line))

    def sentences(self, most: int | None = None) -> Iterator[str]:
        """`most` bounds the lines that each names."""
        for (noun, reason), places in self._places.items():
            count, shown = len(places), places[:most]
            more = f" and {count - len(shown):,} more" * (count > len(shown))
            lines = f"line{'s' * (count > 1)} {', '.join(shown)}{more}"
            yield f"left out {counted(count, noun)} {reason}: {lines}"


def counted(count: int, noun: str) -> str:
    plural = "" if count == 1 or noun == "series" else "es" if noun.endswith("s") else "s"
    return f"{count:,} {noun}{plural}"


def plain(title: str) -> str:
    """Without case, punctuation, a unit or pandas' number for a repeat: "Last Price ($)" is "lastprice"."""
    return re.sub(r"\((\$|usd|contracts|et)\)|\.\d$|[\W_]", "", title.lower().replace("%", "pct"))


def _cells(line: str, delimiter: str) -> list[str]:
    text = line.rstrip("\r\n")[: csv.field_size_limit()]
    return [trimmed(each) for each in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
