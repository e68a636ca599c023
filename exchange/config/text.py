"""A user's file as text, however their editor saved it."""

import codecs
import io
from collections.abc import Generator
from pathlib import Path

from bxsim.exchange.config.errors import ConfigError

MAX_FILE_MIB = 64
_LONGEST_LINE = 1 << 20

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)


def read_text(path: Path) -> str:
    """The file's text with plain newlines, or a ConfigError."""
    limit = MAX_FILE_MIB << 20
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except OSError as error:
        raise ConfigError(str(path), f"cannot read the file: {error.strerror}") from None
    if len(raw) > limit:
        raise ConfigError(str(path), f"the file is larger than the limit of {MAX_FILE_MIB} MiB")
    try:
        text = _decode(raw)
    except UnicodeDecodeError as error:
        problem = f"damaged {error.encoding.upper()} text at byte {error.start}; save the file as UTF-8"
        raise ConfigError(str(path), problem) from None
    if "\0" in text:
        raise ConfigError(str(path), "not a text file; save it as plain text, in UTF-8")
    # Ctrl-Z is the end-of-file mark that some Windows tools still append.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_lines(path: Path) -> Generator[str, None, None]:
    """A file of any size, as it is read. A byte that is not text spoils only its own cell."""
    try:
        with path.open("rb") as file:
            encoding = _wide_encoding(file.peek(4)[:4]) or "utf-8-sig"
            with io.TextIOWrapper(file, encoding, errors="replace") as text:
                while line := text.readline(_LONGEST_LINE):
                    yield line.removesuffix("\x1a")
    except OSError as error:
        raise ConfigError(str(path), f"cannot read the file: {error.strerror}") from None


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if 0 in raw[:2]:  # UTF-16 with no mark: the first character is ASCII, so half of it is zero
        return "UTF-16-BE" if raw[0] == 0 else "UTF-16-LE"
    return None


def _decode(raw: bytes) -> str:
    if encoding := _wide_encoding(raw):
        return raw.decode(encoding)
    try:
        return raw.decode()
    except UnicodeDecodeError:
        # Every value must be ASCII, so guessing the wrong code page can garble only comments.
        return raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
