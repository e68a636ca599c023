"""A suite's script: its checks, what each depends on, and which of them a run grades."""

from collections.abc import Awaitable, Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

Play = Callable[[Any], Awaitable[None]]


class Check(NamedTuple):
    """`when` and `then` are the check's row of the script. Every check depends on its script's first.

    `opens` holds the terms by which the step's first request is known, if the program comes to it early.
    """

    name: str
    when: str
    then: str
    play: Play
    needs: tuple[str, ...] = ()
    opens: Mapping[str, object] | None = None

    def on(self, when: str) -> Self:
        """The same step with another cue, for a suite in which it follows another step."""
        return self._replace(when=when)


class BadChoice(ValueError):
    """Of --skip or --only."""


def check(
    name: str, when: str, then: str, needs: str = "", opens: Mapping[str, object] | None = None
) -> Callable[[Play], Check]:
    """Makes a Check of the function that plays it. `needs` has names with spaces between them."""
    return lambda play: Check(name, when, then, play, tuple(needs.split()), opens)


def skipped(checks: Sequence[Check], skip: Collection[str], only: Collection[str]) -> frozenset[str]:
    """The checks that a run does not grade. `only` brings in what its checks depend on."""
    needs = {each.name: each.needs for each in checks}
    first = checks[0].name
    for name in (*skip, *only):
        if name not in needs:
            raise BadChoice(f"this run has no check {name!r}. Its checks are {', '.join(needs)}")
    if first in skip:
        raise BadChoice(f"{first} cannot be skipped, because every other check depends on it")
    if both := sorted(set(skip) & set(only)):
        raise BadChoice(f"{both[0]} is in both --skip and --only")
    wanted = {first, *_with_needs(only or needs, needs)}
    for name in skip if only else ():
        if dependent := next((each for each in only if name in _with_needs([each], needs)), None):
            raise BadChoice(f"{name} cannot be skipped, because {dependent} in --only depends on it")
    return frozenset(needs.keys() - wanted | set(skip))


def _with_needs(names: Iterable[str], needs: Mapping[str, Sequence[str]]) -> set[str]:
    return {each for name in names for each in (name, *_with_needs(needs[name], needs))}
