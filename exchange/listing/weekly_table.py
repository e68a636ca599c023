"""Supplementary Material .07: the strike interval of a weekly that expires more than 21 days away."""

import datetime as dt
from bisect import bisect_right
from typing import Final

from bxsim.exchange.listing import calendar
from bxsim.exchange.listing.terms import Underlying

_DAYS: Final = 21
_SHARE_PRICES: Final = (25_00, 75_00, 150_00, 500_00)  # where the second to fifth columns begin
_INTERVALS: Final = {
    1: (50, 1_00, 1_00, 5_00, 5_00),
    2: (1_00, 1_00, 1_00, 5_00, 10_00),
    3: (2_50, 5_00, 5_00, 5_00, 10_00),
}


def applies(underlying: Underlying, day: dt.date, expiration: dt.date) -> bool:
    """.03(f). An ETN is an Index-Linked Security, so both kinds are excluded."""
    if (expiration - day).days <= _DAYS or underlying.kind in ("etf", "etn", "index_linked"):
        return False
    # A new class is exempt until the first full quarter after its listing has ended.
    return underlying.first_listed is None or day >= calendar.quarter_start(underlying.first_listed, 2)


def tier(underlying: Underlying, day: dt.date) -> int:
    """A quarter's volume counts from the second trading day of the next."""
    first_trading_day = calendar.business_day_on_or_after(calendar.quarter_start(day))
    volume = underlying.average_daily_volume if day > first_trading_day else underlying.earlier_daily_volume
    return 1 if volume > 5000 else 2 if volume > 1000 else 3


def interval(underlying: Underlying, day: dt.date) -> int:
    return _INTERVALS[tier(underlying, day)][bisect_right(_SHARE_PRICES, underlying.quarter_close)]
