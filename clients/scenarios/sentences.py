"""Steps and messages are short sentences. A Form reads one, and writes it again."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from bxsim.clients.scenarios.source import did_you_mean, quoted


class Slot(NamedTuple):
    """`read` gives a word's value, or None. `words` are those to suggest."""

    expected: str
    read: Callable[[str], object]
    words: Collection[str] = ()


class Form:
    """A pattern such as `ORDER cancelled [CANCEL_REASON]`.

    A word in capitals is a slot. The phrases in brackets may follow in any order, or be left out.
    """

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern
        self.required = pattern.partition("[")[0].split()
        self.optional = [phrase.split() for phrase in re.findall(r"\[(.*?)\]", pattern)]

    def __call__(self, **fields: object) -> "Sentence":
        return Sentence(self, {name: value for name, value in fields.items() if value is not None})


class Sentence(NamedTuple):
    """`fields` has each slot's value under its name in lower case, and True for a phrase of one keyword."""

    form: Form
    fields: dict[str, Any]

    def __str__(self) -> str:
        given = [phrase for phrase in self.form.optional if phrase[-1].lower() in self.fields]
        parts = [part for phrase in (self.form.required, *given) for part in phrase]
        return " ".join(str(self.fields[part.lower()]) if part.isupper() else part for part in parts)


class _Stuck(Exception):
    def __init__(self, at: int, wanted: list[Slot]) -> None:
        self.at = at
        self.wanted = wanted


def parse(text: str, forms: Iterable[Form], slots: Mapping[str, Slot]) -> Sentence:
    """By the first form that fits. Raises ValueError, with what the forms that came closest would take."""
    words = re.sub(r"^([^ =]+)=", r"\1 = ", re.sub(" ?@ ?", "@", text)).split()
    failures: dict[Form, _Stuck] = {}
    for form in forms:
        try:
            return Sentence(form, _fields(form, words, slots))
        except _Stuck as stuck:
            failures[form] = stuck
    at = max(stuck.at for stuck in failures.values())
    closest = {form: stuck for form, stuck in failures.items() if stuck.at == at}
    wanted = [slot for stuck in closest.values() for slot in stuck.wanted]
    choices = list(dict.fromkeys(slot.expected for slot in wanted))
    expected = " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))
    got = "no more"
    if at < len(words):
        near = [word for slot in wanted for word in slot.words]
        got = quoted(words[at]) + did_you_mean(words[at], near)
    after = f" after {quoted(words[at - 1])}" if at else ""
    pattern = f"; the form is {next(iter(closest)).pattern}" if len(closest) == 1 else ""
    raise ValueError(f"expected {expected}{after}, got {got}{pattern}")


def _fields(form: Form, words: Sequence[str], slots: Mapping[str, Slot]) -> dict[str, Any]:
    fields = _phrase(form.required, words, 0, slots)
    at, unused = len(form.required), list(form.optional)
    while at < len(words):
        failures = [_Stuck(at, [] if unused else [Slot("no more", str)])]
        for phrase in unused:
            try:
                fields |= _phrase(phrase, words, at, slots) or {phrase[-1]: True}
            except _Stuck as stuck:
                failures.append(stuck)
            else:
                unused.remove(phrase)
                at += len(phrase)
                break
        else:
            furthest = max(stuck.at for stuck in failures)
            raise _Stuck(furthest, [slot for each in failures if each.at == furthest for slot in each.wanted])
    return fields


def _phrase(parts: list[str], words: Sequence[str], start: int, slots: Mapping[str, Slot]) -> dict[str, Any]:
    fields = {}
    for at, part in enumerate(parts, start):
        slot = slots[part] if part.isupper() else _keyword(part)
        value = slot.read(words[at]) if at < len(words) else None
        if value is None:
            raise _Stuck(at, [slot])
        if part.isupper():
            fields[part.lower()] = value
    return fields


def spelling(word: str) -> str:
    return word.lower().replace("-", "_").replace("canceled", "cancelled")


def _keyword(keyword: str) -> Slot:
    return Slot(f'"{keyword}"', lambda word: spelling(word) == keyword or None, [keyword])
