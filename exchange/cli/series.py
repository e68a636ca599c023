"""`bxsim series`: the chains of a config, and the listing rules' verdict on one series."""

import datetime as dt
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final, Literal

import typer

from bxsim.exchange.cli.usage import ConfigFile, fail, read_config

if TYPE_CHECKING:
    from bxsim.exchange.config import Config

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
    symbol: Annotated[str, typer.Argument(help="An OCC symbol, such as XYZ270115C00100000.")],
    config: ConfigFile = None,
    date: _Date = None,
) -> None:
    """Say whether the rules allow a series, and under which paragraph. Exits with 1 if they do not."""
    from bxsim.exchange.config.listing import first_series, judge_series
    from bxsim.protocol.symbols import OptionSymbol

    try:
        series = OptionSymbol.parse(symbol)
    except ValueError as error:
        fail(error)
    venue, day = _venue_and_day(config, date)
    verdict = judge_series(venue, day, series)
    print(f"{series} is {verdict}")
    if not verdict.allowed:
        raise typer.Exit(1)
    if str(series) not in first_series(
        next(each for each in venue.classes if each.symbol == series.root), day
    ):
        print("It is not among the series that the venue starts with.")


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
