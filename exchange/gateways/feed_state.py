"""What a feed has said up to some message, and the parts of a snapshot that both feeds have."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Final

from librt.strings import BytesWriter

from bxsim.exchange.gateways.codes import FRAME
from bxsim.exchange.gateways.outlet import PACKETS_PER_RUN, Run, run_of
from bxsim.protocol import feed, soup
from bxsim.protocol.layout import unpacker

GROUP_BITS: Final = 7  # series are encoded again in groups of 128, when one of the group has changed

_SYSTEM_EVENT: Final[int] = feed.SystemEvent.code[0]
_DIRECTORY: Final[int] = feed.Directory.code[0]
_TRADING_ACTION: Final[int] = feed.TradingAction.code[0]
_instrument_id: Final = unpacker(feed.TradingAction, "instrument_id").unpack_from


def series_in(group: int) -> range:
    return range(group << GROUP_BITS, (group + 1) << GROUP_BITS)


def take(out: BytesWriter) -> bytes:
    """What has been written, which leaves the buffer empty."""
    packet = out.getvalue()
    out.truncate(0)
    return packet


class Section(ABC):
    """One kind of message for every series, in order of instrument id."""

    def __init__(self) -> None:
        self.superseded = 0  # bytes of runs that only earlier snapshots have
        self._changed: set[int] = set()
        self._runs: dict[int, list[Run]] = {}  # by group

    def touch(self, series: int) -> None:
        self._changed.add(series >> GROUP_BITS)

    @abstractmethod
    def packets(self, group: int) -> Iterator[bytes]:
        """An empty one is only a point at which the work may pause."""

    def encode(self) -> Iterator[None]:
        """Brings the runs up to date, in short steps."""
        for group in sorted(self._changed):
            runs: list[Run] = []
            packets: list[bytes] = []
            for packet in self.packets(group):
                if not packet:
                    yield None
                    continue
                packets.append(packet)
                if len(packets) == PACKETS_PER_RUN:
                    runs.append(run_of(packets))
                    packets = []
                    yield None
            self.superseded += sum(len(run.data) for run in self._runs.get(group, []))
            self._runs[group] = [*runs, run_of(packets)] if packets else runs
            self._changed.remove(group)
            yield None

    def runs(self) -> list[Run]:
        return [run for group in sorted(self._runs) for run in self._runs[group]]


class LastMessages(Section):
    """Each series' last message of one type, as it was sent."""

    def __init__(self) -> None:
        super().__init__()
        self._last: dict[int, bytes] = {}

    def keep(self, packet: bytes) -> None:
        series: int = _instrument_id(packet, FRAME)[0]
        self._last[series] = packet
        self.touch(series)

    def packets(self, group: int) -> Iterator[bytes]:
        for series in series_in(group):
            if series in self._last:
                yield self._last[series]


class FeedState(ABC):
    def __init__(self, books: list[Section]) -> None:
        self.count = 0  # of the feed's messages that have been applied
        self._system_events: list[bytes] = []
        self._directory = LastMessages()
        self._trading_actions = LastMessages()
        self._sections: list[Section] = [self._directory, self._trading_actions, *books]

    def apply(self, data: bytes) -> int:
        """Takes the feed's next packets. Returns the bytes that it has used, which are the whole packets."""
        start, size = 0, len(data)
        while start + FRAME < size:
            end = start + 2 + (data[start] << 8 | data[start + 1])
            if end > size:
                break
            code = data[start + FRAME]
            if code == _DIRECTORY:
                self._directory.keep(data[start:end])
            elif code == _TRADING_ACTION:
                self._trading_actions.keep(data[start:end])
            elif code == _SYSTEM_EVENT:
                self._system_events.append(data[start:end])
            else:
                self.apply_to_book(code, data, start + FRAME)
            self.count += 1
            start = end
        return start

    @abstractmethod
    def apply_to_book(self, code: int, data: bytes, start: int) -> None:
        """The message begins at `start`. Raises KeyError if it names what is not displayed."""

    def encode(self) -> Iterator[None]:
        """The steps that come between `apply` and `snapshot`."""
        for section in self._sections:
            yield from section.encode()

    def snapshot(self) -> list[Run]:
        end = soup.packet(soup.SEQUENCED, feed.EndOfReplay(sequence=str(self.count + 1)).encode())
        runs = [run_of(self._system_events)] if self._system_events else []
        return [*runs, *(run for section in self._sections for run in section.runs()), run_of([end])]

    def superseded(self) -> int:
        return sum(section.superseded for section in self._sections)
