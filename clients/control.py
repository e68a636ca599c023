"""The control API: the clock, away markets and staff actions."""

import operator
import os
from functools import partial
from json import dumps
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

from bxsim.clients.address import Address
from bxsim.clients.connection import cannot_connect
from bxsim.clients.errors import ConnectionFailed, ControlError, NoReply
from bxsim.clients.terms import Price, side_price

if TYPE_CHECKING:
    import aiohttp


def token_for(address: Address, given: str | None = None) -> str:
    """A token that was read from a file often ends in a newline, which the server leaves out too."""
    token = (given or address.token or os.environ.get("BXSIM_TOKEN", "")).strip()
    if not token.isprintable():
        raise ValueError("the token holds a line break or another control character")
    return token


class ControlClient:
    """Each call returns the reply's JSON once its effects have been published, or raises ControlError.

    The token is the one given, or else the address's, or else that in the environment's BXSIM_TOKEN.
    """

    def __init__(
        self, address: Address | None = None, token: str | None = None, *, timeout: float = 30.0
    ) -> None:
        self.address = address or Address()
        self._token = token_for(self.address, token)
        self._timeout = timeout
        self._http: aiohttp.ClientSession | None = None

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Closes its connections."""
        http, self._http = self._http, None
        if http:
            await http.close()

    async def call(self, method: str, path: str, json: object = None) -> Any:
        """Any call, such as `call("GET", "/api/venue")`. A reply that is not JSON is given as text."""
        import aiohttp  # here, since it takes longer to import than the rest of the package

        if not path.startswith("/"):
            raise ValueError(f"a path starts with /, unlike {path!r}")
        host = self.address.host
        where = f"{f'[{host}]' if ':' in host else host}:{self.address.http}"
        self._http = self._http or aiohttp.ClientSession(
            headers={"Authorization": f"Bearer {self._token}"} if self._token else None,
            timeout=aiohttp.ClientTimeout(total=self._timeout),
            json_serialize=partial(dumps, default=operator.index),  # for integers such as NumPy's
        )
        try:
            async with self._http.request(method, f"http://{where}{path}", json=json) as response:
                is_json = response.content_type == "application/json"
                body = await (response.json() if is_json else response.text(errors="replace"))
        except TimeoutError:
            raise NoReply(f"no reply to {method} {path} in {self._timeout:g} s") from None
        except aiohttp.ClientConnectorError as error:
            raise cannot_connect(where, error.os_error) from None
        except aiohttp.ClientError as error:
            raise ConnectionFailed(f"{method} {path} failed at {where}: {error}") from None
        if response.status < 400:
            return body
        details = body if isinstance(body, dict) else {}
        cause = details.get("error") or response.reason
        text = f"{method} {path}: {cause} (HTTP {response.status})"
        raise ControlError(text, response.status, details.get("field"))

    async def advance(self, ms: int) -> Any:
        """Moves the manual clock. A timer due at exactly the new time fires."""
        return await self.call("POST", "/api/clock/advance", {"ms": ms})

    async def away_quote(
        self,
        market: str,
        symbol: str,
        *,
        bid: Price | None = None,
        bid_size: int = 0,
        ask: Price | None = None,
        ask_size: int = 0,
    ) -> Any:
        """Sets an away market's quote in a series. A side that is left out is empty."""
        body = {
            "bid": f"{side_price('bid', bid, bid_size):f}",
            "bid_size": bid_size,
            "ask": f"{side_price('ask', ask, ask_size):f}",
            "ask_size": ask_size,
        }
        return await self.call("PUT", _path("away", market, symbol), body)

    async def halt(self, underlying: str) -> Any:
        """Halts a class."""
        return await self.call("POST", _path("classes", underlying, "halt"))

    async def resume(self, underlying: str) -> Any:
        """Reopens a halted class."""
        return await self.call("POST", _path("classes", underlying, "resume"))

    async def reenter(self, participant: str) -> Any:
        """Staff re-entry, for the participant's whole group."""
        return await self.call("POST", _path("participants", participant, "reentry"))

    async def book(self, symbol: str) -> Any:
        """A series' book, with book and display prices."""
        return await self.call("GET", _path("books", symbol))

    async def explain(self, order_id: int) -> Any:
        """What happened to an order, and under which rule."""
        return await self.call("GET", _path("orders", order_id, "explain"))

    async def venue(self) -> Any:
        """The date, time, session, classes, away markets and participants."""
        return await self.call("GET", "/api/venue")

    async def reset(self) -> Any:
        """Starts a fresh day on the same ports."""
        return await self.call("POST", "/api/reset")

    async def health(self) -> Any:
        """Whether the exchange takes input."""
        return await self.call("GET", "/healthz")

    async def metrics(self) -> str:
        """In Prometheus's text format."""
        return str(await self.call("GET", "/metrics"))


def _path(*parts: object) -> str:
    return "/api/" + "/".join(quote(str(part), safe="") for part in parts)
