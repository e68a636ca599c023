"""The data folder: a lock, and one folder for each session with its journal and its streams."""

import fcntl
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from urllib.parse import quote, unquote

from bxsim.exchange.day.start import DayStart
from bxsim.exchange.storage.journal import DataError, heading

LOGS = ("trades", "decisions")

_SESSION = re.compile(r"(\d{6,})-\d{4}-\d\d-\d\d")


class DataFolder:
    """Holds the folder's lock until it is closed, or the process ends."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            path.mkdir(parents=True, exist_ok=True)
            self._lock = os.open(path, os.O_RDONLY)
        except OSError as error:
            raise DataError(f"{path} cannot be used as the data folder: {error.strerror}") from None
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            os.close(self._lock)
            raise DataError(f"the data folder {path} is in use by another bxsim server") from None

    def create(self, start: DayStart, sync: bool) -> Path:
        """A session's folder appears whole, with its start in the journal, or not at all."""
        draft = self.path / ".new-session"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        write_file(journal_path(draft), heading(start), sync)
        if sync:
            _sync_folder(self.path.resolve().parent)  # the data folder may be new
        session = draft.rename(self.path / f"{start.number:06}-{start.date}")
        if sync:
            os.fsync(self._lock)
        return session

    def prune(self, keep: int) -> None:
        for session in sessions(self.path)[:-keep]:
            shutil.rmtree(session, ignore_errors=True)

    def close(self) -> None:
        os.close(self._lock)


def sessions(folder: Path) -> list[Path]:
    """The oldest first."""
    found = [(int(name[1]), path) for path in folder.iterdir() if (name := _SESSION.fullmatch(path.name))]
    return [path for _, path in sorted(found)]


def journal_path(session: Path) -> Path:
    return session / "journal"


def stream_path(session: Path, name: str) -> Path:
    return session / f"{quote(name, safe='')}.stream"


def file_path(session: Path, name: str) -> Path:
    """Of a stream or a log."""
    return session / name if name in LOGS else stream_path(session, name)


def stream_name(path: Path) -> str:
    return unquote(path.name.removesuffix(".stream"))


def write_file(path: Path, content: bytes, sync: bool = False) -> None:
    with new_file(path, sync) as file:
        file.write(content)


@contextmanager
def new_file(path: Path, sync: bool) -> Iterator[BinaryIO]:
    """The file appears whole, and only its owner can read it."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            yield file
            if sync:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    if sync:
        _sync_folder(path.parent)


def _sync_folder(path: Path) -> None:
    with suppress(PermissionError):  # one can write in a folder whose parent one may not read
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
