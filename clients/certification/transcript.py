"""What has happened in a run, and waiting for more to happen."""

import asyncio
import re
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Final, Literal, NamedTuple

from bxsim.clients.certification.graded_venue import PASSWORD

Source = Literal["program", "exchange", "grader"]

MAX_LINES: Final = 5000
_TICK: Final = 0.02  # seconds
_LAST_WORDS: Final = 0.2  # seconds for the bytes of a program that has ended to come through
_SHORTEST_PASSWORD: Final = 4  # hiding every "a" would hide the report


class Failure(Exception):
    """The check has failed. The text tells the program's author why."""


class Line(NamedTuple):
    source: Source
    channel: str
    text: str


class Transcript:
    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.passwords = {PASSWORD}
        self.ended = ""  # how the program ended, once it has
        self._fault = ""
        self._changed = asyncio.Event()

    def add(self, source: Source, channel: str, text: str) -> None:
        if len(self.lines) < MAX_LINES:
            self.lines.append(Line(source, channel, text))
        else:
            self.fault(f"The run has passed {MAX_LINES:,} messages: the program seems to be in a loop.")
        self.wake()

    def note(self, text: str) -> None:
        self.add("grader", "", text)

    def fault(self, text: str) -> None:
        """Fails whichever check is running, and ends the run."""
        self._fault = self._fault or text
        self.wake()

    @property
    def faulty(self) -> bool:
        return bool(self._fault)

    def end(self, how: str) -> None:
        self.ended = how
        self.wake()

    def wake(self) -> None:
        self._changed.set()

    def without_passwords(self, text: str) -> str:
        known = sorted((each for each in self.passwords if len(each) >= _SHORTEST_PASSWORD), key=len)
        return re.sub("|".join(map(re.escape, reversed(known))), "[password]", text, flags=re.IGNORECASE)

    async def pause(self, seconds: float) -> None:
        await self.within(seconds, lambda: False)

    async def within(self, seconds: float, condition: Callable[[], object]) -> bool:
        """Whether the condition comes true in time, and before the program has ended."""
        while True:
            if self._fault:
                raise Failure(self._fault)
            if condition():
                return True
            if seconds <= 0:
                return False
            if self.ended:
                seconds = min(seconds, _LAST_WORDS)
            began = monotonic()
            self._changed.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(_TICK):
                    await self._changed.wait()
            # Time for which a busy machine kept us waiting is not held against the program.
            seconds -= min(monotonic() - began, _TICK * 1.25)
