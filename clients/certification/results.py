"""The outcome of a run, and its forms as text and as JUnit XML."""

import shlex
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Literal, NamedTuple, Self

from bxsim.clients.certification.transcript import Line
from bxsim.clients.junit import Case, junit_xml

Outcome = Literal["pass", "fail", "not reached", "skipped"]


class Provenance(NamedTuple):
    """What a report needs to be filed as evidence, and to be repeated."""

    date: str
    release: str
    seed: int | None
    command: str

    @classmethod
    def now(cls, seed: int | None, command: Sequence[str]) -> Self:
        date = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        return cls(date, f"bxsim {version('bxsim')}", seed, shlex.join(command))

    def fields(self) -> dict[str, str]:
        return {name: str(value) for name, value in self._asdict().items() if value is not None}

    def text(self) -> str:
        return "\n".join(f"{name + ':':<9}{printable(value)}" for name, value in self.fields().items())


class Result(NamedTuple):
    name: str
    when: str
    then: str
    outcome: Outcome
    failure: str = ""
    seconds: float = 0.0
    lines: Sequence[Line] = ()
    notes: Sequence[str] = ()  # of what was harmless
    reason: str = ""  # why it was skipped or not reached

    @property
    def step(self) -> str:
        """The check's row of the script, as a sentence."""
        return f"On {self.when}: {self.then[0].lower()}{self.then[1:]}.".replace("`", "")

    def edited(self, edit: Callable[[str], str]) -> Self:
        """With whatever may quote the program passed through `edit`."""
        lines = [line._replace(text=edit(line.text)) for line in self.lines]
        return self._replace(failure=edit(self.failure), lines=lines, notes=list(map(edit, self.notes)))

    def messages(self) -> list[str]:
        return [f"{line.source:<8}  {line.channel:<10}  {part}" for line in self.lines
                for part in line.text.splitlines()]  # fmt: skip


class Report(NamedTuple):
    suite: str
    results: list[Result]
    output: str  # the tail of the program's
    provenance: Provenance | None = None

    @property
    def failures(self) -> list[Result]:
        return [each for each in self.results if each.outcome == "fail"]

    @property
    def failed(self) -> Result | None:
        """The first failure."""
        return next(iter(self.failures), None)

    def summary(self) -> str:
        count = Counter(each.outcome for each in self.results)
        if count["pass"] == len(self.results):
            return f"all {count['pass']} checks passed"
        failed = f", {count['fail']} failed, {count['not reached']} not reached" if self.failed else ""
        skipped = f", {count['skipped']} skipped" if count["skipped"] else ""
        return f"{count['pass']} passed{failed}{skipped}"

    def junit(self) -> bytes:
        """A check that was not reached is a failure: it has not been shown to pass."""
        cases = []
        for each in self.results:
            failure, detail = each.failure or None, [each.step, *each.notes, "", *each.messages()]
            if each.outcome == "not reached":
                failure = each.reason
            if each.failure:
                output = ["", "The end of the program's output:", self.output] if self.output else []
                detail = [each.failure, *detail, *output]
            skipped = each.reason if each.outcome == "skipped" else ""
            group = f"certify.{self.suite}"
            cases.append(Case(each.name, group, each.seconds, failure, "\n".join(detail), skipped))
        return junit_xml(f"bxsim certify {self.suite}", cases, self.provenance and self.provenance.fields())


def printable(text: str) -> str:
    """With the characters that a terminal would obey, or a page hide, spelled out."""
    return "".join(each if each.isprintable() or each in "\n\t" else ascii(each)[1:-1] for each in text)
