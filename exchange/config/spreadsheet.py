"""Classes from a CSV file, as a spreadsheet saves it: finding its header, its columns and its rows."""

import csv
import difflib
import io
import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Final, NamedTuple

from bxsim.exchange.config import cells
from bxsim.exchange.config.checks import MAX_CLASSES
from bxsim.exchange.config.errors import ConfigError, Mistake, show
from bxsim.exchange.config.model import ClassConfig
from bxsim.exchange.config.tables import read_table
from bxsim.exchange.config.text import read_text

COLUMNS: Final = tuple(
    name for name in ClassConfig.__struct_fields__ if name not in ("atr", "open_interest", "adjusted")
)
_ALIASES: Final = {
    "ticker": "symbol",
    "underlying": "symbol",
    "last": "price",
    "lastprice": "price",
    "volume": "average_daily_volume",
    "adv": "average_daily_volume",
    "type": "kind",
    "programmes": "programs",
}
_NAMES: Final = {name.replace("_", ""): name for name in COLUMNS} | _ALIASES
_DELIMITERS: Final = ",;\t|"
_TITLE_LINES: Final = 50
_LONGEST_ROW: Final = 1_000_000  # characters; each cell takes far more memory than its delimiter


class _Header(NamedTuple):
    line: int
    delimiter: str
    titles: list[str]


def read_classes(path: Path) -> dict[int, ClassConfig]:
    """By line. Raises ConfigError at the first mistake."""
    source, text = str(path), read_text(path)
    header = _find_header(text, source)
    rows = _rows(text, header, source)
    style = cells.NumberStyle(header.delimiter, rows.values())
    classes: dict[int, ClassConfig] = {}
    lines: dict[str, int] = {}
    for line, row in rows.items():
        try:
            classes[line] = found = read_table(ClassConfig, cells.typed(row, style))
            if lines.setdefault(found.symbol, line) != line:
                raise Mistake(
                    f"{show(found.symbol)} is already given on line {lines[found.symbol]}", "symbol"
                )
        except Mistake as mistake:
            raise ConfigError(source, mistake.problem, mistake.key[:1], line) from None
    if not classes:
        raise ConfigError(source, "expected at least one row below the header", line=header.line)
    return classes


def _find_header(text: str, source: str) -> _Header:
    partial = None
    for line, content in enumerate(text.split("\n", _TITLE_LINES)[:_TITLE_LINES], 1):
        for delimiter in _DELIMITERS:
            titles = next(_records(content[: csv.field_size_limit()], delimiter))
            found = {_NAMES.get(_plain(each)) for each in titles} & {"symbol", "price"}
            if len(found) == 2:
                return _Header(line, delimiter, titles)
            partial = partial or (line if found else None)
    problem = "expected a header with the columns symbol and price, parted by commas, semicolons or tabs"
    raise ConfigError(source, problem, line=partial or 1)


def _columns(header: _Header, source: str) -> list[str | None]:
    """Each column's key: None for one that is left out, and empty for one with no title."""
    columns: list[str | None] = []
    for title in header.titles:
        name = _NAMES.get(_plain(title))
        if title.startswith("#"):
            columns.append(None)
        elif not title:
            columns.append("")
        elif name is None:
            _leave_out(title, source, header.line)
            columns.append(None)
        elif name in columns:
            raise ConfigError(source, f"{show(title)} is a second column for {name}", line=header.line)
        else:
            columns.append(name)
    return columns


def _leave_out(title: str, source: str, line: int) -> None:
    """A spreadsheet has columns of its own, but one that is nearly a key is taken for a slip."""
    mute = "start its title with # to leave it out without a word"
    if near := difflib.get_close_matches(_plain(title)[:40], _NAMES, n=1, cutoff=0.8):
        problem = f'unknown column {show(title)}; did you mean "{_NAMES[near[0]]}"? If not, {mute}'
        raise ConfigError(source, problem, line=line)
    warning = ConfigError(source, f"the unknown column {show(title)} is left out; {mute}", line=line)
    logging.getLogger(__name__).warning("bxsim: warning: %s", warning)


def _rows(text: str, header: _Header, source: str) -> dict[int, dict[str, str]]:
    columns, records = _columns(header, source), dict(_filled_records(text, header, source))
    # Every row may end with a delimiter too many. If only some do, a comma may have split a number.
    width = max(len(columns), min(map(len, records.values()), default=0))
    rows = {}
    for line, record in records.items():
        if len(record) > width or any(record[len(columns) :]):
            problem = f"{len(record)} cells under a header of {len(columns)}"
            hint = f"put quotes round a value that holds {show(header.delimiter)}"
            raise ConfigError(source, f"{problem}; {hint}", line=line)
        row = list(zip(columns, record, strict=False))
        for number, (name, cell) in enumerate(row):
            if name == "" and cell and not (number == 0 and cell.isdigit()):  # row numbers may go untitled
                raise ConfigError(source, f"{show(cell)} is in a column with no title", line=line)
        rows[line] = {name: cell for name, cell in row if name and cell}
    return rows


def _filled_records(text: str, header: _Header, source: str) -> Iterator[tuple[int, list[str]]]:
    body = io.StringIO("".join(text.split("\n", header.line)[header.line :]))
    line, count, row_start = header.line + 1, 0, 0

    def lines() -> Iterator[str]:
        for each in body:
            if body.tell() - row_start > _LONGEST_ROW:
                raise ConfigError(source, f"a row may have at most {_LONGEST_ROW:,} characters", line=line)
            yield each

    reader = csv.reader(lines(), delimiter=header.delimiter, skipinitialspace=True)
    try:
        for record in reader:
            trimmed = [cells.trimmed(each) for each in record]
            if any(map(_swallows_rows, record, [header.delimiter] * len(record))):
                raise ConfigError(source, "a quote is opened and not closed", line=line)
            if any(trimmed) and not trimmed[0].startswith("# ") and trimmed != header.titles:
                if (count := count + 1) > MAX_CLASSES:
                    raise ConfigError(source, f"more classes than the limit of {MAX_CLASSES:,}", line=line)
                yield line, trimmed
            line, row_start = header.line + reader.line_num + 1, body.tell()
    except csv.Error as error:
        raise ConfigError(source, f"not valid CSV: {error}; is a quote left open?", line=line) from None


def _swallows_rows(cell: str, delimiter: str) -> bool:
    """A note may run over lines, but one whose next line reads "XYZ,100" has taken in the rows below."""
    return "\n" in cell and bool(re.search(rf'\n *"?\w{{1,5}}"? *{re.escape(delimiter)} *"?\$?\d', cell))


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    for record in csv.reader([text], delimiter=delimiter, skipinitialspace=True):
        yield [cells.trimmed(each) for each in record]


def _plain(title: str) -> str:
    """Without case, spaces, punctuation or a unit: "Last Price ($)" is "lastprice"."""
    return re.sub(r"\((\$|usd|contracts)\)|[\W_]", "", title.lower())
