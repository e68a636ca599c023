"""The ways to get a checked Config."""

import logging
import os
from collections.abc import Iterable, Mapping
from importlib import resources
from pathlib import Path
from typing import Any, Final

from msgspec.structs import replace

from bxsim.exchange.config import toml
from bxsim.exchange.config.checks import check
from bxsim.exchange.config.errors import ConfigError, Mistake
from bxsim.exchange.config.model import Config
from bxsim.exchange.config.series_file import with_series
from bxsim.exchange.config.sheet import Sheet
from bxsim.exchange.config.spreadsheet import StockList, is_title
from bxsim.exchange.config.tables import read_table
from bxsim.exchange.config.text import read_text

_LINES_NAMED: Final = 100  # in one warning


def load_config(path: Path) -> Config:
    """Reads a TOML file. Raises ConfigError at the first mistake."""
    return _from_toml(read_text(Path(path)), str(path), Path(path).parent)


def parse_config(data: Mapping[str, Any], source: str, folder: Path = Path()) -> Config:
    """Reads data shaped like the TOML file. `source` names it in errors, and its paths start at `folder`."""
    try:
        return _with_files(read_table(Config, data), folder)
    except Mistake as mistake:
        raise ConfigError(source, mistake.problem, mistake.key) from None


def builtin_config() -> Config:
    """The sandbox that runs when no config is given."""
    return _from_toml(builtin_text(), "the built-in sandbox", Path())


def builtin_text() -> str:
    return resources.files("bxsim.exchange.config").joinpath("sandbox.toml").read_text(encoding="utf-8")


def _from_toml(text: str, source: str, folder: Path) -> Config:
    data = toml.parse(text, source)
    try:
        return parse_config(data, source, folder)
    except ConfigError as error:
        if error.source != source:  # it is in the CSV file
            raise
        raise ConfigError(source, error.problem, error.key, toml.line_of(error.key, text)) from None


def _with_files(config: Config, folder: Path) -> Config:
    """Takes the CSV files' rows into the config, which then needs no file, and checks it."""
    venue, own, rows = config.venue, len(config.classes), {}
    config = replace(config, venue=replace(venue, classes_csv=None, series_csv=None))
    if venue.classes_csv is not None:
        path = _file(folder, venue.classes_csv, "venue", "classes_csv")
        sheet = Sheet.read(path, is_title)
        rows = (stocks := StockList(sheet)).classes
        _warn(f"{path}, line {sheet.line}", stocks.notes)
        _warn(path, stocks.left_out.sentences(_LINES_NAMED))
        config = replace(config, classes=(*config.classes, *rows.values()))
    if venue.series_csv is not None:
        series = _file(folder, venue.series_csv, "venue", "series_csv")
        classes, left_out = with_series(config.classes, series, venue.date)
        _warn(series, left_out.sentences(3))
        config = replace(config, classes=classes)
    if config.playback.file is not None:
        recording = _file(folder, config.playback.file, "playback", "file")
        config = replace(config, playback=replace(config.playback, file=str(recording.absolute())))
    try:
        return check(config)
    except Mistake as mistake:
        match mistake.key:
            case ("classes", int(index), column, *_) if index >= own:
                raise ConfigError(str(path), mistake.problem, (column,), list(rows)[index - own]) from None
        raise


def _file(folder: Path, name: str, *key: str) -> Path:
    path = folder / name.replace("\\", "/")
    if not os.path.isfile(path):
        raise Mistake(f"there is no file {str(path)!r}", *key)
    return path


def _warn(place: object, warnings: Iterable[str]) -> None:
    for each in warnings:
        logging.getLogger(__name__).warning("bxsim: warning: %s: %s", place, each)
