"""A TCP port that accepts a few sockets at a time.

The event loop's own servers accept a whole backlog before any limit is applied, and that alone can take
every descriptor.
"""

import asyncio
import errno
import socket
from collections.abc import Callable
from typing import Final

import structlog

_BACKLOG: Final = 1024
_RETRY_SECONDS: Final = 0.1
_NO_SUCH_ADDRESS: Final = (errno.EAFNOSUPPORT, errno.EADDRNOTAVAIL)


class Listener:
    def __init__(self, protocol: Callable[[], asyncio.Protocol], at_once: int) -> None:
        self._protocol = protocol
        self._at_once = at_once
        self._loop = asyncio.get_running_loop()
        self._sockets: list[socket.socket] = []
        self._starting: set[asyncio.Task[None]] = set()

    def listen(self, host: str, port: int) -> int:
        """On each of the host's addresses. Returns the port, which the system chooses if it is given as 0."""
        found = socket.getaddrinfo(host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
        addresses = list(dict.fromkeys((family, address) for family, _, _, _, address in found))
        for family, address in addresses:
            try:
                bound = socket.create_server(
                    (address[0], port, *address[2:]), family=family, backlog=_BACKLOG
                )
            except OSError as error:
                # A name such as localhost may have an IPv6 address on a machine without IPv6.
                if error.errno in _NO_SUCH_ADDRESS and (self._sockets or (family, address) != addresses[-1]):
                    continue
                self.close()
                raise
            bound.setblocking(False)
            port = bound.getsockname()[1]
            self._sockets.append(bound)
            self._watch(bound)
        return port

    def close(self) -> None:
        while self._sockets:
            bound = self._sockets.pop()
            self._loop.remove_reader(bound.fileno())
            bound.close()

    async def wait_closed(self) -> None:
        await asyncio.gather(*self._starting)

    def _watch(self, bound: socket.socket) -> None:
        if bound in self._sockets:
            self._loop.add_reader(bound.fileno(), self._accept, bound)

    def _accept(self, bound: socket.socket) -> None:
        while len(self._starting) < self._at_once:
            try:
                client, _ = bound.accept()
            except (BlockingIOError, ConnectionError):
                return
            except OSError as error:  # it waits in the backlog
                structlog.get_logger().warning("a connection cannot be accepted", cause=error.strerror)
                self._loop.remove_reader(bound.fileno())
                self._loop.call_later(_RETRY_SECONDS, self._watch, bound)
                return
            task = self._loop.create_task(self._start(client), name="accepting")
            self._starting.add(task)
            task.add_done_callback(self._starting.discard)

    async def _start(self, client: socket.socket) -> None:
        try:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            transport, _ = await self._loop.connect_accepted_socket(self._protocol, client)
        except OSError:  # the client has reset it
            client.close()
            return
        if not self._sockets:  # the port has been closed meanwhile
            transport.abort()
        await asyncio.sleep(0)  # so that the socket whose place it takes has been closed
