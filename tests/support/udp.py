"""UDP on loopback."""

import asyncio
import socket

from bxsim.protocol import mold
from tests.support.wire import TIMEOUT


class Datagrams:
    """A socket on a port that the system chooses."""

    def __init__(self):
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.setblocking(False)
        self.port = self.socket.getsockname()[1]
        self.table = {"address": "127.0.0.1", "port": self.port}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def send(self, data, port):
        self.socket.sendto(data if isinstance(data, bytes) else data.encode(), ("127.0.0.1", port))

    async def receive(self):
        async with asyncio.timeout(TIMEOUT):
            return mold.Downstream.decode(await asyncio.get_running_loop().sock_recv(self.socket, 1 << 16))

    def waiting(self):
        """Every datagram that has come, as bytes. Loopback delivers one before its send returns."""
        found = []
        while True:
            try:
                found.append(self.socket.recv(1 << 16))
            except BlockingIOError:
                return found

    def packets(self):
        """Those that are not heartbeats."""
        packets = map(mold.Downstream.decode, self.waiting())
        return [each for each in packets if each.messages or each.end_of_session]


def free_table():
    """A `[feeds.top]` whose port nobody has bound yet."""
    with Datagrams() as taken:
        return taken.table
