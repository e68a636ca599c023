"""The files that a command writes its reports to."""

import os
from pathlib import Path

from bxsim.exchange.cli.usage import fail


def clear(path: Path) -> None:
    """Finds an unwritable path before the run, and leaves no old file to be taken for this run's."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(b"")
        if path.is_file() and not path.is_symlink():
            path.unlink()
    except OSError as error:
        fail(f"cannot write {path}: {error.strerror}")


def write(path: Path | None, content: bytes) -> None:
    """A new file appears whole, since another process may be waiting for it."""
    if path is None:
        return
    try:
        if os.path.lexists(path):
            path.write_bytes(content)
        else:
            draft = path.with_name(f".{path.name}.{os.getpid()}")
            draft.write_bytes(content)
            draft.replace(path)
    except OSError as error:
        fail(f"cannot write {path}: {error.strerror}")
