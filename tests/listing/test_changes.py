"""Adding series to a class that has some, and delisting them."""

import pytest

from bxsim.exchange.listing import chains, delisting
from tests.listing.terms import (
    FAR_WEEKLY,
    FEBRUARY,
    FRONT,
    LEAPS,
    MONDAY,
    NEAR_WEEKLY,
    day,
    etf,
    in_cents,
    in_dollars,
    request,
    steps,
    underlying,
)

QUARTERLY = "2027-03-31"
LATE, UNUSUAL = (False, "Sec. 5(c)"), "unusual_conditions"


def added(option_class, expiration, listed, on=MONDAY):
    wanted = chains.chain(option_class, day(on))
    more = chains.additions(option_class, day(on), wanted, in_cents({expiration: listed}))
    return in_dollars(more).get(expiration, [])


def reviewed(option_class, expiration, listed, held=(), kept=()):
    facts = (in_cents({expiration: each}) for each in (listed, held, kept))
    return in_dollars(delisting.monthly_review(option_class, day(MONDAY), *facts)).get(expiration, [])


def outrun(option_class, listed, held=()):
    wanted, before = chains.chain(option_class, day(MONDAY)), in_cents({NEAR_WEEKLY: listed})
    dates = delisting.outrun_weeklies(option_class, day(MONDAY), wanted, before)
    gone = delisting.weekly_delistings(dates, wanted, before, in_cents({NEAR_WEEKLY: held}))
    return in_dollars(gone).get(NEAR_WEEKLY, [])


@pytest.mark.parametrize(
    ("on", "grounds", "after_close", "expected"),
    [
        ("2026-12-31", (), True, (True, "Sec. 5(d)(2)")),
        ("2027-01-04", (), False, LATE),
        ("2027-01-04", ("customer_interest", "another_exchange"), False, LATE),
        ("2027-01-14", (UNUSUAL,), False, (True, "Sec. 5(d)(2)")),
        ("2027-01-14", (UNUSUAL,), True, LATE),
        ("2027-01-15", (UNUSUAL,), False, LATE),
    ],
)
def test_the_cut_off_for_a_stock(on, grounds, after_close, expected):
    assert request(underlying(100), 105, FRONT, {}, *grounds, on=on, after_close=after_close) == expected


def test_the_cut_off_spares_etfs_and_weeklies():
    assert added(underlying(110), FRONT, steps(50, 150, 5)) == [155, 160, 165]
    assert added(underlying(110), FRONT, steps(50, 150, 5), "2027-01-04") == []
    assert request(etf(100), 105, FRONT, {}, on=FRONT) == (True, "Sec. 5(d)")
    weekly = underlying(100, "weekly")
    assert request(weekly, 105, NEAR_WEEKLY, {}, on=NEAR_WEEKLY) == (True, ".03(e)")
    assert request(weekly, 105, NEAR_WEEKLY, {}, on=NEAR_WEEKLY, after_close=True) == (False, "Sec. 5(a)")


@pytest.mark.parametrize(
    ("option_class", "strike", "expiration", "listed", "ground", "without", "citing"),
    [
        (underlying(40, "weekly"), 70, NEAR_WEEKLY, [40], "customer_interest", ".03(c)", ".03(e)"),
        (etf(100, "quarterly"), 140, QUARTERLY, [100], "customer_interest", ".04(d)", "Sec. 5(d)"),
        (underlying(100), 100, "2027-04-16", [], "another_exchange", "Sec. 5(a)(1)", "Sec. 5(d)(2)"),
        (underlying(100), 102.5, FEBRUARY, [], "another_exchange", "Sec. 5(d)(2)", "Sec. 5(j)"),
        (etf(100), 100.5, FEBRUARY, [], "another_exchange", "Sec. 5(d)", "Sec. 5(d)"),
        (etf(40, "weekly"), 50, NEAR_WEEKLY, steps(33, 47.5, 0.5), "another_exchange", ".03(a)", ".03(e)"),
    ],
)
def test_a_ground_lifts_only_its_own_limit(option_class, strike, expiration, listed, ground, without, citing):
    others = {"customer_interest", "another_exchange", UNUSUAL} - {ground}
    assert request(option_class, strike, expiration, {expiration: listed}, *others) == (False, without)
    assert request(option_class, strike, expiration, {expiration: listed}, ground) == (True, citing)


