"""What the commands share: reading a config, and failing with a plain message."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

if TYPE_CHECKING:
    from bxsim.exchange.config import Config

ConfigFile = Annotated[
    Path | None, typer.Option("--config", help="The venue's TOML file.", show_default="the built-in sandbox")
]


def fail(message: object, status: int = 2) -> NoReturn:
    print(f"bxsim: {message}", file=sys.stderr)
    raise typer.Exit(status)


def read_config(path: Path | None) -> "Config":
    from bxsim.exchange.config import ConfigError, builtin_config, load_config

    try:
        return builtin_config() if path is None else load_config(path)
    except ConfigError as error:
        fail(error)
