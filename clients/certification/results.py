"""The outcome of a run, and its forms as text and as JUnit XML."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, Self

from bxsim.clients.certification.transcript import Line
from bxsim.clients.junit import Case, junit_xml

Outcome = Literal["pass", "fail", "not reached"]


class Result(NamedTuple):
    name: str
    when: str
    then: str
    outcome: Outcome
    failure: str = ""
    seconds: float = 0.0
    lines: Sequence[Line] = ()

    @property
    def step(self) -> str:
        """The check's row of the script, as a sentence."""
        return f"On {self.when}: {self.then[0].lower()}{self.then[1:]}.".replace("`", "")

    def edited(self, edit: Callable[[str], str]) -> Self:
        """With whatever may quote the program passed through `edit`."""
        lines = [line._replace(text=edit(line.text)) for line in self.lines]
        return self._replace(failure=edit(self.failure), lines=lines)

    def messages(self) -> list[str]:
        return [f"{line.source:<8}  {line.channel:<10}  {part}" for line in self.lines
                for part in line.text.splitlines()]  # fmt: skip


class Report(NamedTuple):
    suite: str
    results: list[Result]
    output: str  # the tail of the program's

    @property
    def failed(self) -> Result | None:
        return next((each for each in self.results if each.outcome == "fail"), None)

    def summary(self) -> str:
        passed = sum(each.outcome == "pass" for each in self.results)
        if not self.failed:
            return f"all {passed} checks passed"
        return f"{passed} passed, 1 failed, {len(self.results) - passed - 1} not reached"

    def junit(self) -> bytes:
        """A check that was not reached is a failure: it has not been shown to pass."""
        cases = []
        for each in self.results:
            failure, detail = each.failure or None, [each.step, "", *each.messages()]
            if self.failed and each.outcome == "not reached":
                failure = f"Not reached, because {self.failed.name} failed."
            if each.failure:
                output = ["", "The end of the program's output:", self.output] if self.output else []
                detail = [each.failure, *detail, *output]
            cases.append(Case(each.name, f"certify.{self.suite}", each.seconds, failure, "\n".join(detail)))
        return junit_xml(f"bxsim certify {self.suite}", cases)


def printable(text: str) -> str:
    """With the characters that a terminal would obey, or a page hide, spelled out."""
    return "".join(each if each.isprintable() or each in "\n\t" else ascii(each)[1:-1] for each in text)
