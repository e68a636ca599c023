"""Splits a SoupBinTCP byte stream into packets. Plain typed code, so that mypyc can compile it."""


class Framer:
    """Takes bytes as TCP delivers them and gives whole packets."""

    def __init__(self) -> None:
        self._held = bytearray()
        self._needed = 0  # nothing can be split off until this many bytes are held

    @property
    def pending(self) -> int:
        """How many bytes of an unfinished packet are held."""
        return len(self._held)

    def head(self) -> bytes:
        """The length and the type byte of an unfinished packet, as far as they have come."""
        return bytes(self._held[:3])

    def feed(self, data: bytes) -> list[bytes]:
        """The packets that `data` completes, each without its length: the type byte, then the payload."""
        packets: list[bytes] = []
        if self._held:
            self._held.extend(data)
            if len(self._held) < self._needed:
                return packets
            data = bytes(self._held)
            self._held.clear()
        size = len(data)
        start = 0
        needed = 2
        while start + 2 <= size:
            end = start + 2 + (data[start] << 8 | data[start + 1])
            if end > size:
                needed = end - start
                break
            packets.append(data[start + 2 : end])
            start = end
        if start < size:
            self._held.extend(data[start:])
            self._needed = needed
        return packets


def payloads(packets: list[bytes], start: int, kind: bytes) -> list[bytes]:
    """Those of the packets from `start` on, as far as they are of this type."""
    found: list[bytes] = []
    code = kind[0]
    for index in range(start, len(packets)):
        packet = packets[index]
        if not packet or packet[0] != code:
            break
        found.append(packet[1:])
    return found
