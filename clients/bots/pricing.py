"""The skew, and the step from a model's value to prices in whole cents."""

import math
from decimal import Decimal
from typing import Final

HIGHEST: Final = 9_999_990  # cents: the highest price that every port takes and every increment allows

_INCREMENTS: Final = {"penny_all": (1, 1), "penny": (1, 5), "nickel": (5, 10)}  # below $3.00, and from there
_TILT: Final = -0.5
_CURVATURE: Final = 0.5


def skewed(at_the_money: float, price: float, strike: float) -> float:
    """A strike's deviation: higher below the price than above it, as in stocks.

    This is Gatheral and Jacquier's SSVI, whose prices rise and fall with the strike as they must.
    """
    distance = _CURVATURE * math.log(strike / price) / at_the_money
    return at_the_money * math.sqrt(
        (1 + _TILT * distance + math.sqrt((distance + _TILT) ** 2 + 1 - _TILT**2)) / 2
    )


def increment(mpv: str, cents: float) -> int:
    return _INCREMENTS[mpv][cents >= 300]


def two_sided(mpv: str, value: float, edge: float) -> tuple[int, int]:
    """A bid and an offer at least `edge` from `value`. The bid is the lowest there is, at least."""
    least = increment(mpv, 0)
    low, high = min(max(value - edge, least), HIGHEST - 10), min(max(value + edge, 2 * least), HIGHEST)
    below, above = increment(mpv, low), increment(mpv, high)
    return math.floor(low / below) * below, math.ceil(high / above) * above


def in_dollars(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


def in_cents(dollars: str | Decimal) -> int:
    return int(Decimal(dollars) * 100)
