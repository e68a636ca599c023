"""`bxsim away`, `halt`, `resume` and `advance`: staff's actions, through the control API."""

import re
from decimal import Decimal
from typing import Annotated, Final

import typer

from bxsim.exchange.cli.api import Api
from bxsim.exchange.cli.arguments import (
    Ask,
    Bid,
    Host,
    Port,
    ReadyFile,
    Symbol,
    Token,
    occ_symbol,
    quote_side,
)
from bxsim.exchange.cli.usage import fail

_MILLISECONDS: Final = {"ms": 1, "s": 1000, "m": 60_000, "min": 60_000, "h": 3_600_000}

_Class = Annotated[str, typer.Argument(metavar="class", help="A class's symbol, such as XYZ.")]


def away(
    market: Annotated[str, typer.Argument(help="An away market of the config, such as CBOE.")],
    symbol: Symbol,
    bid: Bid,
    ask: Ask,
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    token: Token = None,
) -> None:
    """Set an away market's quote: bxsim away CBOE XYZ270115C00100000 10@1.00 10@1.10"""
    series = occ_symbol(symbol)
    (bid_price, bid_size), (ask_price, ask_size) = quote_side("bid", bid), quote_side("offer", ask)
    body = {"bid": bid_price, "bid_size": bid_size, "ask": ask_price, "ask_size": ask_size}
    api = Api(host, port, ready_file, token)
    api.call("PUT", "away", market, series, body=body)
    sides = f"{bid if bid_size else '-'} x {ask if ask_size else '-'}"
    best = api.call("GET", "books", series)["nbbo"]
    print(
        f"{market.upper()} quotes {series} {sides}; the NBBO is {best['bid'] or '-'} x {best['ask'] or '-'}"
    )


def halt(
    name: _Class,
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    token: Token = None,
) -> None:
    """Halt trading in a class: quotes are purged, post-only orders are cancelled, and other orders stay."""
    _say_state(Api(host, port, ready_file, token).call("POST", "classes", name, "halt"))


def resume(
    name: _Class,
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    token: Token = None,
) -> None:
    """End a class's halt with a reopening."""
    _say_state(Api(host, port, ready_file, token).call("POST", "classes", name, "resume"))


def advance(
    when: Annotated[
        list[str],
        typer.Argument(
            help="By how much: 200ms, 1.5s, 5m, 2h, or 3d for business days. "
            "Or to when, in Eastern Time: 16:00, or 2027-01-04 09:30."
        ),
    ],
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    token: Token = None,
) -> None:
    """Move the manual clock: bxsim advance 200ms"""
    body = _advance(" ".join(when))
    now = Api(host, port, ready_file, token).call("POST", "clock", "advance", body=body)["now"]
    print(f"it is {now[11:23]} on {now[:10]}")


def _advance(text: str) -> dict[str, object]:
    if days := re.fullmatch(r"([0-9]{1,9}) ?(d|days?)", text):
        return {"days": int(days[1])}
    if span := re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]{1,9})?) ?(ms|s|m|min|h)", text):
        milliseconds = Decimal(span[1]) * _MILLISECONDS[span[2]]
        return (
            fail("the clock moves by whole milliseconds") if milliseconds % 1 else {"ms": int(milliseconds)}
        )
    if not re.fullmatch(r"(\d{4}-\d\d-\d\d[ T])?\d\d?:\d\d\S*", text):
        fail(
            f"expected a length such as 200ms or 1d, or a time such as 16:00 or 2027-01-04 9:30, not {text!r}"
        )
    return {"to": re.sub(r"(^|[ T])(\d:)", r"\g<1>0\2", text)}


def _say_state(answer: dict[str, str | None]) -> None:
    print(f"{answer['symbol']} is {(answer['state'] or 'closed').replace('_', '-')}")
