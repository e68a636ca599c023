"""Rows as a table, CSV or JSON, a page at a time."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, islice
from typing import Final, Literal

import msgspec

from bxsim.exchange.oversight.reports import Row

Format = Literal["table", "csv", "json"]

_PAGE: Final = 1000
# What a spreadsheet would run as a formula, or change by reading it as a number or a date.
_NOT_TEXT: Final = re.compile(r"\s*[=+\-@].*|0\d+|\d{12,}|[\d.]+[eE][+-]?\d+|\d+([-/:.,]\d+)+", re.DOTALL)


def render(
    rows: Iterable[Row], columns: Sequence[str], form: Format, from_clients: Collection[str] = ()
) -> Iterator[str]:
    """`from_clients` names the columns whose text a client supplied."""
    source = iter(rows)
    pages = iter(lambda: list(islice(source, _PAGE)), [])
    if form == "json":
        return _json(pages)
    return _csv(pages, columns, from_clients) if form == "csv" else _table(pages, columns)


def _json(pages: Iterator[list[Row]]) -> Iterator[str]:
    yield "["
    for index, page in enumerate(pages):
        yield ("," if index else "") + ",".join(f"\n{msgspec.json.encode(row).decode()}" for row in page)
    yield "\n]\n"


def _csv(pages: Iterator[list[Row]], columns: Sequence[str], from_clients: Collection[str]) -> Iterator[str]:
    yield ",".join(columns) + "\r\n"
    for page in pages:
        text = io.StringIO()
        csv.writer(text).writerows(
            [_as_text(_cell(row[name])) if name in from_clients else _cell(row[name]) for name in columns]
            for row in page
        )
        yield text.getvalue()


def _table(pages: Iterator[list[Row]], columns: Sequence[str]) -> Iterator[str]:
    first = next(pages, [])
    widths = {name: max([len(name), *(len(_cell(row[name])) for row in first)]) for name in columns}
    numeric = {name for name in columns for row in first if type(row[name]) in (int, Decimal)}
    heading: Row = {name: name for name in columns}
    for page in chain([[heading, *first]], pages):
        lines = (
            "  ".join(
                f"{_cell(row[name]):{'>' if name in numeric else '<'}{widths[name]}}" for name in columns
            )
            for row in page
        )
        yield "".join(f"{line.rstrip()}\n" for line in lines)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)


def _as_text(cell: str) -> str:
    return f"'{cell}" if _NOT_TEXT.fullmatch(cell) else cell
