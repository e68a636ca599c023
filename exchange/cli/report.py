"""`bxsim report`."""

from typing import Annotated, Literal

import typer

from bxsim.exchange.cli.api import Api
from bxsim.exchange.cli.arguments import Host, Port, ReadyFile, Token


def report(
    name: Annotated[
        Literal["obligations", "trades", "positions", "small-orders"], typer.Argument(help="Which report.")
    ],
    form: Annotated[Literal["table", "csv", "json"], typer.Option("--format")] = "table",
    period: Annotated[Literal["day", "month"], typer.Option(help="Of the obligations.")] = "day",
    participant: Annotated[str | None, typer.Option(help="Only this participant's rows.")] = None,
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    token: Token = None,
) -> None:
    """Print a running venue's quoting obligations, trades, positions, or review of small orders."""
    query = {"format": form, "period": None if name == "positions" else period, "participant": participant}
    Api(host, port, ready_file, token).show("reports", name, **query)
