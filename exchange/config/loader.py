"""The ways to get a checked Config."""

import os
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from bxsim.exchange.config import toml
from bxsim.exchange.config.checks import check
from bxsim.exchange.config.errors import ConfigError, Mistake
from bxsim.exchange.config.model import Config
from bxsim.exchange.config.spreadsheet import read_classes
from bxsim.exchange.config.tables import read_table
from bxsim.exchange.config.text import read_text


def load_config(path: Path) -> Config:
    """Reads a TOML file. Raises ConfigError at the first mistake."""
    return _from_toml(read_text(Path(path)), str(path), Path(path).parent)


def parse_config(data: Mapping[str, Any], source: str, folder: Path = Path()) -> Config:
    """Reads data shaped like the TOML file. `source` names it in errors, and its paths start at `folder`."""
    try:
        config = read_table(Config, data)
        if config.venue.classes_csv is None:
            return check(config)
        return _with_spreadsheet(config, folder / config.venue.classes_csv.replace("\\", "/"))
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


def _with_spreadsheet(config: Config, path: Path) -> Config:
    if not os.path.isfile(path):
        raise Mistake(f"there is no file {str(path)!r}", "venue", "classes_csv")
    rows = read_classes(path)
    venue = replace(config.venue, classes_csv=None)
    try:
        return check(replace(config, venue=venue, classes=(*config.classes, *rows.values())))
    except Mistake as mistake:
        match mistake.key:
            case ("classes", int(index), column, *_) if index >= len(config.classes):
                line = list(rows)[index - len(config.classes)]
                raise ConfigError(str(path), mistake.problem, (column,), line) from None
        raise
