"""The control API's port, and the limit on its connections. They share open files with the journal."""

import asyncio
from typing import Final

from aiohttp import web

from bxsim.exchange.network.descriptors import SocketLimits
from bxsim.exchange.network.listener import Listener

_IDLE_SECONDS: Final = 75


class HttpPort:
    def __init__(self, app: web.Application, limits: SocketLimits) -> None:
        app.on_response_prepare.append(self._note_caller)
        self._runner = web.AppRunner(
            app, access_log=None, shutdown_timeout=0.5, keepalive_timeout=_IDLE_SECONDS, auto_decompress=False
        )
        self._with_token: set[web.RequestHandler] = set()
        self._limit = limits.http_connections
        self._listener = Listener(self._accept, limits.accepting)

    async def listen(self, host: str, port: int) -> int:
        await self._runner.setup()
        return self._listener.listen(host, port)

    async def close(self) -> None:
        self._listener.close()
        await self._listener.wait_closed()
        await self._runner.cleanup()

    def _accept(self) -> web.RequestHandler:
        assert self._runner.server is not None
        loop = asyncio.get_running_loop()
        loop.call_soon(loop.call_soon, self._keep_limit, self._runner.server)  # once it is connected
        return self._runner.server()

    def _keep_limit(self, server: web.Server) -> None:
        """The oldest that has not shown the token goes, so that idle sockets cannot keep staff out."""
        self._with_token.intersection_update(server.connections)
        connections = [
            (each, each.transport)
            for each in server.connections
            if each.transport is not None and not each.transport.is_closing()
        ]
        strangers = [transport for each, transport in connections if each not in self._with_token]
        for transport in strangers[: max(len(connections) - self._limit, 0)]:
            if transport.get_write_buffer_size():
                transport.abort()
            else:
                transport.write(_refusal(self._limit))
                transport.close()

    async def _note_caller(self, request: web.Request, response: web.StreamResponse) -> None:
        if request.path.startswith("/api/") and response.status not in (401, 403):
            self._with_token.add(request.protocol)


def _refusal(limit: int) -> bytes:
    reason = b'{"error":"the control API takes at most %d connections","field":null}' % limit
    return (
        b"HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Type: application/json\r\n"
        b"Content-Length: %d\r\n\r\n%s" % (len(reason), reason)
    )
