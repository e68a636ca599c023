"""What `bxsim decode` does."""

import os
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import BinaryIO

from bxsim.exchange.cli import captures
from bxsim.exchange.cli.progress import showing_progress
from bxsim.exchange.cli.replay import session_folders
from bxsim.exchange.cli.usage import fail
from bxsim.exchange.gateways.ports import PORTS
from bxsim.exchange.inspection.decoding import Entry, Selection, Unreadable, journal_entries
from bxsim.exchange.storage.folder import journal_path, stream_name
from bxsim.exchange.storage.journal import MAGIC, DataError
from bxsim.exchange.storage.replay import Progress
from bxsim.protocol.symbols import OptionSymbol

_BLOCK = 1 << 16


def selection(login: str | None, series: str | None, order: str | None) -> Selection:
    try:
        if series is not None and not series.isdigit():
            series = str(OptionSymbol.parse(series))
    except ValueError as error:
        fail(f"--series: {error}")
    return Selection(login, series, order)


def print_entries(path: Path, form: str, protocol: str | None, wanted: Selection) -> int:
    """The exit status: 1 if the file has bytes that cannot be read. A client's bad request is no such."""
    if protocol is not None and protocol not in PORTS:
        fail(f"--protocol must be one of {', '.join(PORTS)}, not {protocol!r}")
    status = printed = 0
    try:
        # Lines on a terminal are progress enough.
        with nullcontext() if sys.stdout.isatty() else showing_progress(f"decoding {path.name}") as progress:
            for entry in _entries(path, protocol, progress):
                status |= isinstance(entry.content, Unreadable) and entry.time is None
                if wanted.keeps(entry):
                    print(entry.json() if form == "json" else entry.text())
                    printed += 1
            sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        fail(f"{path} cannot be read: {error.strerror}")
    except DataError as error:
        fail(error, 1)
    if not printed:
        print("bxsim: nothing in it matches", file=sys.stderr)
    return status


def _entries(path: Path, protocol: str | None, progress: Progress | None) -> Iterator[Entry]:
    if path.is_dir():
        for session in session_folders(path):
            yield from journal_entries(journal_path(session), progress)
        return
    with nullcontext(sys.stdin.buffer) if str(path) == "-" else path.open("rb") as file:
        head = file.read(len(MAGIC))
        if head == MAGIC:
            if not path.is_file():
                fail("give a journal by its path, not through a pipe")
            yield from journal_entries(path, progress)
        elif path.suffix == ".stream":
            port, _, login = stream_name(path).partition("-")
            parts = captures.soup_parts(_blocks(head, file, progress), 1)
            yield from captures.entries(parts, protocol or (port if port in PORTS else None), login)
        elif head[:1] < b" " and not head[:1].isspace():
            yield from captures.entries(captures.soup_parts(_blocks(head, file, progress), None), protocol)
        else:
            text = head + file.read()
            try:
                rows = captures.read_hex(text.decode("utf-8-sig", "replace"))
            except ValueError as error:
                if b"8=FIX" not in text:
                    fail(f"{path} is not a journal, a stream, a FIX log or a hex dump: {error}")
                yield from captures.log_entries(text.split(b"\n"), "drop" if protocol == "drop" else "fix")
                return
            yield from captures.entries(captures.dump_parts(rows), protocol)


def _blocks(head: bytes, file: BinaryIO, progress: Progress | None) -> Iterator[bytes]:
    size = os.fstat(file.fileno()).st_size if file is not sys.stdin.buffer else 0
    yield head
    while block := file.read(_BLOCK):
        yield block
        if progress is not None and size:
            progress(file.tell(), size)
