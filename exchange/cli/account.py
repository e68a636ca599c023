"""`bxsim orders`, `cancel`, `replace`, `fills` and `positions`, which go through the control API."""

import re
from decimal import Decimal
from typing import Annotated, Any, Final, Literal

import typer

from bxsim.exchange.cli.api import Api
from bxsim.exchange.cli.arguments import Host, Port, ReadyFile, Token
from bxsim.exchange.cli.usage import fail

_MOST: Final = 1000  # that the API lists

_Login = Annotated[str, typer.Option("--user", "--login", envvar="BXSIM_USER", help="The login.")]
_Participant = Annotated[str | None, typer.Option(help="Only this participant's.")]
_Form = Annotated[Literal["table", "csv", "json"], typer.Option("--format")]
_Limit = Annotated[int, typer.Option(min=1, max=_MOST, help="How many of the newest to show.")]

_ORDER_COLUMNS: Final = (
    "order_id", "cl_ord_id", "participant", "series", "side", "price", "open", "executed", "tif", "routing",
    "port",
)  # fmt: skip
_FILL_COLUMNS: Final = (
    "time", "participant", "series", "side", "quantity", "price", "liquidity", "market", "order_id", "busted",
)  # fmt: skip


def orders(
    limit: _Limit = 100,
    form: _Form = "table",
    user: _Login = "demo",
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    token: Token = None,
) -> None:
    """List a login's open orders, newest first."""
    answer = Api(host, port, ready_file, token).call("GET", "orders", login=user, limit=limit)
    rows = [each | {"port": each.get("port", "otto")} for each in answer["orders"]]
    _print_rows(rows, _ORDER_COLUMNS, form, f"{user} has no open order")
    if (more := answer["count"] - len(answer["orders"])) > 0:
        typer.echo(f"and {more:,} older", err=form != "table")


def cancel(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ORDER]...", help="Order ids or client ids. With --all, classes or series instead."
        ),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="All of the login's open orders.")] = False,
    participant: Annotated[str | None, typer.Option(help="With --all, only this participant's.")] = None,
    user: _Login = "demo",
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    token: Token = None,
) -> None:
    """Cancel orders: bxsim cancel 17, or bxsim cancel --all XYZ"""
    if not every and (participant or not names):
        fail(
            "--participant needs --all"
            if names
            else "give an order's id, as `bxsim orders` lists it, or --all"
        )
    api = Api(host, port, ready_file, token)
    if every:
        done = [_cancel_all(api, user, participant, each) for each in names or [""]]
    else:
        done = [_cancel(api, user, each) for each in names or ()]
    if not all(done):
        raise typer.Exit(1)


def replace(
    order: Annotated[str, typer.Argument(help="An order id or a client id.")],
    price: Annotated[str | None, typer.Option(help="The new limit in dollars, or the word market.")] = None,
    quantity: Annotated[
        int | None, typer.Option(min=1, max=999_999, help="The new total, with what has been executed.")
    ] = None,
    tif: Annotated[
        Literal["day", "ioc", "fok", "gtc"] | None, typer.Option(case_sensitive=False, help="Time in force.")
    ] = None,
    user: _Login = "demo",
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    token: Token = None,
) -> None:
    """Change an open order: bxsim replace 17 --price 1.05"""
    if price is None and quantity is None and tif is None:
        fail("give a new --price, --quantity or --tif")
    api = Api(host, port, ready_file, token)
    old = _order_id(api, user, order)
    answer = api.call("PATCH", "orders", old, body={"price": price, "quantity": quantity, "tif": tif})
    if answer["reject"]:
        fate = "is cancelled" if answer["cancelled"] else "stands"
        why = f"`bxsim explain {answer['cl_ord_id']}` says why"
        fail(f"{_rejected(answer['reject'])}, and order {old} {fate}; {why}", 1)
    if answer["pending"]:
        print(f"the replace of order {old} waits for an away market's answer")
    else:
        print(f"replaced: order {old} is now order {answer['order_id']} (id {answer['cl_ord_id']})")
        left = answer["open"]
        for fill in answer["fills"]:
            print(f"filled {fill['quantity']} at {fill['price']}")
            left -= fill["quantity"]
        print(f"{left} cancelled: {_words(answer['cancelled'])}" if answer["cancelled"] else f"{left} open")


