"""Where scenario files are: the built-in library, or the files and folders that a user names."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Final, NamedTuple

LIBRARY: Final = Path(__file__).with_name("library")
SUFFIXES: Final = (".yaml", ".yml")


class File(NamedTuple):
    name: str  # such as routing/seek
    path: Path


def library() -> list[File]:
    return [_file(path, path.relative_to(LIBRARY)) for path in sorted(_walk(LIBRARY))]


def find(path: Path) -> list[File]:
    """The file itself, or every YAML file in and below the folder that is not hidden. Raises OSError."""
    return [_file(each, each) for each in (sorted(_walk(path)) if path.is_dir() else [path])]


def _file(path: Path, shown: Path) -> File:
    return File((shown.with_suffix("") if shown.suffix.lower() in SUFFIXES else shown).as_posix(), path)


def _walk(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise error

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (Path(parent, n) for n in names if n.lower().endswith(SUFFIXES) and not n.startswith("."))
