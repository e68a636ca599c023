"""A table of whole numbers, for what is kept of every series and every displayed order or quote."""

from collections.abc import Mapping
from typing import Final, final

from librt.strings import BytesWriter, read_i64_le, write_i64_le
from librt.vecs import vec
from mypy_extensions import i64

_LEAST_SLOTS: Final = 8
_ENTRY: Final = 16  # bytes, when stored


@final
class IntTable:
    """As a dict from one 64-bit number to another, but smaller, and when compiled it makes no objects.

    No key or value is 0, which stands for none. It is a hash table with linear probing.
    """

    def __init__(self, room: i64 = 0) -> None:
        slots: i64 = _LEAST_SLOTS
        while slots * 3 <= room * 4:
            slots *= 2
        self._count: i64 = 0
        self._entries = vec[i64]([0] * (2 * slots))  # each slot's key, and then its value
        self._last: i64 = 2 * slots - 1
        self._stride = _stride(slots)

    def __len__(self) -> int:
        return self._count

    def get(self, key: i64) -> i64:
        return self._entries[self._find(key) + 1]

    def __getitem__(self, key: i64) -> i64:
        value = self.get(key)
        if not value:
            raise KeyError(key)
        return value

    def put(self, key: i64, value: i64) -> None:
        entries, at = self._entries, self._find(key)
        entries[at + 1] = value
        if not entries[at]:
            entries[at] = key
            self._count += 1
            if self._count * 8 > self._last * 3:
                self._grow()

    def pop(self, key: i64) -> i64:
        """Raises KeyError."""
        entries, last = self._entries, self._last
        gap = at = self._find(key)
        value = entries[at + 1]
        if not value:
            raise KeyError(key)
        while later := entries[at := (at + 2) & last]:  # no search may end at the gap before it finds its key
            if (at - self._home(later)) & last >= (at - gap) & last:
                entries[gap], entries[gap + 1], gap = later, entries[at + 1], at
        entries[gap] = entries[gap + 1] = 0
        self._count -= 1
        return value

    def sorted_keys(self) -> list[int]:
        entries = self._entries
        keys: list[int] = [entries[at] for at in range(0, len(entries), 2) if entries[at]]
        keys.sort()
        return keys

    def save(self) -> bytes:
        """Each key and its value in eight bytes, little-endian. It is stored."""
        out = BytesWriter()
        for key in self.sorted_keys():
            write_i64_le(out, key)
            write_i64_le(out, self.get(key))
        return out.getvalue()

    def _home(self, key: i64) -> i64:
        """Four consecutive keys are neighbours, and so share a line of the processor's cache."""
        group = (key >> 2) + (key >> 9)  # the second term spreads keys that are a power of two apart
        return (group * self._stride + (key & 3) * 2) & self._last

    def _find(self, key: i64) -> i64:
        """Where the key is, or else the empty slot that it would take."""
        entries, at = self._entries, self._home(key)
        while (found := entries[at]) and found != key:
            at = (at + 2) & self._last
        return at

    def _grow(self) -> None:
        old = self._entries
        slots: i64 = len(old)
        self._count, self._last, self._stride = 0, 2 * slots - 1, _stride(slots)
        self._entries = vec[i64]([0] * (2 * slots))
        for at in range(0, len(old), 2):
            if old[at]:
                self.put(old[at], old[at + 1])


def _stride(slots: i64) -> i64:
    """From one group of four slots to the next: an odd number of groups, near the golden section."""
    return (slots // 4 * 618 // 1000 | 1) * 8


def load_table(stored: bytes | Mapping[int, int]) -> IntTable:
    if isinstance(stored, bytes):
        table = IntTable(len(stored) // _ENTRY)
        for at in range(0, len(stored), _ENTRY):
            table.put(read_i64_le(stored, at), read_i64_le(stored, at + 8))
    else:
        table = IntTable(len(stored))
        for key, value in stored.items():
            table.put(key, value)
    return table
