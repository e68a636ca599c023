"""How a command reaches a running venue's control API."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated
from urllib.parse import urlencode

import typer

from bxsim.exchange.cli.usage import fail

Token = Annotated[
    str | None,
    typer.Option(envvar="BXSIM_TOKEN", help="The control API's token.", rich_help_panel="Connection"),
]


def print_answer(
    path: str,
    query: dict[str, str | None],
    host: str,
    port: int | None,
    ready_file: Path | None,
    token: str | None,
    write: Callable[[bytes], object] | None = None,
    failure: int = 1,
) -> None:
    """Copies a GET's answer as it comes, by default to standard output."""
    from http.client import HTTPConnection, HTTPException

    from bxsim.clients import Address
    from bxsim.clients.control import token_for

    try:
        address = Address(host=host) if ready_file is None else Address.from_ready_file(ready_file, host)
        token = token_for(address, address.token or token)
    except (OSError, ValueError) as error:
        fail(error)
    port = port or address.http
    if not token:
        fail("give the token that `bxsim serve` printed: --token, BXSIM_TOKEN or --ready-file")
    given = urlencode({name: value for name, value in query.items() if value is not None})
    try:
        connection = HTTPConnection(host, port, timeout=600)
        connection.request("GET", f"{path}?{given}", headers={"Authorization": f"Bearer {token}"})
        response = connection.getresponse()
        if response.status != 200:
            fail(json.load(response)["error"], 2 if response.status == 400 else failure)
        while block := response.read(1 << 16):
            (write or sys.stdout.buffer.write)(block)
    except BrokenPipeError:
        raise
    except (OSError, HTTPException, ValueError, KeyError) as error:
        fail(
            f"no answer from the control API at {host} port {port} ({error}); is `bxsim serve` running?",
            failure,
        )
