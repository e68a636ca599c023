"""`bxsim import`: a venue from a firm's own downloads."""

import datetime as dt
import os
import shlex
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Final, Literal, TypeVar

import typer

from bxsim.exchange.cli.usage import fail

_LACKS: Final = "What a file lacks"
_READING: Final = "How to read a file"
_LINES_NAMED: Final = 5  # in one sentence; import.txt names them all
_MANY_SERIES: Final = 100_000

_T = TypeVar("_T")


def _flag(text: str, panel: str, metavar: str | None = None) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(help=text, rich_help_panel=panel, metavar=metavar)
    return option


def import_files(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Option chains or lists of stocks, as CSV.")
    ],
    output: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for venue.toml. Nothing is overwritten.")
    ],
    only: Annotated[
        list[str] | None, typer.Option(metavar="SYMBOLS", help="Take only these underlyings, as in SPY,QQQ.")
    ] = None,
    date: Annotated[
        str | None, _flag("The day of the prices, and the venue's first.", _LACKS, "DATE")
    ] = None,
    price: Annotated[list[str] | None, _flag("An underlying's price.", _LACKS, "[SYMBOL=]PRICE")] = None,
    symbol: Annotated[str | None, _flag("The underlying of a chain that names none.", _LACKS)] = None,
    expiration: Annotated[
        str | None, _flag("The expiration of a chain that has none.", _LACKS, "DATE")
    ] = None,
    right: Annotated[
        Literal["call", "put"] | None, _flag("For a chain of only calls or only puts.", _LACKS)
    ] = None,
    size: Annotated[
        int,
        typer.Option(min=1, max=999_999, help="The size of a quote that has none.", rich_help_panel=_LACKS),
    ] = 10,
    contract_size: Annotated[
        list[str] | None, _flag("What an adjusted root's series deliver.", _LACKS, "ROOT=SHARES")
    ] = None,
    column: Annotated[list[str] | None, _flag("The column that holds NAME.", _READING, "NAME=TITLE")] = None,
    date_order: Annotated[Literal["mdy", "dmy"] | None, _flag("How to read 01/04/2027.", _READING)] = None,
    decimal: Annotated[Literal["point", "comma"] | None, _flag("The decimal mark.", _READING)] = None,
    mpv: Annotated[
        Literal["penny_all", "penny", "nickel"] | None,
        _flag("The increment, if not the prices' own.", _READING),
    ] = None,
) -> None:
    """Make a venue from downloaded option chains or lists of stocks: bxsim import spy.csv --output spy"""
    from bxsim.exchange.config import ConfigError, spreadsheet, values
    from bxsim.exchange.market_files import columns, venue_files
    from bxsim.exchange.market_files.importing import Imported, Options

    names = dict.fromkeys((*columns.NAMES, *spreadsheet.COLUMNS))
    options = Options(
        columns=_pairs("--column", column, lambda name: values.word(name, list(names)), str),
        prices=_pairs("--price", price, lambda name: name and _root(name), values.Dollars()),
        contract_sizes=_pairs("--contract-size", contract_size, _root, values.Whole(1, 65_535)),
        only=[_read("--only", _root, each) for given in only or () for each in given.split(",")],
        symbol=symbol and _read("--symbol", _root, symbol) and symbol,
        date=_read("--date", _trading_day, date) if date else None,
        expiration=_read("--expiration", values.date, expiration) if expiration else None,
        right=right and columns.RIGHTS[right],
        size=size,
        date_order=date_order,
        decimal=decimal,
        mpv=mpv,
    )
    try:
        imported = Imported(files, options)
    except ConfigError as error:
        fail(error)
    texts = venue_files.venue_files(imported)
    try:
        series = _try_out(texts, venue_files.CONFIG)
        _write(texts, output)
    except OSError as error:
        fail(f"cannot write {error.filename or output}: {error.strerror}")
    print(*imported.account(_LINES_NAMED), sep="\n")
    if series > _MANY_SERIES:
        print(f"That is about {series:,} series, which are slow to start: --only takes some of the classes.")
    config = shlex.quote(str(output / venue_files.CONFIG))
    print(f"Wrote {', '.join(texts)} in {output}. Run it with: bxsim serve --config {config}")


def _try_out(texts: Mapping[str, str], name: str) -> int:
    """Loads the venue before anything is written, and gives about how many series it has."""
    from bxsim.exchange.config import ConfigError, load_config
    from bxsim.exchange.config.checks import trading_day
    from bxsim.exchange.config.listing import estimate_series

    with tempfile.TemporaryDirectory(prefix="bxsim-") as folder:
        _write(texts, Path(folder))
        try:
            config = load_config(Path(folder, name))
        except ConfigError as error:
            hint = "; --only takes some of the classes" * (error.key == ("classes",))
            fail(f"the files make no venue: {error.problem}{hint}")
    day = trading_day(config.venue)
    return sum(estimate_series(each, day) for each in config.classes)


def _write(texts: Mapping[str, str], folder: Path) -> None:
    """All of the files or none."""
    for name in texts:
        if os.path.lexists(folder / name):
            fail(f"{folder / name} exists already, and nothing was written; name another --output")
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    try:
        for name, text in texts.items():
            with (folder / name).open("x", encoding="utf-8") as file:
                written.append(folder / name)
                file.write(text)
    except OSError:
        for path in written:
            path.unlink()
        raise


def _read(flag: str, read: Callable[[str], _T], text: str) -> _T:
    from bxsim.exchange.config.errors import Mistake

    try:
        return read(text.strip())
    except Mistake as mistake:
        fail(f"{flag}: {mistake.problem}")


def _pairs(
    flag: str, given: list[str] | None, key: Callable[[str], str], value: Callable[[str], _T]
) -> dict[str, _T]:
    parts = (each.split("=", 1) if "=" in each else ["", each] for each in given or ())
    return {_read(flag, key, name): _read(flag, value, text) for name, text in parts}


def _root(ticker: str) -> str:
    from bxsim.exchange.config import values
    from bxsim.exchange.config.errors import Mistake, show

    if (names := values.root_and_underlying(ticker)) is None:
        raise Mistake(f"expected a symbol such as XYZ or BRK.B, got {show(ticker)}")
    return names[0]


def _trading_day(text: str) -> dt.date:
    from bxsim.exchange.config import VenueConfig, checks, values

    return checks.trading_day(VenueConfig(date=values.date(text)))
