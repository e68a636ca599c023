"""The arguments that the commands for a running venue share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

import typer

from bxsim.exchange.cli.parsing import SERIES_HELP
from bxsim.exchange.cli.usage import fail

if TYPE_CHECKING:
    from decimal import Decimal

_PANEL: Final = "Connection"

Host = Annotated[str, typer.Option(help="The venue's host.", rich_help_panel=_PANEL)]
Port = Annotated[
    int | None,
    typer.Option(min=1, max=65535, help="This command's port, if not the default.", rich_help_panel=_PANEL),
]
ReadyFile = Annotated[
    Path | None,
    typer.Option(help="Take the ports from this file of `bxsim serve --ready-file`.", rich_help_panel=_PANEL),
]
User = Annotated[str, typer.Option(envvar="BXSIM_USER", help="The login.", rich_help_panel=_PANEL)]
Password = Annotated[str, typer.Option(envvar="BXSIM_PASSWORD", help="Its password.", rich_help_panel=_PANEL)]
Token = Annotated[
    str | None,
    typer.Option(envvar="BXSIM_TOKEN", help="The control API's token.", rich_help_panel=_PANEL),
]
Symbol = Annotated[str, typer.Argument(metavar="series", help=SERIES_HELP)]
Bid = Annotated[str, typer.Argument(help="SIZE@PRICE, such as 10@1.00, or 0 for no bid.")]
Ask = Annotated[str, typer.Argument(help="SIZE@PRICE, such as 10@1.10, or 0 for no offer.")]


def occ_symbol(text: str) -> str:
    from bxsim.protocol.symbols import OptionSymbol

    try:
        return str(OptionSymbol.parse(text))
    except ValueError as error:
        fail(f"{error}; or a series in words, as in XYZ 2027-01-15 100 call")


def quote_side(name: str, text: str) -> "tuple[Decimal | None, int]":
    from bxsim.clients.terms import dollars

    if text in ("0", "-"):
        return None, 0
    size, _, price = text.partition("@")
    try:
        if not size.isdecimal():
            raise ValueError
        return dollars(price), int(size)
    except ValueError:
        fail(f"the {name} must be SIZE@PRICE, such as 10@1.05, or 0 for none, not {text!r}")
