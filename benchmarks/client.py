"""The load client. It only moves bytes while the clock runs, and reads them afterwards."""

import select
import socket
import time
from collections.abc import Sequence
from typing import Self

from benchmarks import BenchmarkError
from protocol import soup

_PATIENCE = 300  # seconds for one exchange of bytes
_QUIET = 0.25  # seconds without data, after which a feed has caught up
_HEARTBEAT = soup.packet(soup.CLIENT_HEARTBEAT)
_SERVER_HEARTBEAT = soup.packet(soup.SERVER_HEARTBEAT)


class Connection:
    """A SoupBinTCP connection that has sent its login."""

    def __init__(self, port: int, username: str, password: str) -> None:
        self._socket = socket.create_connection(("127.0.0.1", port))
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.sendall(soup.packet(soup.LOGIN_REQUEST, soup.LoginRequest(username, password).encode()))
        self._socket.setblocking(False)
        self._framer = soup.Framer()
        self._chunks: list[bytes] = []
        self.unsent = memoryview(b"")
        self.tail = b""  # the last bytes received

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    def fileno(self) -> int:
        return self._socket.fileno()

    def send(self) -> None:
        self.unsent = self.unsent[self._socket.send(self.unsent) :]

    def receive(self) -> bool:
        """Whether anything but a heartbeat came."""
        chunk = self._socket.recv(1 << 18)
        if not chunk:
            raise BenchmarkError(f"the server closed a connection after {self.tail!r}")
        self._chunks.append(chunk)
        self.tail = (self.tail + chunk[-128:])[-128:]
        return chunk != _SERVER_HEARTBEAT

    def take_messages(self) -> list[bytes]:
        """The sequenced messages that have come since the last call."""
        packets = self._framer.feed(b"".join(self._chunks))
        self._chunks.clear()
        return [packet[1:] for packet in packets if packet.startswith(soup.SEQUENCED)]


def transfer(sender: Connection, requests: bytes, last_id: bytes, feeds: Sequence[Connection] = ()) -> float:
    """Sends as fast as the server reads, until a reply carries `last_id` and the feeds are quiet.

    Returns the seconds from the first byte sent to the last received.
    """
    connections = [sender, *feeds]
    sender.unsent = memoryview(bytes(sender.unsent) + requests)
    started = last_data = last_heartbeat = now = time.perf_counter()
    answered = False
    while not answered or (feeds and now - last_data < _QUIET):
        readable, writable, _ = select.select(connections, [c for c in connections if c.unsent], [], _QUIET)
        for connection in writable:
            connection.send()
        for connection in readable:
            if connection.receive():
                last_data = time.perf_counter()
        answered = answered or last_id in sender.tail
        now = time.perf_counter()
        if now - started > _PATIENCE:
            raise BenchmarkError(f"the server had not finished after {_PATIENCE} seconds")
        if now - last_heartbeat > 1:
            last_heartbeat = now
            for connection in connections:
                connection.unsent = connection.unsent or memoryview(_HEARTBEAT)
    return last_data - started
