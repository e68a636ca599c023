"""The control API's port, and the limit on its connections. They share open files with the journal."""

import asyncio
from typing import Final

from aiohttp import web

MAX_CONNECTIONS: Final = 256

_IDLE_SECONDS: Final = 75
_REASON: Final = b'{"error":"the control API takes at most %d connections","field":null}' % MAX_CONNECTIONS
_REFUSAL: Final = (
    b"HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Type: application/json\r\n"
    b"Content-Length: %d\r\n\r\n%s" % (len(_REASON), _REASON)
)


class HttpPort:
    def __init__(self, app: web.Application) -> None:
        app.on_response_prepare.append(self._note_caller)
        self._runner = web.AppRunner(
            app, access_log=None, shutdown_timeout=0.5, keepalive_timeout=_IDLE_SECONDS, auto_decompress=False
        )
        self._with_token: set[web.RequestHandler] = set()
        self._listener: asyncio.Server | None = None

    async def listen(self, host: str, port: int) -> int:
        await self._runner.setup()
        self._listener = await asyncio.get_running_loop().create_server(self._accept, host, port)
        return int(self._listener.sockets[0].getsockname()[1])

    async def close(self) -> None:
        if self._listener is not None:
            self._listener.close()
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
        for transport in strangers[: max(len(connections) - MAX_CONNECTIONS, 0)]:
            if transport.get_write_buffer_size():
                transport.abort()
            else:
                transport.write(_REFUSAL)
                transport.close()

    async def _note_caller(self, request: web.Request, response: web.StreamResponse) -> None:
        if request.path.startswith("/api/") and response.status not in (401, 403):
            self._with_token.add(request.protocol)
