"""The intervals and ranges of monthly, long-term and quarterly series."""

import pytest

from tests.listing.terms import FEBRUARY, FRONT, LEAPS, etf, ruling, steps, strikes, underlying

QUARTERLY = "2027-03-31"


@pytest.mark.parametrize(
    ("price", "expected"),
    [
        (0.30, [2.5, 5, 7.5]),
        (2.50, [2.5, 5, 7.5, 10]),
        (20, [*steps(2.5, 25, 2.5), 30, 35, 40]),
        (20.01, [*steps(12.5, 25, 2.5), 30]),
        (24, [*steps(12.5, 25, 2.5), 30, 35]),
        (200, [*steps(100, 200, 5), *steps(210, 300, 10)]),
        (99_999.99, steps(50_000, 99_990, 10)),
    ],
)
def test_a_stocks_standard_strikes(price, expected):
    assert strikes(underlying(price)) == expected


@pytest.mark.parametrize(
    ("price", "strike", "expected"),
    [
        (24, 22.5, (True, "Sec. 5(d)(1)")),
        (24, 22, (False, "Sec. 5(d)(1)")),
        (24, 22.501, (False, "Sec. 5(d)(1)")),
        (24, 0.001, (False, "Sec. 5(d)(1)")),
        (24, 27.5, (False, "Sec. 5(d)(2)")),
        (24, 40, (False, "Sec. 5(k)")),
        (200, 205, (False, "Sec. 5(d)(3)")),
        (200, 99_999.999, (False, "Sec. 5(d)(3)")),
    ],
)
def test_a_stocks_strike_is_judged(price, strike, expected):
    assert ruling(underlying(price), strike) == expected


@pytest.mark.parametrize(
    ("kind", "paragraph"),
    [
        ("etf", "Sec. 5(d)"),
        ("etn", "Sec. 5(h)"),
        ("index_linked", "Sec. 5(h)"),
        ("trust_receipt", "Sec. 5(i)"),
    ],
)
def test_funds_and_notes_have_one_dollar_strikes_to_200(kind, paragraph):
    fund = underlying(200, kind=kind)
    assert strikes(fund) == [*steps(100, 200, 1), *steps(205, 300, 5)]
    assert [ruling(fund, 199), ruling(fund, 201)] == [(True, paragraph), (False, paragraph)]


@pytest.mark.parametrize("symbol", ["SPY", "IVV", "QQQ", "IWM", "DIA"])
def test_five_etfs_have_one_dollar_strikes_throughout(symbol):
    assert strikes(etf(400, symbol=symbol)) == steps(200, 600, 1)
    assert ruling(etf(400, symbol=symbol), 401) == (True, "Sec. 5(e)")


def test_options_of_a_volatility_index():
    used = underlying(120, volatility_index=True)
    assert strikes(used) == [*steps(60, 74.5, 0.5), *steps(75, 150, 1), *steps(155, 180, 5)]
    assert [ruling(used, 74.5), ruling(used, 75.5)] == [(True, "Sec. 5(f)"), (False, "Sec. 5(f)")]


def test_the_example_of_01_b_1():
    stock = underlying(2, "one_dollar")
    assert strikes(stock) == [1, 2, 3, 4, 5, 6, 7]
    assert [ruling(stock, 7), ruling(stock, 8)] == [(True, ".01(a)"), (False, ".01(b)(1)")]


def test_one_dollar_strikes_end_at_50_and_exclude_two_fifty_strikes():
    stock = underlying(40, "one_dollar", "two_fifty")
    assert strikes(stock) == [*steps(20, 50, 1), 55, 60]
    assert [ruling(stock, each) for each in (19, 22.5, 42.5, 51)] == [
        (False, ".01(b)(2)"),
        (False, ".01(a)"),
        (False, ".01(a)"),
        (False, "Sec. 5(d)(2)"),
    ]


@pytest.mark.parametrize("expiration", [FEBRUARY, LEAPS])
def test_no_one_dollar_strikes_after_a_close_of_50(expiration):
    stock = underlying(49, "one_dollar", "leaps", close=50)
    assert strikes(stock, expiration) == steps(25, 70, 5)
    assert ruling(stock, 47, expiration) == (False, ".01(b)(4)")
    assert ruling(underlying(49, "one_dollar", "leaps", close=49.99), 47, expiration)[0]


