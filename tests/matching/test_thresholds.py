"""Sec. 18(c)(2)(A), (B) and (D): the Percentage and the Volume Threshold."""

from fractions import Fraction
from math import floor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bxsim.exchange.matching.commands import Reenter, SetRisk
from bxsim.exchange.matching.events import Purged
from bxsim.exchange.matching.settings import Risk
from bxsim.exchange.matching.terms import BUY, NS_PER_MS, SELL, Phase, TimeInForce
from bxsim.exchange.matching.thresholds import Thresholds
from tests.matching.harness import CALL, CALL_2, PUT, PUT_2, Market


def execute(market, side, contracts, of=None, series=CALL):
    """Has M's quote buy or sell, after a requote if `of` is a size. Returns what follows the trade."""
    if of:
        assert market.quote("M", (of, 100), (of, 110), series) == ["M quoted"]
    name, price = f"F{len(market.ids)}", 100 if side == BUY else 110
    _, trade, *rest = market.send(market.order(name, -side, contracts, price, series))
    assert trade == f"{name} {'sells' if side == BUY else 'buys'} at {price}: M {contracts}"
    return rest


def purged(percentage, volume):
    return [f"M purged: threshold at {percentage}%, {volume} contracts"]


def set_risk(market, interval_ms=1000, **thresholds):
    assert market.send(SetRisk("M", Risk(interval_ms, **thresholds))) == []


@pytest.mark.parametrize(("contracts", "outcome"), [(43, purged(100, 118)), (42, [])])
def test_earlier_executions_count_in_the_size_and_requoting_resets_nothing(market, contracts, outcome):
    set_risk(market, percentage=100)
    assert execute(market, SELL, 75, of=100) == []
    assert execute(market, SELL, contracts, of=100) == outcome


def test_without_a_requote_the_parts_add_up_to_the_whole(market):
    set_risk(market, percentage=100)
    assert execute(market, SELL, 75, of=100) == []
    assert execute(market, SELL, 24) == []
    assert execute(market, SELL, 1) == purged(100, 100)


@pytest.mark.parametrize(
    ("side", "series", "outcome"),
    [
        (BUY, CALL_2, []),
        (BUY, CALL, []),
        (SELL, CALL_2, purged(120, 120)),
        (SELL, PUT, purged(120, 120)),
        (BUY, PUT, purged(120, 120)),
    ],
)
def test_long_offsets_short_within_calls_but_not_between_calls_and_puts(market, side, series, outcome):
    set_risk(market, percentage=61)
    execute(market, SELL, 60, of=100)
    assert execute(market, side, 60, of=100, series=series) == outcome


def test_and_within_puts_down_to_nothing(market):
    set_risk(market, percentage=61)
    execute(market, SELL, 60, of=100, series=PUT)
    execute(market, BUY, 60, of=100, series=PUT_2)
    assert execute(market, SELL, 60, of=100) == []
    assert execute(market, SELL, 1) == purged(61, 181)


@pytest.mark.parametrize(
    ("limit", "executions", "outcome"),
    [
        (1, [(1, 200)], purged(1, 1)),
        (1, [(1, 201)], []),
        (13, [(1, 8)], purged(13, 1)),
        (100, [(199, 200)], purged(100, 199)),
        (100, [(995_000, 999_999)], purged(100, 995_000)),
        (100, [(994_999, 999_999)], []),  # 99.4999995%
        (38, [(1, 3), (1, 24)], purged(38, 2)),  # exactly 37.5%, from parts with no binary fraction
        (2, [(4, 1000), (4, 1000), (7, 1000)], purged(2, 15)),  # no part is rounded by itself
    ],
)
def test_the_issue_percentage_is_exact_until_it_is_rounded_halves_up(market, limit, executions, outcome):
    set_risk(market, percentage=limit, volume=10_000_000)
    results = [
        execute(market, SELL, contracts, of, series)
        for (contracts, of), series in zip(executions, (CALL, CALL_2, PUT), strict=False)
    ]
    assert results == [[]] * (len(executions) - 1) + [outcome]


