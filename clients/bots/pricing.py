"""Black-Scholes, and the step from a model's value to prices in whole cents."""

import math
from decimal import Decimal
from typing import Final

HIGHEST: Final = 9_999_990  # cents: the highest price that every port takes and every increment allows

_INCREMENTS: Final = {"penny_all": (1, 1), "penny": (1, 5), "nickel": (5, 10)}  # below $3.00, and from there
_ROOT_TWO: Final = math.sqrt(2)
_DEVIATIONS: Final = 1e-4, 5.0
_TILT: Final = -0.5
_CURVATURE: Final = 0.5


def black_scholes(price: float, strike: float, deviation: float, is_call: bool) -> tuple[float, float]:
    """The value and the size of the delta. `deviation` is the volatility times the root of the time left.

    With no interest and no dividend, early exercise is worth nothing, so this holds for American options.
    """
    d1 = math.log(price / strike) / deviation + deviation / 2
    delta = math.erfc(-d1 / _ROOT_TWO) / 2
    call = price * delta - strike * math.erfc((deviation - d1) / _ROOT_TWO) / 2
    return (call, delta) if is_call else (call - price + strike, 1 - delta)


def implied_deviation(price: float, strike: float, value: float, is_call: bool) -> float | None:
    """The deviation at which the model gives `value`, or None if none does."""
    low, high = _DEVIATIONS
    if (
        not black_scholes(price, strike, low, is_call)[0] + 0.01
        < value
        < black_scholes(price, strike, high, is_call)[0]
    ):
        return None
    for _ in range(22):
        middle = math.sqrt(low * high)
        low, high = (
            (middle, high) if black_scholes(price, strike, middle, is_call)[0] < value else (low, middle)
        )
    return math.sqrt(low * high)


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
