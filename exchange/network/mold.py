"""One feed over MoldUDP64: its stream as datagrams, and the re-request server."""

import asyncio
import socket
import struct
from contextlib import suppress
from time import monotonic
from typing import Any, Final

import structlog

from bxsim.exchange.config.model import MoldConfig
from bxsim.exchange.network.faults import NO_FAULTS, Faults
from bxsim.exchange.runtime.sequencer import Sequencer
from bxsim.exchange.storage.stream import Stream
from bxsim.protocol.mold import END_OF_SESSION, HEADER_SIZE

MAX_DATAGRAM: Final = 1400  # bytes; it passes a tunnel's MTU whole
HEARTBEAT_SECONDS: Final = 1
END_OF_SESSION_MS: Final = 200  # between two End of Session packets

_HEADER: Final = struct.Struct(">10sQH")
_CURRENT: Final = b" " * 10
_MOST_MESSAGES: Final = MAX_DATAGRAM // 14  # the shortest message is 12 bytes long
_REQUESTS_PER_TURN: Final = 4
_LENGTHS: Final = [length.to_bytes(2) for length in range(256)]
_SEND_BUFFER: Final = 4 << 20
_LONGEST_ENDING: Final = 10  # times the usual, however long re-requests go on

log = structlog.get_logger()


class _Ending:
    """A session whose End of Session is repeated. Repeats are counted, so a stall does not use them up."""

    def __init__(self, session: bytes, stream: Stream, repeats: int) -> None:
        self.session = session
        self.stream = stream
        self.packet = _HEADER.pack(session, stream.count + 1, END_OF_SESSION)
        self.left = self._repeats = repeats
        self._spare = repeats * (_LONGEST_ENDING - 1)

    def prolong(self) -> None:
        """A listener is still filling a gap."""
        more = min(self._repeats - self.left, self._spare)
        self.left += more
        self._spare -= more


