"""`bxsim serve`: its arguments."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from bxsim.exchange.cli.usage import ConfigFile, fail, read_config

if TYPE_CHECKING:
    from bxsim.exchange.config import Config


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
    play: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Play this CSV of timed quotes and prices as the away markets.",
            show_default="the config's",
        ),
    ] = None,
    log_level: Annotated[
        Literal["info", "warning", "error"], typer.Option(help="The least to log.")
    ] = "info",
) -> None:
    """Run the exchange."""
    venue = _with_recording(read_config(config), play)
    from bxsim.exchange.cli import logs, process

    logs.configure(log_level)
    options = process.Options(config is None, clock, host, any_ports, ready_file, data, bots, log_level)
    process.run(venue, options)


def _with_recording(config: "Config", path: Path | None) -> "Config":
    """A mistake in its header or its first row stops the start. The rest is read as it is played."""
    from contextlib import closing

    from msgspec.structs import replace

    from bxsim.exchange.config import ConfigError
    from bxsim.exchange.config.errors import show
    from bxsim.exchange.market_files.recording import Recording, Untimed

    playback = config.playback if path is None else replace(config.playback, file=str(path.absolute()))
    if playback.file is not None:
        try:
            with closing(Recording(path or Path(playback.file), playback.date_order)) as recording:
                first = next(iter(recording))
            if isinstance(first, Untimed):
                problem = f"expected a time such as 09:30:00.250, got {show(first.fault.value)}"
                raise ConfigError(playback.file, problem, line=first.line)
        except ConfigError as error:
            fail(error)
    return replace(config, playback=playback)