def test_the_example_of_01_b_5():
    stock = underlying(24.50, "one_dollar", "leaps")
    assert strikes(stock, LEAPS) == [15, 18, 20, 22, 25, 27, 30, 32, 35]
    assert ruling(stock, 22, LEAPS) == (True, ".01(b)(5)")
    assert {ruling(stock, each, LEAPS) for each in (13, 17, 21, 23, 28, 37)} == {(False, ".01(b)(5)")}


def test_one_dollar_strikes_to_5_in_leaps():
    assert strikes(underlying(3, "one_dollar", "leaps"), LEAPS) == [1, 2, 3, 4, 5, 7]
    outside = underlying(3, "one_dollar_leaps", "leaps")
    assert strikes(outside, LEAPS) == [1, 2.5, 4, 5, 7.5]
    assert [ruling(outside, each, LEAPS) for each in (3, 4)] == [(False, ".01(c)"), (True, ".01(c)")]
    assert strikes(outside) == [2.5, 5, 7.5, 10]


@pytest.mark.parametrize(("close", "expected"), [(48.50, [52.5, 57.5]), (54, [52.5, 57.5, 62.5])])
def test_the_examples_of_02(close, expected):
    assert [each for each in strikes(underlying(close, "two_fifty")) if each > 50 and each % 5] == expected


def test_two_fifty_strikes_follow_the_close_and_end_at_100():
    stock = underlying(70, "two_fifty", close=52.50)
    assert [each for each in strikes(stock) if each % 5] == steps(37.5, 62.5, 5)
    assert [ruling(stock, 62.5), ruling(stock, 67.5)] == [(True, ".02"), (False, ".02")]
    assert [ruling(underlying(99, "two_fifty"), each) for each in (97.5, 102.5)] == [
        (True, ".02"),
        (False, ".02"),
    ]


def test_half_dollar_strikes():
    assert strikes(underlying(5, "half_dollar", volume=1000)) == [*steps(0.5, 5.5, 0.5), 7.5, 10]
    for ineligible in (
        underlying(5.01, "half_dollar", volume=1000),
        underlying(5, "half_dollar", volume=999),
    ):
        assert strikes(ineligible)[:3] == [2.5, 5, 7.5]
        assert ruling(ineligible, 4.5) == (False, ".05")


def test_five_dollar_strikes():
    assert strikes(underlying(300, "five_dollar")) == steps(150, 450, 5)
    assert ruling(underlying(300, "five_dollar"), 305) == (True, ".06")


def test_a_monthly_shares_the_weekly_intervals_in_its_last_month():
    stock = underlying(120, "weekly")
    finer = [*steps(60, 99.5, 0.5), *steps(100, 150, 1), *steps(152.5, 180, 2.5)]
    assert strikes(stock, FRONT, "2026-12-15") == finer
    assert strikes(stock, FRONT, "2026-12-14") == strikes(underlying(120), FRONT) == steps(60, 180, 5)
    assert ruling(stock, 121, FRONT) == (True, ".03(e)")


def test_a_quarterly_starts_within_5_dollars_of_the_close_with_two_strikes_on_each_side():
    assert strikes(etf(100.40, "quarterly", "weekly"), QUARTERLY) == steps(96, 105, 1)
    assert strikes(etf(100.40, "quarterly", "weekly"), "2026-12-31") == steps(96, 105, 1)
    assert strikes(etf(302, "quarterly"), QUARTERLY) == [295, 300, 305, 310]


def test_further_quarterly_strikes_are_within_30_percent_of_the_close():
    fund = etf(100, "quarterly")
    assert [ruling(fund, each, QUARTERLY) for each in (69, 70, 100.5, 130, 131)] == [
        (False, ".04(d)"),
        (True, "Sec. 5(d)"),
        (False, "Sec. 5(d)"),
        (True, "Sec. 5(d)"),
        (False, ".04(d)"),
    ]


def test_a_quarterly_has_no_strike_beyond_30_percent_but_the_two_on_each_side():
    risen, fallen = (etf(price, "quarterly", close=100) for price in (150, 50))
    assert strikes(risen, "2027-03-31") == steps(95, 130, 1) + steps(148, 152, 1)
    assert strikes(fallen, "2027-03-31") == steps(48, 52, 1) + steps(70, 105, 1)
    assert ruling(risen, 140, "2027-03-31") == ruling(fallen, 60, "2027-03-31") == (False, ".04(d)")
