"""Sec. 18(c)(2)(C): counting a market maker's or a Group's triggers."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bxsim.exchange.matching.multi_trigger import MultiTrigger
from bxsim.exchange.matching.terms import NS_PER_MS

SECOND = 1000 * NS_PER_MS


def outcomes(counter, times):
    return [counter.trigger(time) for time in times]


def group(triggers):
    return MultiTrigger(("M1", "M2"), triggers, interval_ms=1000)


@pytest.mark.parametrize("triggers", [1, 3])
def test_the_trigger_that_reaches_the_number_is_reported_once(triggers):
    assert outcomes(group(triggers), [0] * (triggers + 1)) == [False] * (triggers - 1) + [True, False]


@pytest.mark.parametrize(("time", "reached"), [(SECOND - 1, True), (SECOND, False)])
def test_a_trigger_counts_for_exactly_the_interval(time, reached):
    assert outcomes(group(2), [0, time]) == [False, reached]


def test_periods_roll_and_overlap():
    times = [ms * NS_PER_MS for ms in (0, 600, 1200, 1800, 2100)]
    assert outcomes(group(3), times) == [False, False, False, False, True]


def test_time_does_not_lift_it_and_staff_reentry_clears_the_count():
    counter = group(2)
    outcomes(counter, [0, 0])
    assert (counter.reached, counter.count(SECOND)) == (True, 0)
    assert outcomes(counter, [SECOND, SECOND]) == [False, False]
    counter.reset()
    assert (counter.reached, counter.count(SECOND)) == (False, 0)
    assert outcomes(counter, [SECOND, SECOND]) == [False, True]


@settings(max_examples=100, derandomize=True, database=None, deadline=None)
@given(gaps=st.lists(st.sampled_from([0, 1, 250, 500, 999, 1000]), max_size=20), triggers=st.integers(1, 5))
def test_the_count_equals_a_recount(gaps, triggers):
    counter, times, now = group(triggers), [], 0
    for gap in gaps:
        now += gap * NS_PER_MS
        times.append(now)
        recount = len([time for time in times if now < time + SECOND])
        assert (counter.trigger(now), counter.count(now)) == (recount >= triggers, recount)
        if counter.reached:
            counter.reset()
            times.clear()
