"""TOML text to plain data, and a key back to its line, which `tomllib` does not keep."""

import re
import tomllib
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from bxsim.exchange.config.errors import ConfigError, Key
from bxsim.exchange.config.model import ONE_LMM

_POSITION = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
_TOKEN = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{3,5}'
    r"|'''.*?'{3,5}"
    r'|"(?:[^"\\]++|\\.)*+"'
    r"|'[^']*'"
    r"|#[^\n]*"
    r"|[\[\]{}=,.\n]"
    r"""|[^\s\[\]{}=,.#"']+""",
    re.DOTALL,
)

# tomllib takes memory as the square of a key's parts, and hundreds of bytes for each part or digit.
_MAX_KEY_PARTS = 16
_MAX_KEY_DOTS = 500_000  # in the whole file
_MAX_WORD = 10_000  # characters of a bare key or a number
_PART = r"""(?:[\w+-]++|"(?:[^"\\\n]++|\\.)*+"?|'[^'\n]*+'?)"""
# A string that is never closed matches too, so that any text is scanned in one pass.
_DOTTED = re.compile(
    r"""#[^\n]*+|"{3}(?:[^"\\]++|\\.|"(?!""))*+"{0,5}|'{3}(?:[^']++|'(?!''))*+'{0,5}"""
    rf"|(?P<parts>{_PART}(?:[ \t]*+\.[ \t]*+{_PART}){{0,{_MAX_KEY_PARTS}}}+)(?P<key>[ \t]*+[=\]])?",
    re.DOTALL,
)
_PARTS = re.compile(_PART, re.DOTALL)

# Likely causes of a syntax error, by what its line looks like.
_CAUSES = (
    (r"[\u2018\u2019\u201c\u201d]", 'the line has curly quotes; use straight ones (")'),
    (r"[\xa0\u2007\u202f\u200b\ufeff]", "the line has a no-break or invisible space; type it again"),
    (r"=\s*(True|False|TRUE|FALSE)\b", "write true and false in lower case"),
    (r"""=\s*\[?\s*([^\s"'\[{\d]|\d+[,:/]\d)""", "text, and a price with $ or a comma, needs quotes"),
)


def parse(text: str, source: str) -> dict[str, Any]:
    """No error quotes the text, since the line may hold a password."""
    _check_sizes(text, source)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), text, source) from None
    except (ValueError, ArithmeticError):
        raise ConfigError(source, "not valid TOML: a number has too many digits") from None
    except RecursionError:
        raise ConfigError(source, "not valid TOML: lists or tables are nested too deeply") from None
    except MemoryError:
        raise ConfigError(source, "there is not enough memory to read the file") from None


def _check_sizes(text: str, source: str) -> None:
    dots = 0
    for match in _DOTTED.finditer(text):
        found = match["parts"]
        if not found or ("." not in found and len(found) <= _MAX_WORD):
            continue
        parts = _PARTS.findall(found)
        dots += len(parts) - 1 if match["key"] else 0
        if len(parts) > _MAX_KEY_PARTS:
            problem = f"a key or a table's name may have at most {_MAX_KEY_PARTS} parts between dots"
        elif any(len(part) > _MAX_WORD and part[0] not in "\"'" for part in parts):
            problem = f"a key or a number may have at most {_MAX_WORD:,} characters"
        elif dots > _MAX_KEY_DOTS:
            problem = f"the keys of a file may have at most {_MAX_KEY_DOTS:,} dots in all"
        else:
            continue
        raise ConfigError(source, problem, line=text.count("\n", 0, match.start()) + 1)


def _syntax_error(message: str, text: str, source: str) -> ConfigError:
    lines = text.rstrip().split("\n")
    position = _POSITION.search(message)
    number = min(int(position[1]), len(lines)) if position and position[1] else len(lines)
    line = lines[number - 1]
    cause = _POSITION.sub("", message)
    if cause.startswith("Cannot overwrite"):
        cause = "this key or table is already given above"
        if re.match(r"\s*lmm\s*=", line):
            cause += f": {ONE_LMM}"
    elif likely := next((hint for pattern, hint in _CAUSES if re.search(pattern, line)), None):
        cause += f" ({likely})"
    return ConfigError(source, f"not valid TOML: {cause[0].lower()}{cause[1:]}", line=number)


def line_of(key: Key, text: str) -> int | None:
    """The line of a key in valid TOML; for a key that is not there, that of its nearest table."""
    depth, found = 0, None
    for seen, line in _Scanner(text).places():
        while depth < min(len(seen), len(key)) and seen[: depth + 1] == key[: depth + 1]:
            depth, found = depth + 1, line
        if depth == len(key):
            break
    return found


class _Scanner:
    """Walks TOML that is known to be valid, so it need only tell keys from values."""

    def __init__(self, text: str) -> None:
        self._tokens = (match[0] for match in _TOKEN.finditer(text) if not match[0].startswith("#"))
        self._token = next(self._tokens, "")
        self._line = 1
        self._last_index: dict[Key, int] = {}  # of each [[list of tables]]

    def places(self) -> Iterator[tuple[Key, int]]:
        table: Key = ()
        while self._skip("\n"):
            if self._token == "[":
                table = self._header()
                yield table, self._line
            else:
                yield from self._pair(table)

    def _take(self) -> str:
        token, self._token = self._token, next(self._tokens, "")
        self._line += token.count("\n")
        return token

    def _skip(self, *tokens: str) -> str:
        while self._token in tokens:
            self._take()
        return self._token

    def _dotted_key(self) -> list[str]:
        parts = []
        while self._skip(".") not in ("=", "]", ""):
            parts.append(self._take().strip("\"'"))
        return parts

    def _header(self) -> Key:
        self._take()
        repeated = self._token == "["
        self._skip("[")
        *parents, name = self._dotted_key()
        self._skip("]")
        key: Key = ()
        for parent in parents:
            key += (parent,)
            if key in self._last_index:
                key += (self._last_index[key],)
        key += (name,)
        if repeated:
            self._last_index[key] = self._last_index.get(key, -1) + 1
            key += (self._last_index[key],)
        return key

    def _pair(self, table: Key) -> Iterator[tuple[Key, int]]:
        key = (*table, *self._dotted_key())
        self._take()
        yield from self._value(key)

    def _value(self, key: Key) -> Iterator[tuple[Key, int]]:
        yield key, self._line
        opening = self._take()
        if opening not in ("[", "{"):
            while self._token not in ("\n", ",", "]", "}", ""):
                self._take()
            return
        index = 0
        while self._skip("\n", ",") not in ("]", "}", ""):
            yield from self._value((*key, index)) if opening == "[" else self._pair(key)
            index += 1
        self._take()
