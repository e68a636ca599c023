"""The bots' model, and its rounding to the increments."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bxsim.clients.bots.pricing import HIGHEST, black_scholes, increment, two_sided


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