def test_volume_counts_all_series_and_both_sides_without_netting(market):
    set_risk(market, volume=30)
    assert execute(market, SELL, 10, of=100) == []
    assert execute(market, BUY, 10) == []
    assert execute(market, BUY, 9, of=100, series=PUT) == []
    assert execute(market, BUY, 1, series=PUT) == purged(10, 30)


@pytest.mark.parametrize("threshold", [{"percentage": 20}, {"volume": 20}])
@pytest.mark.parametrize(("ns", "outcome"), [(-1, purged(20, 20)), (0, [])])
def test_an_execution_counts_for_exactly_the_interval(market, threshold, ns, outcome):
    set_risk(market, 15_000, **threshold)
    execute(market, SELL, 10, of=100)
    market.wait(15_000, ns)
    assert execute(market, SELL, 10) == outcome


def test_periods_roll_and_overlap(market):
    set_risk(market, volume=30)
    for _ in range(4):
        assert execute(market, SELL, 10, of=100) == []
        market.wait(500)
    assert execute(market, SELL, 20, of=90) == purged(29, 30)  # 10/110 and 20/100


def test_a_quote_trades_to_its_full_size_and_the_purge_follows_the_whole_order(market):
    set_risk(market, volume=1)
    market.quote("M", (50, 100), (50, 110))
    market.quote("M", (50, 100), (50, 110), series=PUT)
    market.quote("M1", ask=(5, 111))
    market.buy("M.1", 5, 99)
    assert market.buy("B", 60, 111, tif=TimeInForce.IOC) == [
        "B accepted",
        "B buys at 110: M 50",
        "B buys at 111: M1 5",
        "B cancelled 5: immediate_or_cancel",
        *purged(100, 50),
    ]
    assert market.shown == ["delete M bid", "delete M quote", "top 5 at 99 / -", "top - / -"]


def test_both_thresholds_at_once_are_one_purge(market):
    set_risk(market, percentage=50, volume=50)
    assert execute(market, SELL, 50, of=100) == purged(50, 50)


@pytest.mark.parametrize("thresholds", [{"percentage": 50, "volume": 999}, {"percentage": 999, "volume": 50}])
def test_either_is_enough(market, thresholds):
    set_risk(market, **thresholds)
    assert execute(market, SELL, 50, of=100) == purged(50, 50)


def test_an_incoming_quote_counts_and_one_trade_can_purge_both_makers(market):
    set_risk(market, percentage=60)
    market.send(SetRisk("M1", Risk(1000, volume=3)))
    market.quote("M1", ask=(3, 110))
    market.sell("F", 3, 111)
    assert market.quote("M", (10, 111), (10, 120)) == [
        "M quoted",
        "M buys at 110: M1 3",
        "M buys at 111: F 3",
        "M1 purged: threshold at 100%, 3 contracts",
        *purged(60, 6),
    ]
    assert market.top == "- / -"


def test_its_orders_and_sweeps_do_not_count(market):
    set_risk(market, volume=1)
    market.quote("M", (5, 100))
    market.sell("M.1", 5, 110)
    assert market.buy("B", 10, 110) == ["B accepted", "B buys at 110: M.1 5"]
    assert market.sell("M.2", 5, 110, tif=TimeInForce.IOC, sweep=True) == [
        "M.2 accepted",
        "M.2 sells at 110: B 5",
    ]


def test_the_purge_comes_before_the_next_order_that_is_worked_again(market):
    set_risk(market, volume=5)
    market.away("CBOE", ask=(10, 105))
    market.quote("M", ask=(20, 110))
    market.buy("B1", 5, 110)
    market.buy("B2", 5, 110)
    assert market.away("CBOE") == ["B1 buys at 110: M 5", *purged(25, 5), "B2 rests at 110, shows 110: limit"]


