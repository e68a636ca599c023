"""The bots' model, and its rounding to the increments."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bxsim.clients.bots.pricing import HIGHEST, increment, skewed, two_sided
from bxsim.protocol.black_scholes import black_scholes, implied_deviation


@pytest.mark.parametrize("strike", [60, 95, 100, 140])
@pytest.mark.parametrize("is_call", [True, False])
def test_the_value_is_the_mean_payoff_and_the_delta_its_slope(strike, is_call):
    def mean_payoff(price):
        points = [each / 500 for each in range(-4000, 4001)]
        ends = [price * math.exp(0.2 * z - 0.02) for z in points]
        payoffs = [max(end - strike if is_call else strike - end, 0) for end in ends]
        weights = [math.exp(-z * z / 2) for z in points]
        return sum(a * b for a, b in zip(payoffs, weights, strict=True)) / sum(weights)

    expected = mean_payoff(100), abs(mean_payoff(100.5) - mean_payoff(99.5))
    assert black_scholes(100, strike, 0.2, is_call) == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(("strike", "is_call"), [(7000, False), (10_000, True), (9000, True), (14_000, True)])
def test_a_deviation_is_implied_from_its_own_value(strike, is_call):
    value, _ = black_scholes(10_000, strike, 0.3, is_call)
    assert implied_deviation(10_000, strike, value, is_call) == pytest.approx(0.3, rel=1e-4)


def test_no_deviation_gives_less_than_the_worth_now_or_more_than_the_stock():
    assert [implied_deviation(10_000, 9000, value, True) for value in (990, 1000, 10_001)] == [None] * 3


@pytest.mark.parametrize("deviation", [0.005, 0.1, 0.9])
def test_the_skew_raises_low_strikes_and_leaves_no_free_butterfly(deviation):
    low, middle, high = (skewed(deviation, 100, 100 * math.exp(z * deviation)) for z in (-1, 0, 1))
    assert low > 1.1 * deviation and middle == pytest.approx(deviation) and high < 0.95 * deviation
    calls = [black_scholes(100, strike, skewed(deviation, 100, strike), True)[0] for strike in range(5, 300)]
    assert all(a - b >= b - c - 1e-9 >= -2e-9 for a, b, c in zip(calls, calls[1:], calls[2:], strict=False))


@settings(derandomize=True, max_examples=300)
@given(
    st.sampled_from(["penny_all", "penny", "nickel"]),
    st.floats(0, 600) | st.floats(0, 3 * HIGHEST),
    st.floats(0.1, 240),
)
def test_a_quote_is_two_sided_on_the_increment_and_within_the_legal_width(mpv, value, edge):
    bid, ask = two_sided(mpv, value, edge)
    assert 0 < bid < ask <= min(bid + 500, HIGHEST)
    assert bid % increment(mpv, bid) == ask % increment(mpv, ask) == 0
    assert bid < value or bid == increment(mpv, 0)
    assert ask > value or ask == HIGHEST
