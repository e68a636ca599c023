"""`bxsim replay` and `bxsim decode`: their arguments."""

from pathlib import Path
from typing import Annotated, Literal

import typer


def replay(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A data folder, or one session's in it.")],
) -> None:
    """Run each journal again, and report the first byte that differs from what was sent."""
    from bxsim.exchange.cli import logs
    from bxsim.exchange.cli.replay import check

    logs.configure("error")
    raise typer.Exit(check(folder))


def decode(
    path: Annotated[
        Path,
        typer.Argument(
            allow_dash=True,
            help="A journal, a stream, a data folder, a FIX log or a hex dump; - for standard input.",
        ),
    ],
    form: Annotated[Literal["text", "json"], typer.Option("--format", help="One entry a line.")] = "text",
    login: Annotated[str | None, typer.Option(help="Only this login's.")] = None,
    series: Annotated[str | None, typer.Option(help="Only this OCC symbol's or instrument id's.")] = None,
    order: Annotated[
        str | None, typer.Option(help="Only this order's, by the exchange's id or the client's.")
    ] = None,
    protocol: Annotated[
        str | None,
        typer.Option(
            metavar="PORT",
            help="The port of a dump's messages, as named in the ready file.",
            show_default="the one that fits",
        ),
    ] = None,
) -> None:
    """Print a journal, a stream, a FIX log or a hex dump as text or JSON lines."""
    from bxsim.exchange.cli import logs
    from bxsim.exchange.cli.decode import print_entries, selection

    logs.configure("error")
    raise typer.Exit(print_entries(path, form, protocol, selection(login, series, order)))
