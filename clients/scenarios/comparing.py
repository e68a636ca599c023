"""Expected beside actual, for messages and for the replies of calls."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any, Final, NamedTuple

from bxsim.clients.scenarios import forms
from bxsim.clients.scenarios.sentences import Sentence
from bxsim.clients.scenarios.slots import FLAGS

ANYTHING: Final = "..."

_NUMBER: Final = re.compile(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)")
_LONGEST_SHOWN: Final = 300


class Row(NamedTuple):
    expected: str
    actual: str
    agrees: bool


def compare_messages(expected: list[Sentence], actual: list[Sentence]) -> Iterator[Row]:
    """Order counts only among the messages about one subject, since others may come on other connections."""
    subjects: dict[object, tuple[list[Sentence], list[Sentence]]] = {}
    for column, messages in enumerate((expected, actual)):
        for message in messages:
            subject = message.fields[message.form.required[0].lower()]
            key = subject, forms.TOPICS.get(message.form), message.fields.get("login")
            subjects.setdefault(key, ([], []))[column].append(message)
    for wanted, heard in subjects.values():
        yield from _aligned(wanted, heard)


def _aligned(expected: list[Sentence], actual: list[Sentence]) -> Iterator[Row]:
    while expected or actual:
        if expected and actual and _fits(expected[0], actual[0]):
            yield Row(str(expected.pop(0)), str(actual.pop(0)), True)
        elif not expected or any(_fits(expected[0], later) for later in actual):
            yield Row("nothing", str(actual.pop(0)), False)
        elif not actual or any(_fits(later, actual[0]) for later in expected):
            yield Row(str(expected.pop(0)), "nothing", False)
        else:
            yield Row(str(expected.pop(0)), str(actual.pop(0)), False)


def _fits(expected: Sentence, actual: Sentence) -> bool:
    fields = actual.fields
    if "by_halt" in fields and expected.fields.get("purge_reason") == "staff":  # format 1 takes either word
        fields = {**fields, "purge_reason": "staff"}
    if expected.fields.get("reject_reason") in fields.get("other_reasons", ()):  # one text of FIX has several
        fields = {**fields, "reject_reason": expected.fields["reject_reason"]}
    return expected.form is actual.form and expected.fields.items() <= fields.items()


def compare_reply(expected: object, actual: object, where: str = "reply") -> Iterator[Row]:
    """Only the keys that are written count. `...` stands for any text, or any run of a list's items."""
    if isinstance(expected, dict) and isinstance(actual, dict):
        for key, value in expected.items():
            if key in actual:
                yield from compare_reply(value, actual[key], f"{where}.{key}")
            else:
                yield Row(f"{where}.{key}: {_shown(value)}", f"only the keys {', '.join(actual)}", False)
    elif (
        isinstance(expected, list)
        and isinstance(actual, list)
        and ANYTHING not in expected
        and len(expected) == len(actual) > 0
    ):
        for index, (wanted, item) in enumerate(zip(expected, actual, strict=True)):
            yield from compare_reply(wanted, item, f"{where}[{index}]")
    else:
        yield Row(f"{where}: {_shown(expected)}", _shown(actual), _agrees(expected, actual))


def _agrees(expected: object, actual: object) -> bool:
    if isinstance(expected, list) and isinstance(actual, list):
        runs: list[list[object]] = [[]]
        for item in expected:
            if item == ANYTHING:
                runs.append([])
            else:
                runs[-1].append(item)
        return _has_runs(runs, actual, lambda a, b: all(row.agrees for row in compare_reply(a, b)))
    if not isinstance(expected, str):
        return expected is None and actual is None
    if isinstance(actual, bool):
        return expected == ANYTHING or FLAGS.get(expected.lower()) is actual
    # Prices are text in the API, and 1.1 is the same price as 1.10. An id of 007 is not 7.
    is_number = isinstance(actual, int | float) or (isinstance(actual, str) and "." in actual)
    if is_number and _NUMBER.fullmatch(expected) and _NUMBER.fullmatch(str(actual)):
        return Decimal(expected) == Decimal(str(actual))
    if isinstance(actual, str):
        return _has_runs(expected.split(ANYTHING), actual, str.__eq__)
    return expected == ANYTHING


def _has_runs(runs: Sequence[Sequence[Any]], actual: Sequence[Any], same: Callable[[Any, Any], bool]) -> bool:
    """Whether `actual` is these runs in order, with anything between two of them."""
    at = 0
    for index, run in enumerate(runs):
        last_start = len(actual) - len(run)
        first = max(at, last_start) if index == len(runs) - 1 else at
        starts = range(first, (last_start if index else min(0, last_start)) + 1)
        found = next((s for s in starts if all(map(same, run, actual[s : s + len(run)]))), None)
        if found is None:
            return False
        at = found + len(run)
    return True


def _shown(value: object) -> str:
    text = value if isinstance(value, str) and value.isprintable() else json.dumps(value)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]} and more"


def side_by_side(rows: list[Row]) -> Iterator[str]:
    """`!` marks each row that differs."""
    rows = [Row("expected", "actual", True), *rows]
    width = min(max(len(row.expected) for row in rows), 60)
    for row in rows:
        yield f"{' ' if row.agrees else '!'} {row.expected:<{width}}   {row.actual}"
