"""Follows the feed script, on either feed, with only the standard library.

Run it with: bxsim certify --suite feed -- python feed.py
With --snapshot before the --, it starts from Glimpse.
"""

import os
import socket
import struct
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

HOST = os.environ["BXSIM_HOST"]
GLIMPSE_PORT = os.environ.get("BXSIM_GLIMPSE_PORT")
HEADER = struct.Struct(">10sQH")  # of MoldUDP64: session, sequence, count
END_OF_SESSION = 0xFFFF
RETRY = 0.25  # seconds


class Feed:
    """Gives each of the day's messages once, in order, or a snapshot in place of those so far."""

    def __init__(self) -> None:
        self.session, self.next_sequence = b" " * 10, 1
        # Listening starts before the replay, so that live data waits in the socket meanwhile.
        self.udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.udp.bind((HOST, int(os.environ["BXSIM_MOLD_PORT"])))
        self.udp.settimeout(RETRY)

    def __iter__(self) -> Iterator[bytes]:
        yield from self.snapshot() if GLIMPSE_PORT else self.replay()
        yield from self.live()

    def replay(self) -> Iterator[bytes]:
        while True:  # once for each connection
            for kind, payload in self.soup_packets():
                if kind == b"A":
                    self.session, self.next_sequence = payload[:10], int(payload[10:])
                elif kind == b"J":
                    raise SystemExit(f"the login was rejected: {payload!r}")
                elif kind == b"S" and payload[:1] == b"M":  # End of Replay
                    self.next_sequence = int(payload[1:])
                    return
                elif kind == b"S":
                    self.next_sequence += 1
                    yield payload

    def snapshot(self) -> list[bytes]:
        while True:  # a snapshot cannot be resumed, so each connection starts afresh
            messages: list[bytes] = []
            for kind, payload in self.soup_packets():
                if kind == b"A":
                    self.session = payload[:10]
                elif kind == b"J":
                    raise SystemExit(f"the login was rejected: {payload!r}")
                elif kind == b"S" and payload[:1] == b"M":  # End of Snapshot
                    self.next_sequence = int(payload[1:])
                    return messages
                elif kind == b"S":
                    messages.append(payload)

    def soup_packets(self) -> Iterator[tuple[bytes, bytes]]:
        """One connection's. A replay that may take longer than a second needs heartbeats as well."""
        login = f"L{os.environ['BXSIM_USER']:<6}{os.environ['BXSIM_PASSWORD']:<10}".encode()
        login += self.session + b"%20d" % self.next_sequence
        address = HOST, int(GLIMPSE_PORT or os.environ["BXSIM_FEED_PORT"])
        with (
            socket.create_connection(address) as tcp,
            tcp.makefile("rb") as stream,
            suppress(ConnectionError),
        ):
            tcp.sendall(struct.pack(">H", len(login)) + login)
            while len(head := stream.read(2)) == 2:
                (length,) = struct.unpack(">H", head)
                if len(packet := stream.read(length)) < length:
                    return  # cut in the middle of a packet, which does not count
                yield packet[:1], packet[1:]

    def live(self) -> Iterator[bytes]:
        request_server = HOST, int(os.environ["BXSIM_REQUEST_PORT"])
        held: dict[int, bytes] = {}  # messages beyond a gap
        end, ended = self.next_sequence, False  # `end` follows the last message that is known to exist
        asked_for, asked_at = 0, 0.0
        while self.next_sequence < end or not ended:
            with suppress(TimeoutError):
                packet = self.udp.recv(65536)
                session, sequence, count = HEADER.unpack_from(packet)
                if session != self.session:
                    continue
                if count == END_OF_SESSION:
                    ended, count = True, 0
                end, offset = max(end, sequence + count), HEADER.size
                for number in range(sequence, sequence + count):
                    start = offset + 2
                    offset = start + int.from_bytes(packet[offset:start], "big")
                    if number >= self.next_sequence:
                        held[number] = packet[start:offset]
            while self.next_sequence in held:
                yield held.pop(self.next_sequence)
                self.next_sequence += 1
            missing = min(held, default=end) - self.next_sequence
            if missing and (asked_for != self.next_sequence or time.monotonic() - asked_at >= RETRY):
                asked_for, asked_at = self.next_sequence, time.monotonic()
                self.udp.sendto(HEADER.pack(self.session, asked_for, min(missing, 1000)), request_server)


if __name__ == "__main__":
    kinds = Counter(message[:1].decode() for message in Feed())
    print(f"{kinds.total()} messages: {dict(kinds)}")
