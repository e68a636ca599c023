"""The HTTP server: the token, JSON in and out, and errors that name their field."""

import asyncio
import hmac
import inspect
import re
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, Final

import msgspec
import structlog
from aiohttp import web

from bxsim.exchange.control import (
    audit,
    books,
    carried,
    chains,
    connections,
    explain,
    listing,
    market_makers,
    markets,
    metrics,
    openapi,
    order_changes,
    orders,
    oversight,
    playback,
    positions,
    quotes,
    session,
)
from bxsim.exchange.control.calls import ApiError, Body, Call, Route, Routes, Text
from bxsim.exchange.control.console import add_pages
from bxsim.exchange.network.server import Server

routes = Routes()


@routes("GET", "/openapi.json")
def description(_: Call) -> dict[str, Any]:
    """This API, described in OpenAPI 3.1. Needs no token.

    Answer: The OpenAPI document.
    """
    return openapi.description(ROUTES)


ROUTES: Final[list[Route]] = [
    *session.routes,
    *metrics.routes,
    *routes,
    *books.routes,
    *markets.routes,
    *playback.routes,
    *market_makers.routes,
    *oversight.routes,
    *explain.routes,
    *listing.routes,
    *chains.routes,
    *orders.routes,
    *carried.routes,
    *order_changes.routes,
    *quotes.routes,
    *positions.routes,
    *connections.routes,
    *audit.routes,
]
MAX_BODY: Final = 4 << 20

# These show nothing that an input has done, so they are answered while the journal cannot be written.
_NEED_NO_JOURNAL: Final = {orders.logins, *(route.handler for route in connections.routes)}

_Next = Callable[[web.Request], Awaitable[web.StreamResponse]]


def application(server: Server, token: str) -> web.Application:
    @web.middleware
    async def guard(request: web.Request, handler: _Next) -> web.StreamResponse:
        try:
            _check_caller(request, token)
            return await handler(request)
        except ApiError as error:
            return _error(error.status, str(error), error.field)
        except web.HTTPRequestEntityTooLarge:
            return _error(413, f"a request's body may be at most {MAX_BODY >> 20} MiB")
        except web.HTTPClientError as error:
            return _error(error.status, f"{error.reason}: {request.method} {request.path[:200]}")
        except (web.RequestPayloadError, ConnectionError):
            return _error(400, "the request's body could not be read")
        except Exception:
            structlog.get_logger().exception("internal error", path=request.path)
            return _error(500, "the exchange had an internal error; see its log")

    app = web.Application(middlewares=[guard], client_max_size=MAX_BODY)
    for route in ROUTES:
        path = route.path.replace("}", ":[^/]+}")  # a client's id may hold braces
        for method in ("GET", "HEAD") if route.method == "GET" else (route.method,):
            app.router.add_route(method, path, partial(_answer, server, route))
    add_pages(app)
    app.on_cleanup.append(lambda _: audit.close(server))
    return app


def _check_caller(request: web.Request, token: str) -> None:
    origin = request.headers.get("Origin")
    if origin is not None and origin.partition("://")[2] != request.host:
        raise ApiError(403, "the API answers no page of another origin")
    if request.path.startswith("/api/"):
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        matches = hmac.compare_digest(given.strip().encode(errors="replace"), token.encode())
        if not matches or scheme.lower() != "bearer":
            raise ApiError(
                401, "send the header Authorization: Bearer TOKEN, with the token of the ready file"
            )


async def _answer(server: Server, route: Route, request: web.Request) -> web.StreamResponse:
    arguments = [] if route.body is None else [_decode(await request.read(), route.body, True)]
    if route.query is not None:
        arguments.append(_decode(msgspec.json.encode(dict(request.query)), route.query, False))
    is_api = route.path.startswith("/api/")
    if is_api:
        await server.sequencer.wait_for_advance()
    call = Call(server, request.match_info)
    needs_journal = is_api and route.handler not in _NEED_NO_JOURNAL
    changes = needs_journal and route.method != "GET"
    # Even a GET could show the effects of inputs that are not in the journal.
    if needs_journal and route.handler is not session.reset and server.sequencer.disk_error is not None:
        raise ApiError(
            507, f"the data folder cannot be written ({server.sequencer.disk_error}); nothing was done"
        )
    result = route.handler(call, *arguments)
    if inspect.isawaitable(result):
        result = await result
    if changes and server.sequencer.disk_error is not None:
        raise ApiError(507, "the data folder cannot be written; this call takes effect once it can")
    return await _pages(request, result) if isinstance(result, Text) else _json(result, 200)


async def _pages(request: web.Request, text: Text) -> web.StreamResponse:
    response = web.StreamResponse(headers={"Content-Type": f"{text.content_type}; charset=utf-8"})
    await response.prepare(request)
    for page in () if request.method == "HEAD" else text.pages:
        await response.write(page.encode())
        await asyncio.sleep(0)
    return response


def _decode(content: bytes, body: type[Body], strict: bool) -> Body:
    try:
        return msgspec.json.decode(content.strip() or b"{}", type=body, strict=strict)
    except msgspec.ValidationError as error:
        problem, _, where = str(error).partition(" - at `$")
        named = re.search(r"field `(.*)`", problem)
        field = ".".join(filter(None, [where.strip(".`"), named[1][:40] if named else ""]))
        raise ApiError(400, problem[:200].replace("`", ""), field or None) from None
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise ApiError(400, f"the body must be a JSON object ({error})") from None


def _error(status: int, message: str, field: str | None = None) -> web.Response:
    response = _json({"error": message if field is None else f"{field}: {message}", "field": field}, status)
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _json(content: Any, status: int) -> web.Response:
    return web.Response(body=msgspec.json.encode(content), status=status, content_type="application/json")
