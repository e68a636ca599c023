"""What a case is made of: trials, which measure, and rows, which hold the figures against targets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from benchmarks.builds import Build


@dataclass(frozen=True)
class Sizes:
    """The defaults are the sizes for which the targets are set."""

    operations: int = 200_000  # or quotes, timed in one run
    resting: int = 1000
    deep_resting: int = 20_000
    classes: int = 100
    quoted_series: int = 10_000
    listed_series: int = 100_000
    round_trips: int = 10_000
    starts: int = 3
    seed: int = 1


class Quantity(Enum):
    """The value is how it is written."""

    RATE = "{:,.0f}/s"
    RATE_OF_A_CORE = "{:,.0f}/s of processor time"
    P50 = "p50 {:,.1f} us"
    P99 = "p99 {:,.1f} us"
    SECONDS = "{:.2f} s"
    SERIES = "{:,.0f} series"
    MEGABYTES = "{:,.0f} MB"
    SERVER_BUSY = "server {:.0%} busy"
    SERVER_IDLE = "{:.0%} idle"  # asleep; for the rest of the time it was queued for a core
    CLIENT_BUSY = "client {:.0%} busy"
    RESTING = "{:,.0f} resting on average"
    TOP_CHANGES = "{:.0%} change the top"


Sample = dict[Quantity, float]


class LeftOut(Exception):
    """A trial cannot run here. The one argument says why."""


class Trial(NamedTuple):
    """Trials of one name are one trial, however many cases use it."""

    name: str
    measure: Callable[[Build], Sample]
    once: bool = False  # in the first run only


class Target(NamedTuple):
    text: str
    met: Callable[[float], bool]  # given the row's ratio if it has one, or else its figure


class Row(NamedTuple):
    trial: Trial
    quantity: Quantity
    beside: Trial | None = None  # the ratio's denominator
    target: Target | None = None


def trials(rows: Sequence[Row]) -> list[Trial]:
    """Each once, in the order in which a run takes them."""
    return list({each.name: each for row in rows for each in (row.beside, row.trial) if each}.values())