@pytest.mark.parametrize(
    ("option_class", "strike", "expiration", "paragraph"),
    [
        (underlying(20, "weekly"), 41, NEAR_WEEKLY, ".03(c)"),
        (underlying(40, "weekly"), 41, FAR_WEEKLY, ".07"),
        (underlying(40), 70, FEBRUARY, "Sec. 5(k)"),
        (underlying(40, "one_dollar"), 42.5, FEBRUARY, ".01(a)"),
        (underlying(40, "weekly"), 40, "2027-02-05", ".03"),
    ],
)
def test_what_no_ground_lifts(option_class, strike, expiration, paragraph):
    grounds = ("customer_interest", "another_exchange", UNUSUAL)
    assert request(option_class, strike, expiration, {}, *grounds) == (False, paragraph)


def test_a_month_that_is_open_already_takes_more_strikes():
    assert request(underlying(100), 105, "2027-04-16", {"2027-04-16": [100]}) == (True, "Sec. 5(d)(2)")


def test_finer_strikes_fill_a_weekly_up_to_30():
    finer = added(underlying(48.50, "weekly"), FAR_WEEKLY, steps(25, 70, 5), "2027-01-04")
    assert finer == [each for each in steps(43, 53.5, 0.5) if each % 5]


def test_no_wing_is_added_within_a_dollar_of_another():
    moved, listed = underlying(31, "one_dollar", "leaps"), [15, 18, 20, 22, 25, 27, 30, 32, 35]
    assert added(moved, LEAPS, listed) == [37, 40, 42, 45]
    assert request(moved, 28, LEAPS, {LEAPS: listed}) == (False, ".01(b)(5)")
    assert request(moved, 28, LEAPS, {LEAPS: listed}, on="2028-04-20") == (True, ".01(a)")


def test_no_one_dollar_strike_is_added_beside_a_two_fifty_strike():
    assert request(underlying(20, "one_dollar"), 22, FEBRUARY, {FEBRUARY: [22.5]}) == (False, ".01(c)")


def test_a_quarterly_follows_the_price_up_to_30_percent_from_the_close():
    assert added(etf(129.50, "quarterly", close=100), QUARTERLY, steps(95, 105, 1)) == steps(106, 130, 1)


def test_the_review_of_one_dollar_strikes():
    stock, listed = underlying(12, "one_dollar"), steps(1, 24, 1)
    assert reviewed(stock, FEBRUARY, listed) == [1, 2, 3, 4, 6, 18, 19, 21, 22, 23, 24]
    assert reviewed(stock, FEBRUARY, listed, held=[3, 21], kept=[23]) == [1, 2, 22, 24]
    assert reviewed(etf(12), FEBRUARY, listed) == []


def test_the_review_of_quarterlies():
    fund, listed = etf(100, "quarterly"), steps(92, 109, 1)
    assert reviewed(fund, QUARTERLY, listed) == [92, 93, 94, 106, 107, 108, 109]
    assert reviewed(fund, QUARTERLY, listed, held=[100, 107], kept=[92]) == [93, 94, 108, 109]


def test_a_weekly_is_trimmed_once_no_strike_is_ten_percent_away():
    listed = steps(13, 27.5, 0.5)
    assert outrun(underlying(25, "weekly"), listed) == []
    assert outrun(underlying(25.01, "weekly"), listed) == steps(13, 17.5, 0.5)
    assert outrun(underlying(25.01, "weekly"), listed, held=[15, 20]) == steps(13, 14.5, 0.5)


def test_a_weekly_that_never_spanned_ten_percent_is_trimmed_near_its_end():
    listed = steps(93, 107.5, 0.5)
    assert outrun(etf(106.49, "weekly"), listed) == []
    assert outrun(etf(106.50, "weekly"), listed) == steps(93, 99, 0.5)
