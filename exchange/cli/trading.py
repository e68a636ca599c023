"""`bxsim order`, `quote` and `watch`: their arguments. The work is in clients.terminal, imported on use."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from bxsim.exchange.cli.arguments import (
    Ask,
    Bid,
    Host,
    Password,
    Port,
    ReadyFile,
    Symbol,
    User,
    occ_symbol,
    quote_side,
)
from bxsim.exchange.cli.parsing import SERIES_HELP
from bxsim.exchange.cli.stopping import stop_signals
from bxsim.exchange.cli.usage import fail

if TYPE_CHECKING:
    from collections.abc import Coroutine

    from bxsim.clients import Address


def order(
    side: Annotated[Literal["buy", "sell"], typer.Argument(case_sensitive=False, help="buy or sell.")],
    quantity: Annotated[int, typer.Argument(min=1, max=999_999, help="Contracts.")],
    symbol: Symbol,
    price: Annotated[str, typer.Argument(help="The limit in dollars, or the word market.")],
    tif: Annotated[
        Literal["day", "ioc", "fok", "gtc"] | None,
        typer.Option(case_sensitive=False, help="Time in force.", show_default="day"),
    ] = None,
    capacity: Annotated[
        str,
        typer.Option(help="customer, professional, firm, market-maker, or another by name or OTTO letter."),
    ] = "customer",
    routing: Annotated[
        Literal["dnr", "seek", "srch"], typer.Option(case_sensitive=False, help="Routing to away markets.")
    ] = "dnr",
    min_quantity: Annotated[int, typer.Option(min=0, help="The least that must trade at once.")] = 0,
    iso: Annotated[bool, typer.Option("--iso", help="An intermarket sweep order.")] = False,
    opening_only: Annotated[bool, typer.Option("--opening-only", help="For the opening only.")] = False,
    wait: Annotated[bool, typer.Option("--wait", help="Follow it until it is filled or cancelled.")] = False,
    participant: Annotated[
        str | None, typer.Option(help="The firm id.", show_default="the login's first")
    ] = None,
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    user: User = "demo",
    password: Password = "demo",
) -> None:
    """Send an order and show its fills: bxsim order buy 4 XYZ270115C00100000 1.10"""
    from bxsim.clients import Address, OrderClient, terminal
    from bxsim.clients.order_terms import OrderTerms, new_order

    if port not in (None, Address().otto) and not (participant or ready_file):
        fail("--port needs --participant: the default participant is learnt from the venue's SQF port")
    terms = OrderTerms(
        capacity=capacity, routing=routing, min_quantity=min_quantity, iso=iso, opening_only=opening_only
    )
    if tif:
        terms["tif"] = tif
    try:
        new_order(participant or "", 0, "", side, quantity, price, terms).encode()  # before connecting
    except ValueError as error:
        fail(error)
    symbol, address = occ_symbol(symbol), _address(host, ready_file, "otto", port)
    client = OrderClient(
        address, user, password, participant=participant, reconnect_for=terminal.PATIENCE, replay=True
    )
    _run(terminal.order(client, side, symbol, quantity, price, terms, wait))


def quote(
    symbol: Symbol,
    bid: Bid,
    ask: Ask,
    reentry: Annotated[bool, typer.Option("--reentry", help="Re-enter after a purge.")] = False,
    wait: Annotated[
        bool,
        typer.Option(
            help="Stay connected. With --no-wait the quote lasts only if the login's quotes outlive it."
        ),
    ] = True,
    participant: Annotated[
        str | None, typer.Option(help="The badge.", show_default="the first that may quote the class")
    ] = None,
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    user: User = "demo",
    password: Password = "demo",
) -> None:
    """Quote a series until Ctrl-C and show the fills: bxsim quote XYZ270115C00100000 10@1.00 10@1.10"""
    from bxsim.clients import Quote, QuoteClient, terminal

    wanted = Quote(occ_symbol(symbol), *quote_side("bid", bid), *quote_side("offer", ask), reentry)
    address = _address(host, ready_file, "sqf", port)
    client = QuoteClient(address, user, password, participant=participant, reconnect_for=0)
    _run(terminal.quote(client, wanted, wait))


def watch(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SERIES_OR_CLASS]...", help=f"Classes or series. {SERIES_HELP}", show_default="all"
        ),
    ] = None,
    depth: Annotated[
        bool, typer.Option("--depth", help="Five price levels a side, from Depth of Market.")
    ] = False,
    count: Annotated[
        int | None, typer.Option(min=0, help="Stop after this many live lines; 0 shows only the present.")
    ] = None,
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    user: User = "demo",
    password: Password = "demo",
) -> None:
    """Show the best bids and offers, then live trades and quotes: bxsim watch XYZ"""
    from bxsim.clients import DepthClient, FeedClient, terminal

    wanted = [
        name.upper() if re.fullmatch(r"[A-Za-z0-9.]{1,6}", name) else occ_symbol(name) for name in names or ()
    ]
    address = _address(host, ready_file, "depth" if depth else "top", port)
    client = (DepthClient if depth else FeedClient)(address, user, password, reconnect_for=terminal.PATIENCE)
    _run(terminal.watch(client, wanted, count))


def _address(host: str, ready_file: Path | None, service: str, port: int | None) -> "Address":
    from msgspec.structs import replace

    from bxsim.clients import Address

    try:
        address = Address.from_ready_file(ready_file, host) if ready_file else Address(host=host)
    except OSError as error:
        fail(f"cannot read the ready file {ready_file}: {error.strerror}")
    except ValueError as error:
        fail(error)
    return replace(address, **{service: port}) if port else address


def _run(command: "Coroutine[Any, Any, None]") -> None:
    from bxsim.clients import ClientError, terminal

    try:
        terminal.run(command, stop_signals())
    except ClientError as error:
        fail(error, 1)
    except ValueError as error:  # a value that does not fit its field
        fail(error)
