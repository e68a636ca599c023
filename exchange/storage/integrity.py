"""When a journal does not replay to what was sent: are the files as they were written?"""

from contextlib import suppress
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Final, NamedTuple

import msgspec

from bxsim.exchange.gateways.gateway import SHORT_PACKET
from bxsim.exchange.gateways.ports import port_of
from bxsim.exchange.storage.append_file import blocks_of, checksum_of
from bxsim.exchange.storage.folder import LOGS, file_path, journal_path, stream_name
from bxsim.exchange.storage.journal import DataError, Resumed, Written, size_without_zeros
from bxsim.exchange.storage.replay import Stretch, steps
from bxsim.protocol.framing import Framer

# Since format 1, only these ports have had a message corrected with nothing else changing.
_CORRECTED_IN_PLACE: Final = ("sqf",)


class Extent(NamedTuple):
    """How much of a session's files can be relied on."""

    sizes: dict[str, int]  # of each file
    journal_length: int | None  # of the inputs that gave just those bytes. Format 1 may not show it
    release: str
    checksummed: bool  # or else only the messages' agreement with each other speaks for them
    has_logs: bool


class _Stopped(msgspec.Struct):
    """What format 1 wrote at a clean stop."""

    files: dict[str, int]  # the CRC-32 of each


def extent_of(stretch: Stretch) -> Extent:
    """Raises DataError if the files are damaged."""
    if stretch.since is None and stretch.reader().start.format == 1:
        return _format_1(stretch)
    folder, reader = stretch.folder, stretch.reader()
    release = reader.start.release if stretch.since is None else stretch.since.release
    found = stretch.sizes() | {name: _size(folder / name) for name in LOGS}
    found = {name: min(size, _size(file_path(folder, name))) for name, size in found.items()}
    before = {} if stretch.since is None else stretch.since.files
    whole = {name: record.size for name, record in before.items()}
    recorded, held = dict(whole), dict[str, tuple[int, int]]()
    end, unfinished = reader.length, 0
    for _, entry, _ in stretch.entries(reader):
        if isinstance(entry, Resumed):
            release = entry.release
        elif isinstance(entry, Written):
            sizes = {name: size for name, size, _, _ in entry.files}
            recorded |= sizes
            held |= {
                name: (size, check) for name, size, check, _ in entry.files if size <= found.get(name, 0)
            }
            if unfinished or any(size > found.get(name, 0) for name, size in sizes.items()):
                unfinished += 1
            else:
                whole, end = whole | sizes, reader.length
    for name, (size, checksum) in held.items():
        if checksum_of(file_path(folder, name), size) != checksum:
            raise DataError(f"{file_path(folder, name)} is damaged: it fails the journal's checksum")
    for name, size in found.items():
        if size > recorded.get(name, 0) and name not in LOGS and reader.length == reader.size:
            raise DataError(f"{file_path(folder, name)} is longer than the journal says")
    if unfinished > 1:  # the last batch alone may be unfinished, and then none of it was sent
        short = next(name for name, size in recorded.items() if size > found.get(name, 0))
        raise DataError(
            f"{file_path(folder, short)} lacks what was sent, and only the rules of bxsim {release} can "
            "make it again: start that release on the folder first"
        )
    return Extent(whole, end, release, True, True)


def checksums_at_stop(folder: Path) -> dict[str, int]:
    """Of format 1's streams, if it was stopped cleanly and its journal has not grown since."""
    journal = journal_path(folder)
    with suppress(OSError, msgspec.DecodeError):
        files = msgspec.json.decode((folder / "stopped.json").read_bytes(), type=_Stopped).files
        if files.pop(journal.name, None) == checksum_of(journal, journal.stat().st_size):
            return {stream_name(folder / name): checksum for name, checksum in files.items()}
    return {}


def _format_1(stretch: Stretch) -> Extent:
    folder, reader, sizes = stretch.folder, stretch.reader(), stretch.sizes()
    if stretch.until is not None:
        stretch.until.check(folder)
        return Extent(sizes, reader.size, reader.start.release, True, False)
    if checksums := checksums_at_stop(folder):
        for name, checksum in checksums.items():
            if checksum_of(file_path(folder, name), sizes.get(name, 0)) != checksum:
                raise DataError(f"{file_path(folder, name)} is damaged: it is not as it was at the last stop")
        return Extent(sizes, reader.size, reader.start.release, True, False)
    sizes = {name: _size(file_path(folder, name)) for name in sizes}
    _check_for_one_changed_message(stretch, sizes)
    return Extent(sizes, None, reader.start.release, False, False)


def _check_for_one_changed_message(stretch: Stretch, sizes: dict[str, int]) -> None:
    """Another rule changes a client's messages and the feeds' together. Damage changes one file."""
    reader, folder = stretch.reader(), stretch.folder
    sent = {
        name: chain.from_iterable(map(Framer().feed, blocks_of(file_path(folder, name), 0, size)))
        for name, size in sizes.items()
    }
    changed = []
    for _, caused in steps(reader, stretch.day(reader)):
        for name, packets in caused.items():
            for packet, stored in zip_longest(packets, islice(sent.get(name, ()), len(packets))):
                if stored is not None and stored != packet[2:]:
                    changed.append(name)
                    if len(changed) > 1 or len(stored) != len(packet) - 2:
                        return
    if changed and port_of(changed[0]) not in _CORRECTED_IN_PLACE:
        raise DataError(f"{file_path(folder, changed[0])} is damaged: one message in it has been altered")


def _size(path: Path) -> int:
    """Without the zeros that a power cut leaves. A binary packet may end in a few of its own."""
    if not path.exists():
        return 0
    size, without = path.stat().st_size, size_without_zeros(path)
    return size if size - without < SHORT_PACKET else without
