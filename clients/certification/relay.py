"""MoldUDP64 between the venue and the program. Live data goes on only when the grader delivers it."""

import asyncio
import random
import socket
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, Final

from bxsim.clients.certification.graded_venue import HOST
from bxsim.clients.certification.proxy import DECODERS
from bxsim.clients.certification.transcript import Transcript
from bxsim.protocol import mold

# Below the ports that systems hand out by themselves, so that none takes it before the program does.
_LISTENING_PORTS: Final = range(20_000, 32_000)
_MESSAGES_SHOWN: Final = 4  # of a packet


class Relay:
    def __init__(self, feed: str, transcript: Transcript) -> None:
        self.live: list[mold.Downstream] = []  # from the venue, without its heartbeats
        self.heartbeats = False  # whether they go on
        self.answering = True
        self.requests: list[mold.Request] = []
        self.answered: set[int] = set()  # the messages that the program has had by re-request
        self.venue_request_port = 0
        self._decode = DECODERS[feed]
        self._transcript = transcript
        self._requesters: dict[int, Any] = {}  # by the sequence asked for
        self._stack = ExitStack()

    def open(self, listening_port: int, request_port: int) -> None:
        """A port of 0 is chosen."""
        self._feed = self._socket(0, self._from_feed)
        self._asker = self._socket(0, self._from_request_server)
        self._server = self._socket(request_port, self._from_program)
        self.feed_port: int = self._feed.getsockname()[1]
        self.request_port: int = self._server.getsockname()[1]
        self.listening_port = listening_port or self._free_port()

    def close(self) -> None:
        self._stack.close()

    def deliver(self, packet: mold.Downstream) -> None:
        self._show("mold", packet)
        _send(self._feed, packet.encode(), (HOST, self.listening_port))

    def _socket(self, port: int, receive: Callable[[bytes, Any], None]) -> socket.socket:
        def read() -> None:
            with suppress(OSError):
                receive(*udp.recvfrom(1 << 16))

        udp = self._stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        udp.setblocking(False)
        udp.bind((HOST, port))
        loop = asyncio.get_running_loop()
        loop.add_reader(udp, read)
        self._stack.callback(loop.remove_reader, udp)
        return udp

    def _free_port(self) -> int:
        """We hold the TCP port of the same number, which keeps other runs from choosing it."""
        claim = self._stack.enter_context(socket.socket())
        for port in random.SystemRandom().sample(_LISTENING_PORTS, 100):
            with suppress(OSError):
                with socket.socket(type=socket.SOCK_DGRAM) as trial:
                    trial.bind((HOST, port))
                claim.bind((HOST, port))
                return port
        raise OSError("no UDP port is free")

    def _from_feed(self, data: bytes, _: Any) -> None:
        packet = mold.Downstream.decode(data)
        if packet.messages or packet.end_of_session:
            self.live.append(packet)
            self._transcript.wake()
        elif self.heartbeats:
            self.deliver(packet)

    def _from_program(self, data: bytes, requester: Any) -> None:
        try:
            request = mold.Request.decode(data)
        except mold.DecodeError as error:
            self._transcript.fault(
                f"A re-request cannot be read: {error}. It has the session in 10 bytes, then the sequence "
                "in 8 and the count in 2, both binary and big-endian."
            )
            return
        if [request] * 2 != self.requests[-2:]:  # a program may ask many times a second
            text = f"Request session={request.session!r} sequence={request.sequence} count={request.count}"
            self._transcript.add("program", "re-request", text)
        self.requests.append(request)
        self._transcript.wake()
        if self.answering:
            self._requesters[request.sequence] = self._requesters[0] = requester
            _send(self._asker, data, (HOST, self.venue_request_port))

    def _from_request_server(self, data: bytes, _: Any) -> None:
        packet = mold.Downstream.decode(data)
        self.answered.update(numbers(packet))
        self._show("re-request", packet)
        _send(self._server, data, self._requesters.get(packet.sequence, self._requesters[0]))

    def _show(self, channel: str, packet: mold.Downstream) -> None:
        lines = [f"#{number} {self._decode(data).render()}" for number, data in zip(
            numbers(packet), packet.messages[:_MESSAGES_SHOWN], strict=False
        )]  # fmt: skip
        if rest := numbers(packet)[_MESSAGES_SHOWN:]:
            lines.append(f"and {span(rest)}")
        kind = "EndOfSession" if packet.end_of_session else "Heartbeat"
        self._transcript.add("exchange", channel, "\n".join(lines) or f"{kind} sequence={packet.sequence}")


def numbers(packet: mold.Downstream) -> range:
    return range(packet.sequence, packet.sequence + len(packet.messages))


def span(messages: range) -> str:
    return f"messages {messages[0]} to {messages[-1]}" if len(messages) > 1 else f"message {messages[0]}"


def _send(udp: socket.socket, data: bytes, to: Any) -> None:
    with suppress(OSError):
        udp.sendto(data, to)