class MoldFeed:
    """It sends only what its stream has collected, and that is in the journal."""

    def __init__(self, name: str, config: MoldConfig, sequencer: Sequencer) -> None:
        self.name = name
        self._sequencer = sequencer
        self._destination = (config.address, config.port)
        self._sender = _sender(config)
        self._listener: socket.socket | None = None
        self._failing = False
        self._faults = NO_FAULTS
        self._since_faults = 0  # datagrams of messages
        self._sent = 0.0
        self._session = b""
        self._stream: Stream
        self._ended: dict[bytes, Stream] = {}  # the last session, whose gaps can still be filled
        # While it is set, no later session is sent: some clients never look at a packet's session.
        self._ending: _Ending | None = None
        self._repeats = -(-sequencer.config.feeds.end_of_session_ms // END_OF_SESSION_MS)

    def listen(self, host: str, port: int) -> int:
        """Opens the re-request port, which the system chooses if it is given as 0, and begins to send."""
        found = socket.getaddrinfo(host or None, port, type=socket.SOCK_DGRAM, flags=socket.AI_PASSIVE)
        family, kind, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        self._listener = listener = socket.socket(family, kind)
        listener.setblocking(False)
        listener.bind(address)
        asyncio.get_running_loop().add_reader(listener, self._read_requests, listener)
        self._sequencer.on_session_start.append(self._start_session)
        self._sequencer.on_session_end.append(self._end_session)
        self._start_session()
        return int(listener.getsockname()[1])

    def close(self) -> None:
        """Sends no end of session: the session goes on at the next start."""
        self._sender.close()
        if self._listener is not None:
            asyncio.get_running_loop().remove_reader(self._listener)
            self._listener.close()

    def set_faults(self, faults: Faults) -> None:
        self._faults, self._since_faults = faults, 0

    def tick(self, now: float) -> None:
        if self._ending is not None:
            if now - self._sent >= END_OF_SESSION_MS / 1000:
                self._repeat_end(self._ending)
        elif now - self._sent >= HEARTBEAT_SECONDS and not self._faults.withhold_heartbeats:
            self._broadcast(_HEADER.pack(self._session, self._stream.count + 1, 0))

    def transmit(self, datagram: bytes, requester: Any = None) -> None:
        """Every datagram leaves here. One that cannot be sent is lost, as on a network."""
        if requester is not None and self._listener is not None:
            with suppress(OSError):
                self._listener.sendto(datagram, requester)
            return
        try:
            self._sender.sendto(datagram, self._destination)
            self._failing = False
        except BlockingIOError:
            pass
        except OSError as error:
            if not self._failing and self._sender.fileno() >= 0:
                log.warning("MoldUDP64 cannot be sent", feed=self.name, cause=error.strerror)
            self._failing = True

    def _broadcast(self, datagram: bytes) -> None:
        self._sent = monotonic()
        self.transmit(datagram)

    def _start_session(self) -> None:
        session = self._sequencer.session
        self._session = session.name.encode()
        self._stream = session.streams[self.name]
        if self._ending is None:
            self._begin_sending()

    def _begin_sending(self) -> None:
        """What a recovered stream held already was sent by the server that wrote it."""
        stream = self._stream
        stream.on_packets = self._send
        first = stream.recovered + 1
        self._send(first, stream.packets(stream.offset_of(first), stream.count - stream.recovered))

    def _end_session(self) -> None:
        self._ended = {self._session: self._stream}
        if self._ending is None:  # otherwise nothing of this session has been sent, and nothing will be
            ending = _Ending(self._session, self._stream, self._repeats)
            self._broadcast(ending.packet)
            self._ending = ending if ending.left else None

    def _repeat_end(self, ending: _Ending) -> None:
        if ending.left:
            ending.left -= 1
            self._broadcast(ending.packet)
        else:
            self._ending = None
            self._begin_sending()

    def _send(self, sequence: int, packets: list[bytes]) -> None:
        start = 0
        while start < len(packets):
            datagram, count = _datagram(self._session, sequence + start, packets, start)
            for _ in range(self._copies()):
                self._broadcast(datagram)
            start += count

    def _copies(self) -> int:
        self._since_faults += 1
        drop, repeat = self._faults.drop_every, self._faults.repeat_every
        if drop and not self._since_faults % drop:
            return 0
        return 2 if repeat and not self._since_faults % repeat else 1

    def _read_requests(self, listener: socket.socket) -> None:
        for _ in range(_REQUESTS_PER_TURN):
            try:
                request, requester = listener.recvfrom(HEADER_SIZE + 1)
                answer = self._answer(request)
            except OSError:  # no more is waiting, or the last session's file has been pruned
                return
            if answer:
                self.transmit(answer, requester)

    def _answer(self, request: bytes) -> bytes:
        """No answer is itself a request that gets one, so two servers cannot be set talking to each other."""
        if len(request) != HEADER_SIZE:
            return b""
        session, sequence, count = _HEADER.unpack(request)
        if session == _CURRENT:
            session = self._session
        stream = self._stream if session == self._session else self._ended.get(session)
        if self._ending is not None and session == self._ending.session:
            stream = self._ending.stream
            if count and 0 < sequence <= stream.count:
                self._ending.prolong()
        if stream is None or not sequence or not count:
            return b""
        if sequence <= stream.count:
            packets = stream.packets(stream.offset_of(sequence), min(count, _MOST_MESSAGES))
            return _datagram(session, sequence, packets, 0)[0]
        if count == END_OF_SESSION:
            return b""
        return _HEADER.pack(session, stream.count + 1, 0 if stream is self._stream else END_OF_SESSION)


def _datagram(session: bytes, sequence: int, packets: list[bytes], start: int) -> tuple[bytes, int]:
    """As many SoupBinTCP packets from `start` on as fit, and their number. A block has no type byte."""
    parts = [b""]
    room = MAX_DATAGRAM - HEADER_SIZE
    end = start
    while end < len(packets):
        packet = packets[end]
        room -= len(packet) - 1
        if room < 0:
            break
        parts.append(_LENGTHS[len(packet) - 3])
        parts.append(packet[3:])
        end += 1
    parts[0] = _HEADER.pack(session, sequence, end - start)
    return b"".join(parts), end - start


def _sender(config: MoldConfig) -> socket.socket:
    sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        sender.setblocking(False)
        with suppress(OSError):
            sender.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, bytes([config.ttl]))
        if config.interface is not None:
            sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(config.interface))
    except OSError:
        sender.close()
        raise
    return sender