def test_an_opening_counts_and_its_purge_reaches_the_series_still_to_open(new_market):
    market = new_market(phase=Phase.PRE_OPEN)
    set_risk(market, volume=5)
    for series in (CALL, PUT):
        market.quote("M", ask=(20, 110), series=series)
        market.buy(f"B{series}", 5, 110, series=series)
    assert market.open()[2:] == ["opening at 110: B1 5 from M 5", *purged(25, 5), "trading"]


def test_a_purge_ends_the_periods(market):
    set_risk(market, percentage=50, volume=50)
    execute(market, SELL, 50, of=100)
    market.send(Reenter("M"))
    assert execute(market, SELL, 49, of=100) == []
    assert execute(market, SELL, 1) == purged(50, 50)


def test_new_settings_keep_what_is_unexpired_and_bring_back_nothing(market):
    set_risk(market, volume=100)
    execute(market, SELL, 10, of=100)
    market.wait(500)
    execute(market, SELL, 10)
    market.wait(500)
    set_risk(market, 15_000, volume=20)
    assert execute(market, SELL, 9) == []
    assert execute(market, SELL, 1) == purged(21, 20)  # 10/100, then 9/90 and 1/90


def recount(executions, now, interval_ms):
    """The Issue Percentage and the volume, worked out from scratch."""
    net, volume = {True: Fraction(0), False: Fraction(0)}, 0
    for index, (time, series, side, contracts, size) in enumerate(executions):
        if now < time + interval_ms:
            earlier = [each for each in executions[:index] if time < each[0] + interval_ms]
            executed = sum(each[3] for each in earlier if each[1:3] == (series, side))
            net[series in (CALL, CALL_2)] += side * Fraction(contracts, size + executed)
            volume += contracts
    return floor(100 * sum(map(abs, net.values())) + Fraction(1, 2)), volume


# Sizes that divide 200 or 600 often put the sum at exactly one half.
sizes = st.sampled_from([3, 8, 24, 40, 200, 600]) | st.integers(1, 999_999)
steps = st.lists(
    st.tuples(
        st.sampled_from([0, 1, 49, 50, 99, 100]),
        st.sampled_from([CALL, CALL_2, PUT, PUT_2]),
        st.sampled_from([BUY, SELL]),
        st.integers(1, 30),
        sizes,
    ),
    min_size=3,
    max_size=25,
)
seeded = settings(max_examples=100, derandomize=True, database=None, deadline=None)


@seeded
@given(steps=steps)
def test_the_rolling_counters_equal_a_recount(steps):
    counters, executions, now = Thresholds(Risk(100)), [], 0
    for ms, series, side, contracts, size in steps:
        now, contracts = now + ms, min(contracts, size)
        counters.record(now * NS_PER_MS, series, side, series in (CALL, CALL_2), contracts, size)
        executions.append((now, series, side, contracts, size))
        assert (counters.issue_percentage(), counters.volume) == recount(executions, now, 100)


@seeded
@given(steps=steps, percentage=st.integers(0, 150), volume=st.integers(0, 90))
def test_the_engine_purges_exactly_when_a_recount_reaches_a_threshold(steps, percentage, volume):
    market, executions = Market(), []
    set_risk(market, 100, percentage=percentage, volume=volume)
    for ms, series, side, contracts, size in steps:
        market.wait(ms)
        now, contracts = market.now // NS_PER_MS, min(contracts, size)
        execute(market, side, contracts, size, series)
        executions.append((now, series, side, contracts, size))
        counted = recount(executions, now, 100)
        reached = 0 < percentage <= counted[0] or 0 < volume <= counted[1]
        purges = [(event.percentage, event.volume) for event in market.events if isinstance(event, Purged)]
        assert purges == ([counted] if reached else [])
        if reached:
            market.send(Reenter("M"))
            executions.clear()
