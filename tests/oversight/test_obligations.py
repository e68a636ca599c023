"""Chapter VII Sec. 6(d) and 14, on the pure counters."""

import datetime as dt
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bxsim.exchange.oversight.formats import render
from bxsim.exchange.oversight.obligations import ClassObligations, is_long_term
from bxsim.exchange.oversight.records import Tally, Volume
from bxsim.exchange.oversight.reports import obligation_rows, small_order_rows, with_day
from bxsim.exchange.oversight.widths import LegalWidth

CALL, PUT = 1, 2  # both struck at 90, with the underlying at 100: the call is in the money


def opened(began=0):
    obligations = ClassObligations("XYZ", ["L", "M"], "L", LegalWidth(500, 10_000), began, 1)
    obligations.add_series(0, {CALL: 90_000, PUT: -90_000})
    obligations.set_open(0, True, False)
    return obligations


def times(obligations, now):
    """Quoted, no quote, one side, too wide and purged."""
    return {(each.participant, each.role): each.times() for each in obligations.tallies(now, "day")}


def test_time_is_summed_over_the_series_by_cause():
    obligations = opened()
    obligations.quoted(10, "L", CALL, 100, 600)
    obligations.quoted(10, "L", PUT, 100, 601)
    obligations.side_traded_out(30, "L", CALL, True)
    obligations.purged(70, "L")
    obligations.reentered(90, "L")
    assert times(obligations, 100) == {
        ("L", "lmm"): (20, 40, 40, 60, 40),
        ("M", "market_maker"): (0, 200, 0, 0, 0),
    }


def test_only_an_lmm_is_held_to_the_legal_width():
    obligations = opened()
    obligations.quoted(0, "M", CALL, 100, 5000)
    obligations.appoint(40, "M")
    assert times(obligations, 100) == {
        ("L", "lmm"): (0, 80, 0, 0, 0),
        ("L", "market_maker"): (0, 120, 0, 0, 0),
        ("M", "market_maker"): (40, 40, 0, 0, 0),
        ("M", "lmm"): (0, 60, 0, 60, 0),
    }


def test_halts_outages_and_the_time_before_the_start_are_not_open_time():
    obligations = opened(began=5)
    obligations.quoted(5, "M", CALL, 100, 110)
    obligations.set_open(10, False, False)
    obligations.set_open(30, True, False)
    obligations.set_open(40, True, True)
    obligations.set_open(90, True, False)
    assert times(obligations, 100)["M", "market_maker"] == (25, 25, 0, 0, 0)


def test_a_series_counts_only_while_it_is_listed_and_an_exempt_one_never():
    obligations = opened()
    obligations.quoted(0, "M", 99, 100, 110)
    obligations.quoted(0, "M", PUT, 100, 110)
    obligations.remove_series(50, PUT)
    assert times(obligations, 100)["M", "market_maker"] == (50, 100, 0, 0, 0)


def test_an_opening_multiplier_covers_quotes_entered_for_the_opening():
    obligations = opened()
    obligations.width.opening_multiplier = 2
    obligations.set_open(0, False, False)
    obligations.quoted(0, "L", CALL, 100, 1100)
    obligations.set_open(0, True, False)
    obligations.quoted(30, "L", CALL, 100, 1100)
    assert times(obligations, 100)["L", "lmm"] == (30, 100, 0, 70, 0)


@pytest.mark.parametrize(
    ("spread", "waiver", "is_call", "strike", "widest"),
    [
        (0, False, True, 90_000, 500),
        (700, False, True, 90_000, 700),  # (b)(vi): in the money
        (700, False, False, 110_000, 700),
        (700, False, True, 100_000, 500),  # at the money
        (700, False, False, 90_000, 500),
        (1400, True, False, 90_000, 700),  # with the waiver, half the underlying's spread
        (800, True, True, 100_000, 500),
    ],
)
def test_the_legal_width(spread, waiver, is_call, strike, widest):
    width = LegalWidth(500, 10_000)
    width.underlying_spread, width.waiver = spread, waiver
    assert [width.allows(each, is_call, strike, False) for each in (widest, widest + 1)] == [True, False]


