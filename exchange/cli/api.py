"""How a command reaches a running venue's control API."""

import json
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

from bxsim.exchange.cli.usage import fail


class Api(NamedTuple):
    """A call's path is given as its parts after /api/."""

    host: str
    port: int | None
    ready_file: Path | None
    token: str | None

    def call(self, method: str, *parts: object, body: object = None, **query: object) -> Any:
        answer = bytearray()
        print_answer(_path(parts), query, *self, answer.extend, method=method, body=body)
        try:
            return json.loads(answer)
        except ValueError:
            fail(f"what answers at {self.host} is not the control API; is it the right port?", 1)

    def show(self, *parts: object, **query: object) -> None:
        print_answer(_path(parts), query, *self)


def _path(parts: tuple[object, ...]) -> str:
    return "/api/" + "/".join(quote(str(each), safe="") for each in parts)


def print_answer(
    path: str,
    query: Mapping[str, object],
    host: str,
    port: int | None,
    ready_file: Path | None,
    token: str | None,
    write: Callable[[bytes], object] | None = None,
    failure: int = 1,
    method: str = "GET",
    body: object = None,
) -> None:
    """Copies a call's answer as it comes, by default to standard output."""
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
        content = None if body is None else json.dumps(body, default=str)  # a Decimal goes as text
        connection.request(method, f"{path}?{given}", content, {"Authorization": f"Bearer {token}"})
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
