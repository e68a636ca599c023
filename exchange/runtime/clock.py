"""The market's clock. An instant is nanoseconds since the epoch; a time is nanoseconds since midnight."""

import datetime as dt
import time
from typing import Final, Literal

from exchange.listing.calendar import EASTERN

ClockKind = Literal["running", "manual", "wall"]

SECOND: Final = 1_000_000_000
MINUTE: Final = 60 * SECOND
HOUR: Final = 60 * MINUTE


class Clock:
    """A manual clock moves only when set, a running one with real time too, and a wall clock is real time."""

    def __init__(self, kind: ClockKind) -> None:
        self.kind = kind
        self._moves = kind != "manual"
        self.set_to = 0
        self._set_at = 0
        self.set(0)

    def now(self) -> int:
        return self.set_to + time.monotonic_ns() - self._set_at if self._moves else self.set_to

    def set(self, instant: int) -> None:
        self.set_to = time.time_ns() if self.kind == "wall" else instant
        self._set_at = time.monotonic_ns()


def since_midnight(moment: dt.time) -> int:
    return moment.hour * HOUR + moment.minute * MINUTE + moment.second * SECOND + moment.microsecond * 1000


def instant_of(moment: dt.datetime) -> int:
    """A moment without a zone is in Eastern Time."""
    moment = moment if moment.tzinfo else moment.replace(tzinfo=EASTERN)
    return int(moment.replace(microsecond=0).timestamp()) * SECOND + moment.microsecond * 1000


def midnight(day: dt.date) -> int:
    """Daylight saving changes on Sundays, so a business day's times all count from here."""
    return instant_of(dt.datetime.combine(day, dt.time()))


def eastern(instant: int) -> dt.datetime:
    seconds, nanoseconds = divmod(instant, SECOND)
    return dt.datetime.fromtimestamp(seconds, EASTERN).replace(microsecond=nanoseconds // 1000)


def time_text(nanoseconds: int) -> str:
    seconds = nanoseconds // SECOND
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{nanoseconds % SECOND:09}"