@pytest.mark.parametrize(
    ("today", "first"),
    [("2026-12-21", "2027-09-21"), ("2026-05-31", "2027-02-28"), ("2026-03-01", "2026-12-01")],
)
def test_nine_months_or_greater(today, first):
    today, first = dt.date.fromisoformat(today), dt.date.fromisoformat(first)
    assert [is_long_term(today, first - dt.timedelta(days)) for days in (0, 1)] == [True, False]


STEP = st.tuples(
    st.sampled_from(["quote", "quote", "traded", "removed", "purged", "reentered", "halt", "open"]),
    st.sampled_from([CALL, PUT]),
    st.sampled_from([0, 100]),
    st.sampled_from([0, 200, 900]),
    st.integers(0, 9),
)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(STEP, max_size=30))
def test_the_counters_match_a_look_at_every_series_at_every_moment(steps):
    obligations, quotes, now, trading = opened(), {}, 0, True
    quoted = open_time = 0
    for action, series, bid, ask, elapsed in steps:
        if action == "quote":
            obligations.quoted(now, "L", series, bid, ask)
            quotes[series] = (bid, ask)
        elif action == "traded":
            obligations.side_traded_out(now, "L", series, True)
            quotes.pop(series, None)
        elif action == "removed":
            obligations.quote_removed(now, "L", series)
            quotes.pop(series, None)
        elif action == "purged":
            obligations.purged(now, "L")
            quotes.clear()
        elif action == "reentered":
            obligations.reentered(now, "L")
        else:
            trading = action == "open"
            obligations.set_open(now, trading, False)
        now += elapsed
        open_time += 2 * elapsed * trading
        quoted += elapsed * trading * list(quotes.values()).count((100, 200))
    found = times(obligations, now).get(("L", "lmm"), (0,))
    assert (found[0], sum(found), min(found) >= 0) == (quoted, open_time, True)


def test_the_obligation_is_over_all_classes_together_and_exact():
    tallies = [
        Tally("day", "L", "lmm", "ABC", quoted=80_000, no_quote=20_000),
        Tally("day", "L", "lmm", "XYZ", quoted=100_000),
        Tally("day", "M", "market_maker", "XYZ", quoted=599_999, one_side=400_001),
    ]
    assert [
        (row["participant"], row["class"], row["percent"], row["met"]) for row in obligation_rows(tallies)
    ] == [
        ("L", "*", Decimal("90.00"), True),
        ("L", "ABC", Decimal("80.00"), None),
        ("L", "XYZ", Decimal("100.00"), None),
        ("M", "*", Decimal("59.99"), False),
        ("M", "XYZ", Decimal("59.99"), None),
    ]


def test_days_add_up_to_months_and_the_oldest_are_dropped():
    kept = []
    for day in ("2025-12-31", "2026-01-02", "2026-12-01", "2026-12-31", "2027-01-06"):
        kept = with_day(kept, dt.date.fromisoformat(day), [Tally(day, "L", "lmm", "XYZ", quoted=1)])
    assert [(each.period, each.quoted) for each in kept] == [
        ("2026-01", 1), ("2026-12", 2), ("2026-12-31", 1), ("2027-01", 1), ("2027-01-06", 1),
    ]  # fmt: skip


def test_small_orders_may_be_40_percent_and_no_more():
    rows = small_order_rows({"2026-Q3": Volume(100_000, 40_000), "2026-Q4": Volume(100_000, 40_001)})
    assert [(row["percent"], row["met"]) for row in rows] == [
        (Decimal("40.00"), True),
        (Decimal("40.01"), False),
    ]


@pytest.mark.parametrize(
    "cell", ["=1+1", "+A1", "-2", "@SUM(A1)", " =A1", "007", "1E5", "1/2", "1234567890123456"]
)
def test_a_cell_that_a_client_supplied_stays_text(cell):
    rows = [{"id": cell, "size": -1}, {"id": "A1", "size": 2}]
    text = "".join(render(rows, ["id", "size"], "csv", from_clients=["id"]))
    assert text == f"id,size\r\n'{cell},-1\r\nA1,2\r\n"
