"""`bxsim explain`."""

from typing import Annotated, Literal

import typer

from bxsim.exchange.cli.api import Api
from bxsim.exchange.cli.arguments import Host, Port, ReadyFile, Token
from bxsim.exchange.cli.usage import fail


def explain(
    order: Annotated[str | None, typer.Argument(help="An exchange order id, or a client order id.")] = None,
    login: Annotated[str | None, typer.Option(help="Whose order, if two logins used the client id.")] = None,
    protocol: Annotated[
        Literal["otto", "fix"] | None,
        typer.Option(help="Which order, if a login used the client id on both."),
    ] = None,
    participant: Annotated[
        str | None, typer.Option(help="Explain this market maker's purges and re-priced quotes instead.")
    ] = None,
    form: Annotated[Literal["text", "json"], typer.Option("--format")] = "text",
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    token: Token = None,
) -> None:
    """Tell an order's story, with each rule's paragraph and its arithmetic."""
    if bool(order) == bool(participant):
        fail("give an order's id, or --participant")
    kind, name = ("orders", order) if order else ("participants", participant)
    query = {"format": form, "login": login if order else None, "protocol": protocol if order else None}
    Api(host, port, ready_file, token).show(kind, name, "explain", **query)
