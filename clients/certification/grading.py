"""Plays a script's checks in turn, and decides what a failed or skipped check means for the rest.

A step is played even if it is not graded, because a program that follows the whole script needs its cue.
"""

from collections.abc import AsyncIterator, Sequence
from time import monotonic
from typing import Any, NamedTuple

from bxsim.clients.certification.grader import Attempt, Grader, LeftOut, Unplayable
from bxsim.clients.certification.results import Outcome, Result
from bxsim.clients.certification.script import Check
from bxsim.clients.certification.transcript import Failure
from bxsim.clients.errors import ClientError


class _Blame(NamedTuple):
    """Why a check cannot be graded."""

    outcome: Outcome
    reason: str


_SKIPPED = _Blame("skipped", "Skipped by --skip or --only.")


def _because_failed(name: str) -> _Blame:
    return _Blame("not reached", f"Not reached, because {name} failed.")


def _because_skipped(name: str) -> _Blame:
    return _Blame("skipped", f"Skipped, because it depends on {name}, which was skipped and not done.")


class Grading:
    def __init__(self, grader: Grader[Any], script: Sequence[Check], afterwards: Sequence[Check]) -> None:
        """`afterwards` are the checks that follow the grader's `finish`."""
        self._grader = grader
        self._transcript = grader.transcript
        self._script = script
        self._checks = [*script, *afterwards]
        self._unsound: dict[str, _Blame] = {}  # the steps that were not done, or not done right
        self._undone: set[str] = set()
        self._last_failure: _Blame | None = None
        self._end: _Blame | None = None  # why nothing more can be played
        self._lines_given = 0

    async def results(self) -> AsyncIterator[Result]:
        for index, check in enumerate(self._checks):
            yield await self._result(check, self._checks[index + 1 :])
            if check is self._script[-1] and not self._end:
                await self._finish()

    async def _finish(self) -> None:
        self._grader.begin(Attempt("finish"))
        try:
            await self._grader.finish()
        except (Failure, ClientError) as error:
            self._transcript.fault(_text(error))

    async def _result(self, check: Check, later: Sequence[Check]) -> Result:
        skips = self._grader.skips
        blame = _SKIPPED if skips(check.name) else self._end
        if not blame and not self._transcript.faulty:  # a fault must fail some check
            blame = next((self._unsound[name] for name in check.needs if name in self._unsound), None)
        missed = [each for each in self._checks if each.name in self._undone]
        attempt, began = Attempt(check.name, blame is None, later, missed), monotonic()
        of_use = not all(skips(each.name) for each in (check, *later))
        if attempt.graded or (of_use and not self._end and self._undone.isdisjoint(check.needs)):
            blame = await self._play(check, attempt, blame)
        else:
            self._undone.add(check.name)
        failure = attempt.flaws[0] if attempt.flaws and not blame else ""
        if failure:
            self._unsound[check.name] = self._last_failure = _because_failed(check.name)
            gone = self._transcript.ended and check.name in self._undone and not self._grader.logged_out
            if check is self._checks[0] or self._transcript.faulty or gone:
                self._end = self._last_failure
        elif blame and (attempt.flaws or check.name in self._undone):
            self._unsound[check.name] = _because_skipped(check.name) if blame is _SKIPPED else blame
        lines = self._transcript.lines[self._lines_given :]
        self._lines_given += len(lines)
        outcome, reason = blame or ("fail" if failure else "pass", "")
        seconds = monotonic() - began
        return Result(
            check.name, check.when, check.then, outcome, failure, seconds, lines, attempt.notes, reason
        )

    async def _play(self, check: Check, attempt: Attempt, blame: _Blame | None) -> _Blame | None:
        """Gives why the check is not graded, if it is not."""
        grader = self._grader
        grader.begin(attempt)
        try:
            if self._transcript.faulty:
                await self._transcript.pause(0)
            await check.play(grader)
        except Unplayable:
            self._undone.add(check.name)
            blame = blame or self._last_failure
            if not blame and grader.stage.skipped:
                blame = _because_skipped("an earlier step")
            grader.flaw("The order or the quotes that this step needs are no longer on the book.")
        except (Failure, ClientError) as error:
            self._undone.add(check.name)
            # A program that a failure has left waiting has not failed the next check too.
            if grader.stalled and not (
                attempt.flaws or self._transcript.faulty or isinstance(error, LeftOut)
            ):
                blame = blame or self._last_failure
            grader.flaw(_text(error))
        grader.end()
        if attempt.flaws and grader.takes_cues and not (blame and blame.outcome == "skipped"):
            grader.stalled = True
        return blame


def _text(error: Exception) -> str:
    if isinstance(error, ClientError):
        return f"The grader could not play its own part, which is no fault of yours: {error}"
    return str(error)
