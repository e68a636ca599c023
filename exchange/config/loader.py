"""The ways to get a checked Config."""

from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from exchange.config import toml
from exchange.config.checks import check
from exchange.config.errors import ConfigError, Mistake
from exchange.config.model import Config
from exchange.config.tables import read_table
from exchange.config.text import read_text


def load_config(path: Path) -> Config:
    """Reads a TOML file. Raises ConfigError at the first mistake."""
    return _from_toml(read_text(Path(path)), str(path))


def parse_config(data: Mapping[str, Any], source: str) -> Config:
    """Reads plain data shaped like the TOML file. `source` names it in a ConfigError."""
    try:
        return check(read_table(Config, data))
    except Mistake as mistake:
        raise ConfigError(source, mistake.problem, mistake.key) from None


def builtin_config() -> Config:
    """The sandbox that runs when no config is given."""
    text = resources.files("exchange.config").joinpath("sandbox.toml").read_text(encoding="utf-8")
    return _from_toml(text, "the built-in sandbox")


def _from_toml(text: str, source: str) -> Config:
    data = toml.parse(text, source)
    try:
        return parse_config(data, source)
    except ConfigError as error:
        raise ConfigError(source, error.problem, error.key, toml.line_of(error.key, text)) from None
