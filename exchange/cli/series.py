"""`bxsim series`: the chains of a config, and the listing rules' verdict on any series."""

import datetime as dt
import os
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final, Literal

import typer

from bxsim.exchange.cli.usage import ConfigFile, fail, read_config

if TYPE_CHECKING:
    from bxsim.exchange.config import Config
    from bxsim.protocol.symbols import OptionSymbol

app = typer.Typer(no_args_is_help=True, help="List or check series under the listing rules.")

_Date = Annotated[
    str | None, typer.Option("--date", help="The trading day, as 2026-12-21.", show_default="the config's")
]
_Row = tuple[str, str, str, str, str]

_COLUMNS: Final[_Row] = ("symbol", "underlying", "expiration", "strike", "right")
# No value needs quoting or escaping: each is made of letters, digits, points and hyphens.
_LINES: Final = {
    "table": "%-21s %-10s %-10s %9s %s\n",
    "csv": "%s,%s,%s,%s,%s\n",
    "json": "{" + ", ".join(f'"{name}": "%s"' for name in _COLUMNS) + "}",
}


@app.command("list")
def list_series(
    config: ConfigFile = None,
    style: Annotated[Literal["table", "csv", "json"], typer.Option("--format")] = "table",
    date: _Date = None,
) -> None:
    """Print the series that the venue starts with."""
    from bxsim.exchange.config.listing import first_series, listing_warnings

    venue, day = _venue_and_day(config, date)
    for warning in listing_warnings(venue, day):
        print(f"bxsim: warning: {warning}", file=sys.stderr)
    line, write = _LINES[style], sys.stdout.write
    classes = (_rows(each.symbol, first_series(each, day)) for each in venue.classes)
    if style == "json":
        separator = "\n"
        write("[")
        for rows in classes:
            if text := ",\n".join([line % row for row in rows]):
                write(separator + text)
                separator = ",\n"
        write("\n]\n")
    else:
        write(line % _COLUMNS)
        for rows in classes:
            write("".join([line % row for row in rows]))


@app.command()
def check(
    symbols: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SYMBOL_OR_FILE]...", help="OCC symbols, such as XYZ270115C00100000, or files."
        ),
    ] = None,
    file: Annotated[
        list[Path] | None,
        typer.Option(help="A file with a symbol on each line, or a chain; - is standard input."),
    ] = None,
    config: ConfigFile = None,
    date: _Date = None,
) -> None:
    """Say whether the rules allow each series, and under which paragraph. Exits with 1 unless all are."""
    from bxsim.exchange.config.listing import classes_by_root, first_series, judge_series

    every = [series for each in symbols or () for series in _named(each)]
    every += [series for each in file or () for series in _in_file(each)]
    if not every:
        fail("expected at least one OCC symbol, or a file of them")
    venue, day = _venue_and_day(config, date)
    classes, allowed = classes_by_root(venue), 0
    starting = cache(lambda root: set(first_series(classes[root], day)))
    for series in every:
        verdict = judge_series(classes, day, series)
        print(f"{series} is {verdict}")
        allowed += verdict.allowed
        if verdict.allowed and str(series) not in starting(series.root):
            print("It is not among the series that the venue starts with.")
    if len(every) > 1:
        print(f"{allowed:,} of {len(every):,} series are allowed.")
    if allowed < len(every):
        raise typer.Exit(1)


def _named(argument: str) -> list["OptionSymbol"]:
    from bxsim.exchange.market_files.symbols import option_symbol
    from bxsim.protocol.symbols import OptionSymbol

    try:
        return [option_symbol(argument) or OptionSymbol.parse(argument)]
    except ValueError as error:
        if argument != "-" and not os.path.exists(argument):
            fail(f"{error}; nor is it a file" if "." in argument or "/" in argument else error)
    return _in_file(Path(argument))


def _in_file(path: Path) -> list["OptionSymbol"]:
    from bxsim.exchange.config import ConfigError
    from bxsim.exchange.config.text import read_text
    from bxsim.exchange.market_files.symbol_lists import series_in

    try:
        piped = str(path) == "-"
        series, warnings = series_in(
            sys.stdin.read() if piped else read_text(path), "standard input" if piped else str(path)
        )
    except ConfigError as error:
        fail(error)
    for warning in warnings:
        print(f"bxsim: warning: {path}: {warning}", file=sys.stderr)
    return series


def _venue_and_day(path: Path | None, date: str | None) -> tuple["Config", dt.date]:
    from msgspec.structs import replace

    from bxsim.exchange.config import checks, values
    from bxsim.exchange.config.errors import Mistake

    config = read_config(path)
    if date is None:
        return config, checks.trading_day(config.venue)
    try:
        day = checks.trading_day(replace(config.venue, date=values.date(date)))
        checks.check_size(config, day)
    except Mistake as mistake:
        fail(f"--date: {mistake.problem}")
    return config, day


def _rows(underlying: str, symbols: Iterable[str]) -> Iterator[_Row]:
    """Cut from the symbols' text, which is several times quicker than parsing them."""
    for each in symbols:
        strike = f"{each[-8:-3].lstrip('0') or 0}.{each[-3:].removesuffix('0')}"
        yield each, underlying, f"20{each[-15:-13]}-{each[-13:-11]}-{each[-11:-9]}", strike, each[-9]
