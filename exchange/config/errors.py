"""How a mistake in a config is reported."""

import datetime as dt
import difflib
import json
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

Key = tuple[str | int, ...]
"""The way to a value, such as ("classes", 0, "price")."""

_LONGEST_SHOWN = 40


class ConfigError(Exception):
    """A mistake in a config. Its text is complete and fit to show to the user."""

    def __init__(self, source: str, problem: str, key: Key = (), line: int | None = None) -> None:
        super().__init__(source, problem, key, line)
        self.source = source
        self.problem = problem
        self.key = key
        self.line = line

    def __str__(self) -> str:
        place = self.source if self.line is None else f"{self.source}, line {self.line}"
        return ": ".join(part for part in (place, key_text(self.key), self.problem) if part)


class Mistake(Exception):
    """A ConfigError that does not know its file yet."""

    def __init__(self, problem: str, *key: str | int) -> None:
        super().__init__(problem)
        self.problem = problem
        self.key: Key = key


class Ambiguous(Mistake):
    """A value that can be read in two ways. It is never left out or guessed at."""


def key_text(key: Key) -> str:
    steps = (f"[{s}]" if isinstance(s, int) else f".{s if s.isidentifier() else show(s)}" for s in key)
    return "".join(steps).removeprefix(".")


def show(value: object) -> str:
    """A value as the user wrote it, short and on one line. Never a table's or a list's contents."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    if not isinstance(value, str | int | float | Decimal | dt.date | dt.time):
        return kind_of(value)
    text = str(value)
    if len(text) > _LONGEST_SHOWN:
        text = text[:_LONGEST_SHOWN] + "..."
    return json.dumps(text) if isinstance(value, str) else text


def kind_of(value: object) -> str:
    """Describes a value without giving it away, since a misplaced one may be a password."""
    if value is None:
        return "nothing"
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, list | tuple):
        return "a list"
    return "a single value"


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A clause that suggests the nearest known word, or nothing if none is near."""
    spellings = {each.lower(): each for each in known}
    nearest = difflib.get_close_matches(word[:_LONGEST_SHOWN].lower(), spellings, n=1)
    return f'; did you mean "{spellings[nearest[0]]}"?' if nearest else ""


def no_repeats(items: Iterable[tuple[str, Key]], reason: str = "") -> None:
    first: dict[str, Key] = {}
    for item, key in items:
        if item in first:
            raise Mistake(f"{show(item)} is already given at {key_text(first[item])}{reason}", *key)
        first[item] = key


def no_repeats_in(items: Sequence[str], *key: str | int) -> None:
    if len(set(items)) < len(items):
        no_repeats((item, (*key, index)) for index, item in enumerate(items))
