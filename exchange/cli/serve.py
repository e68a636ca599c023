"""`bxsim serve`: its arguments."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from bxsim.exchange.cli.usage import ConfigFile, read_config


def serve(
    config: ConfigFile = None,
    clock: Annotated[
        Literal["running", "manual", "wall"],
        typer.Option(
            help="running: starts at the config's start and skips nights. manual: moves only when told. "
            "wall: real exchange hours."
        ),
    ] = "running",
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    any_ports: Annotated[bool, typer.Option("--any-ports", help="Let the system choose the ports.")] = False,
    ready_file: Annotated[
        Path | None, typer.Option(help="Write the ports and the token here, as JSON, once ready.")
    ] = None,
    data: Annotated[
        Path | None, typer.Option(help="Keep the journal here, and resume from it.", show_default="temporary")
    ] = None,
    bots: Annotated[
        Literal["off", "calm", "fast"] | None,
        typer.Option(
            help="The pace of the bots that make a market.",
            show_default="the config's; off with the manual clock",
        ),
    ] = None,
    log_level: Annotated[
        Literal["info", "warning", "error"], typer.Option(help="The least to log.")
    ] = "info",
) -> None:
    """Run the exchange."""
    venue = read_config(config)
    from bxsim.exchange.cli import logs, process

    logs.configure(log_level)
    options = process.Options(config is None, clock, host, any_ports, ready_file, data, bots, log_level)
    process.run(venue, options)