def fills(
    participant: _Participant = None,
    limit: _Limit = 100,
    form: _Form = "table",
    user: _Login = "demo",
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    token: Token = None,
) -> None:
    """List a login's fills in this session, newest first."""
    rows = Api(host, port, ready_file, token).call("GET", "fills", limit=limit, **_whose(participant, user))
    rows = [each | {"time": each["time"][:12]} for each in rows] if form == "table" else rows
    _print_rows(rows, _FILL_COLUMNS, form, f"{participant or user} has no fill in this session")


def positions(
    participant: _Participant = None,
    form: _Form = "table",
    user: _Login = "demo",
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    token: Token = None,
) -> None:
    """Show a login's positions, and its profit and loss, from this session's trades."""
    api, whose = Api(host, port, ready_file, token), _whose(participant, user)
    if form != "table":
        api.show("reports", "positions", format=form, **whose)
        return
    answer = api.call("GET", "positions", **whose)
    rows = answer["positions"]
    _print_rows(
        rows, list(rows[0]) if rows else [], form, f"{participant or user} has not traded in this session"
    )
    if rows:
        amounts = ", ".join(f"{name} {answer[name]}" for name in ("realized", "unrealized", "total"))
        print(f"in this session, in dollars before fees: {amounts}")


def _whose(participant: str | None, user: str) -> dict[str, str]:
    return {"participant": participant} if participant else {"login": user}


def _order_id(api: Api, user: str, name: str) -> int:
    """As in `bxsim explain`, a number is the exchange's id."""
    if re.fullmatch("[0-9]{1,20}", name):
        return int(name)
    answer = api.call("GET", "orders", login=user, limit=_MOST)
    found: list[int] = [each["order_id"] for each in answer["orders"] if each["cl_ord_id"] == name]
    if len(found) > 1:
        fail(f"orders {' and '.join(map(str, found))} both have the client id {name!r}: give the order id")
    among = f" among its newest {_MOST:,}" * (answer["count"] > _MOST)
    return found[0] if found else fail(f"{user} has no open order with the client id {name!r}{among}", 1)


def _cancel(api: Api, user: str, name: str) -> bool:
    """One that fails does not keep the others from being cancelled."""
    try:
        order_id = _order_id(api, user, name)
        answer = api.call("DELETE", "orders", order_id)
        if answer["reject"]:
            fail(f"the cancel of order {order_id} was {_rejected(answer['reject'])}")
    except typer.Exit:
        return False
    waits = f"the cancel of order {order_id} waits for an away market's answer"
    print(f"cancelled order {order_id}" if answer["cancelled"] else waits)
    return True


def _cancel_all(api: Api, user: str, participant: str | None, name: str) -> bool:
    scope = {"series" if len(name) > 6 else "symbol": name or None}
    answer = api.call("DELETE", "orders", login=user, participant=participant, **scope)
    count, where = answer["cancelled"], f" in {name.upper()}" if name else ""
    waiting = f"; {answer['pending']:,} more will be once an away market answers" * bool(answer["pending"])
    print(f"cancelled {count:,} order{'s' * (count != 1)} of {user}{where}{waiting}")
    for each in answer["rejects"]:
        typer.echo(f"bxsim: the cancel for {each['participant']} was {_rejected(each)}", err=True)
    return not answer["rejects"]


def _rejected(reject: dict[str, Any]) -> str:
    return f"rejected: {_words(reject['reason'])} (code {reject['code']})"


def _words(name: str) -> str:
    return name.replace("_", " ")


def _print_rows(
    rows: list[dict[str, Any]],
    columns: list[str] | tuple[str, ...],
    form: Literal["table", "csv", "json"],
    if_none: str,
) -> None:
    from bxsim.exchange.oversight.formats import render

    if form == "table" and not rows:
        print(if_none)
        return
    for row in rows:  # so that a table aligns them as figures
        row |= {name: Decimal(cell) for name, cell in row.items() if name != "cl_ord_id" and _is_money(cell)}
    print("".join(render(rows, columns, form, from_clients=["cl_ord_id"])), end="")


def _is_money(cell: object) -> bool:
    return isinstance(cell, str) and re.fullmatch(r"-?\d+\.\d+", cell) is not None
