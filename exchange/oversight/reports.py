"""The obligations report and the review of small orders, as rows."""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal
from typing import Final

from bxsim.exchange.oversight.records import Role, Tally, Volume

Row = dict[str, object]

REQUIRED_PERCENT: Final[dict[Role, int]] = {"lmm": 90, "market_maker": 60}  # Sec. 14(f)(1); Sec. 6(d)i.1)
SMALL_ORDER_PERCENT: Final = 40  # Chapter VI Sec. 10(1)(C)(1)(b)(2)
ALL_CLASSES: Final = "*"

_CAUSES: Final = ("quoted", "no_quote", "one_side", "too_wide", "purged")
OBLIGATION_COLUMNS: Final = (
    "period", "participant", "role", "class", "percent", "required", "met", "open_seconds",
    *(f"{cause}_seconds" for cause in _CAUSES),
)  # fmt: skip
SMALL_ORDER_COLUMNS: Final = ("quarter", "contracts", "small_orders_to_lmms", "percent", "limit", "met")

_DAYS_KEPT: Final = 35
_MONTHS_KEPT: Final = 13


def with_day(earlier: list[Tally], today: dt.date, tallies: list[Tally]) -> list[Tally]:
    """Adds a day's tallies to that day's and that month's, and drops the oldest."""
    month = [Tally(f"{today:%Y-%m}", t.participant, t.role, t.symbol, *t.times()) for t in tallies]
    first_day = str(today - dt.timedelta(days=_DAYS_KEPT))
    year, index = divmod(today.year * 12 + today.month - _MONTHS_KEPT, 12)
    first_month = f"{year}-{index + 1:02}"
    kept = [each for each in earlier if each.period >= (first_month if is_month(each) else first_day)]
    return _summed([*kept, *tallies, *month])


def is_month(tally: Tally) -> bool:
    return len(tally.period) == len("2026-12")


def obligation_rows(tallies: list[Tally]) -> list[Row]:
    """The obligation is over all classes together; each class's row shows where the time was lost."""
    together = [Tally(t.period, t.participant, t.role, ALL_CLASSES, *t.times()) for t in tallies]
    rows: list[Row] = []
    for tally in _summed([*together, *tallies]):
        open_time, required = sum(tally.times()), REQUIRED_PERCENT[tally.role]
        cells = (
            tally.period,
            tally.participant,
            tally.role,
            tally.symbol,
            _percent(tally.quoted, open_time, round_up=False),
            required,
            tally.quoted * 100 >= required * open_time if tally.symbol == ALL_CLASSES else None,
            *(Decimal(time // 1_000_000).scaleb(-3) for time in (open_time, *tally.times())),
        )
        rows.append(dict(zip(OBLIGATION_COLUMNS, cells, strict=True)))
    return rows


def quarter_of(day: dt.date) -> str:
    return f"{day.year}-Q{(day.month + 2) // 3}"


def small_order_rows(volumes: dict[str, Volume]) -> list[Row]:
    rows: list[Row] = []
    for quarter, volume in sorted(volumes.items()):
        small, total = volume.small_orders_to_lmms, volume.contracts
        met = small * 100 <= SMALL_ORDER_PERCENT * total
        cells = (quarter, total, small, _percent(small, total, round_up=True), SMALL_ORDER_PERCENT, met)
        rows.append(dict(zip(SMALL_ORDER_COLUMNS, cells, strict=True)))
    return rows


def _summed(tallies: Iterable[Tally]) -> list[Tally]:
    sums: dict[tuple[str, str, Role, str], list[int]] = {}
    for tally in tallies:
        times = sums.setdefault(
            (tally.period, tally.participant, tally.role, tally.symbol), [0] * len(_CAUSES)
        )
        for index, time in enumerate(tally.times()):
            times[index] += time
    return [Tally(*key, *times) for key, times in sorted(sums.items())]


def _percent(part: int, whole: int, round_up: bool) -> Decimal:
    """Rounded toward a breach, so that a figure that looks compliant is."""
    hundredths, rest = divmod(part * 10_000, whole or 1)
    return Decimal(hundredths + (round_up and rest > 0)).scaleb(-2)
