"""The Black-Scholes model, for the bots' prices and the chain's implied volatility. It is not public."""

import math
from typing import Final

__all__: list[str] = []

YEAR: Final = 365 * 24 * 3600  # seconds

_ROOT_TWO: Final = math.sqrt(2)
_DEVIATIONS: Final = 1e-4, 5.0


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
