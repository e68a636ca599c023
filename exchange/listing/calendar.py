"""The business calendar. US options markets close on the days that the New York Stock Exchange does."""

import datetime as dt
from calendar import monthrange
from collections.abc import Mapping
from functools import cache
from zoneinfo import ZoneInfo

__all__ = [
    "EASTERN",
    "business_day_on_or_after",
    "business_day_on_or_before",
    "closed_reason",
    "is_business_day",
    "is_half_day",
    "months_later",
    "next_business_day",
    "previous_business_day",
    "quarter_start",
]

EASTERN = ZoneInfo("America/New_York")

_DAY = dt.timedelta(days=1)
_WEEKEND = {5: "a Saturday", 6: "a Sunday"}


@cache
def _holidays(year: int, category: str) -> Mapping[dt.date, str]:
    # Imported on first use: it takes about 90 ms, which most commands need not pay.
    from holidays.financial.ny_stock_exchange import NewYorkStockExchange

    # Without a language, the names would follow the user's locale.
    return dict(NewYorkStockExchange(years=year, categories=category, language="en_US"))  # type: ignore[no-untyped-call]


def closed_reason(day: dt.date) -> str | None:
    """Why the exchange is closed ("a Saturday", "Christmas Day"), or None on a business day."""
    return _WEEKEND.get(day.weekday()) or _holidays(day.year, "public").get(day)


def is_business_day(day: dt.date) -> bool:
    return closed_reason(day) is None


def is_half_day(day: dt.date) -> bool:
    """Whether the exchange opens and closes early, at 13:00."""
    return is_business_day(day) and day in _holidays(day.year, "half_day")


def business_day_on_or_after(day: dt.date) -> dt.date:
    while not is_business_day(day):
        day += _DAY
    return day


def business_day_on_or_before(day: dt.date) -> dt.date:
    while not is_business_day(day):
        day -= _DAY
    return day


def next_business_day(day: dt.date) -> dt.date:
    return business_day_on_or_after(day + _DAY)


def previous_business_day(day: dt.date) -> dt.date:
    return business_day_on_or_before(day - _DAY)


def months_later(day: dt.date, months: int) -> dt.date:
    """The same day of the month, or the month's last if it has no such day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return dt.date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def quarter_start(day: dt.date, quarters_later: int = 0) -> dt.date:
    return months_later(day.replace(day=1), 3 * quarters_later - (day.month - 1) % 3)
