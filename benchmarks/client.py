"""The load client. It only moves bytes while the clock runs, and reads them afterwards."""

import select
import socket
import struct
import time
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, Self

from benchmarks import BenchmarkError
from benchmarks.case import Quantity, Sample
from benchmarks.servers import Server
from bxsim.protocol import soup
from bxsim.protocol.layout import Message, unpacker

PASSWORD = "load"

_PATIENCE = 300  # seconds for one transfer
_SILENCE = 30  # seconds in which nothing but heartbeats come
_LONGEST_HEARTBEAT_TIMEOUT_MS = 99_999  # requests are encoded while their connection waits
_HEARTBEAT = soup.packet(soup.CLIENT_HEARTBEAT)
_SERVER_HEARTBEAT = soup.packet(soup.SERVER_HEARTBEAT)
_TAIL = 128


class Connection:
    """A SoupBinTCP connection that has logged in. Sequence 0 asks for new messages only."""

    heartbeat = _HEARTBEAT

    def __init__(self, port: int, username: str, sequence: int = 1) -> None:
        self._socket = socket.create_connection(("127.0.0.1", port))
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # Not `settimeout`, which would add a system call to each receive.
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, struct.pack("ll", _SILENCE, 0))
        self._framer = soup.Framer()
        self._chunks: list[bytes] = []
        self.unsent = memoryview(b"")
        self.tail = b""  # the last bytes received
        try:
            self.next_sequence = self._log_in(username, sequence)
        except BaseException:
            self._socket.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    def fileno(self) -> int:
        return self._socket.fileno()

    def send(self) -> None:
        self.unsent = self.unsent[self._socket.send(self.unsent, socket.MSG_DONTWAIT) :]

    def receive(self) -> bool:
        """Whether anything but a heartbeat came."""
        chunk = self._socket.recv(1 << 18)
        if not chunk:
            raise BenchmarkError(f"the server closed a connection after {self.tail!r}")
        self._chunks.append(chunk)
        self.tail = (self.tail + chunk[-_TAIL:])[-_TAIL:]
        return chunk != _SERVER_HEARTBEAT

    def round_trip(self, request: bytes) -> int:
        """The nanoseconds from sending a request to having the first bytes of a reply."""
        send, receive, clock = self._socket.send, self._socket.recv, time.perf_counter_ns
        began = clock()
        send(request)
        reply = receive(4096)
        ended = clock()
        self._chunks.append(reply)
        if len(reply) > len(_SERVER_HEARTBEAT):
            return ended - began
        while not self.receive():
            if clock() - began > _SILENCE * 1e9:
                raise BenchmarkError(f"no reply came for {_SILENCE} seconds")
        return clock() - began

    def take_messages(self) -> list[bytes]:
        """The messages, sequenced or not, that have come since the last call."""
        packets = self._framer.feed(b"".join(self._chunks))
        self._chunks.clear()
        return [packet[1:] for packet in packets if packet[:1] in (soup.SEQUENCED, soup.UNSEQUENCED)]

    def _log_in(self, username: str, sequence: int) -> int:
        login = soup.LoginRequest(username, PASSWORD, "", sequence, _LONGEST_HEARTBEAT_TIMEOUT_MS)
        self._socket.sendall(soup.packet(soup.LOGIN_REQUEST, login.encode()))
        length = int.from_bytes(self._socket.recv(2, socket.MSG_WAITALL))
        reply = self._socket.recv(length, socket.MSG_WAITALL)
        if not reply.startswith(soup.LOGIN_ACCEPTED):
            raise BenchmarkError(f"the login of {username} was answered with {reply!r}")
        return soup.LoginAccepted.decode(reply[1:]).sequence


class Load(NamedTuple):
    """One connection's part in a transfer."""

    requests: bytes
    mark: bytes  # is in the last message that it is to receive


def request(message: Message) -> bytes:
    return soup.packet(soup.UNSEQUENCED, message.encode())


def transfer(loads: Mapping[Connection, Load]) -> None:
    """Sends as fast as the server reads, until each connection has received its mark."""
    connections = list(loads)
    for connection, load in loads.items():
        connection.unsent = memoryview(load.requests)
        connection.tail = b""
    began = last_data = last_heartbeat = time.perf_counter()
    waiting = set(connections)
    while waiting:
        readable, writable, _ = select.select(connections, [c for c in connections if c.unsent], [], 1)
        now = time.perf_counter()
        for connection in writable:
            connection.send()
        for connection in readable:
            if connection.receive():
                last_data = now
                if loads[connection].mark in connection.tail:
                    waiting.discard(connection)
                else:  # so that bytes which only look like the mark end nothing
                    waiting.add(connection)
        if now - last_data > _SILENCE or now - began > _PATIENCE:
            raise BenchmarkError(f"the server had not finished after {now - began:.0f} seconds")
        if now - last_heartbeat > 1:
            last_heartbeat = now
            for connection in connections:
                connection.unsent = connection.unsent or memoryview(connection.heartbeat)


def timed_transfer(server: Server, loads: Mapping[Connection, Load], operations: int) -> Sample:
    """From the first byte sent to the last received. A server that is never idle was the limit."""
    server_before, client_before, began = server.scheduled_seconds(), time.thread_time(), time.perf_counter()
    transfer(loads)
    seconds, client_seconds = time.perf_counter() - began, time.thread_time() - client_before
    busy, queued = (now - then for now, then in zip(server.scheduled_seconds(), server_before, strict=True))
    return {
        Quantity.RATE: operations / seconds,
        Quantity.SERVER_BUSY: min(busy / seconds, 1),
        Quantity.SERVER_IDLE: max(1 - (busy + queued) / seconds, 0),
        Quantity.CLIENT_BUSY: client_seconds / seconds,
    }


def message_count(port: int, username: str) -> int:
    """How many sequenced messages a stream has."""
    with Connection(port, username, sequence=0) as connection:
        return connection.next_sequence - 1


def replay(port: int, username: str) -> list[bytes]:
    """Every sequenced message so far, of a stream that is at rest."""
    count = message_count(port, username)
    messages: list[bytes] = []
    deadline = time.monotonic() + _PATIENCE
    with Connection(port, username) as connection:
        while len(messages) < count:
            if time.monotonic() > deadline:
                raise BenchmarkError(f"a replay stopped after {len(messages):,} of {count:,} messages")
            connection.receive()
            messages += connection.take_messages()
    return messages


def fields(messages: Iterable[bytes], kind: type[Message], *names: str) -> Iterator[tuple[Any, ...]]:
    """The raw values of some fields, from each message of one kind."""
    unpack = unpacker(kind, *names).unpack_from
    return (unpack(message) for message in messages if message.startswith(kind.code))
