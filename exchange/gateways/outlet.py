"""Where a gateway leaves what is to be sent."""

from __future__ import annotations


class Notice:
    """An unsequenced packet. It goes out after the sequenced packets that were left before it."""

    def __init__(self, packet: bytes, after: int, connection: int, kept: bool) -> None:
        self.packet = packet
        self.after = after
        self.connection = connection  # 0 for every connection to the stream
        self.kept = kept  # in the journal, for the audit: a refusal, a purge or a re-entry


class Outlet:
    """The packets of one stream that the runtime has yet to collect."""

    def __init__(self, name: str, filled: list[Outlet]) -> None:
        self.name = name
        self.packets: list[bytes] = []
        self.notices: list[Notice] = []
        self.waiting = False
        self._filled = filled

    def send(self, packet: bytes) -> None:
        self.packets.append(packet)
        if not self.waiting:
            self._wait()

    def send_all(self, packets: list[bytes]) -> None:
        self.packets.extend(packets)
        self._wait()

    def notify(self, packet: bytes, connection: int = 0, kept: bool = False) -> Notice:
        notice = Notice(packet, len(self.packets), connection, kept)
        self.notices.append(notice)
        self._wait()
        return notice

    def _wait(self) -> None:
        if not self.waiting:
            self.waiting = True
            self._filled.append(self)
