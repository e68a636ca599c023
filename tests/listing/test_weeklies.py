"""Supplementary Material .03's strikes, and the table of .07."""

from itertools import pairwise

import pytest

from tests.listing.terms import FAR_WEEKLY, NEAR_WEEKLY, day, etf, ruling, steps, strikes, underlying

COLUMNS = [(0.01, 24.99), (25, 74.99), (75, 149.99), (150, 499.99), (500, 9000)]
TIERS = {
    (5001, 1_000_000): [0.5, 1, 1, 5, 5],
    (1001, 5000): [1, 1, 1, 5, 10],
    (0, 1000): [2.5, 5, 5, 5, 10],
}
CELLS = [(volumes, *cell) for volumes, row in TIERS.items() for cell in zip(COLUMNS, row, strict=True)]


def gaps(option_class, expiration=FAR_WEEKLY, on="2026-12-21"):
    return {high - low for low, high in pairwise(strikes(option_class, expiration, on))}


@pytest.mark.parametrize(
    ("price", "expected"),
    [
        (1.20, [0.5, 1, 1.5, 2]),
        (48.50, steps(41.5, 56, 0.5)),
        (100, [*steps(93, 100, 0.5), *steps(101, 115, 1)]),
        (150.50, [*steps(136, 150, 1), *steps(152.5, 187.5, 2.5)]),
    ],
)
def test_a_weekly_has_up_to_30_strikes_around_the_price(price, expected):
    assert strikes(underlying(price, "weekly"), NEAR_WEEKLY) == expected


def test_a_weeklys_range():
    low, high = underlying(20, "weekly"), underlying(21, "weekly")
    assert [ruling(low, each, NEAR_WEEKLY)[0] for each in (0.5, 40, 40.5)] == [True, True, False]
    assert [ruling(high, each, NEAR_WEEKLY)[0] for each in (10, 10.5, 31.5, 32)] == [False, True, True, False]
    assert ruling(high, 32, NEAR_WEEKLY) == (False, ".03(c)")


def test_half_dollars_where_the_class_trades_in_dollars():
    assert ruling(underlying(120, "weekly"), 120.5, NEAR_WEEKLY) == (False, ".03(e)")
    assert strikes(etf(199, "weekly"), NEAR_WEEKLY) == [*steps(192, 200, 0.5), *steps(202.5, 232.5, 2.5)]


@pytest.mark.parametrize("symbol", ["SPY", "IVV", "QQQ", "IWM", "DIA"])
@pytest.mark.parametrize("price", [60, 120, 600])
def test_the_named_etfs_have_dollar_strikes_in_weeklies_too(symbol, price):
    named = etf(price, "weekly", symbol=symbol)
    assert strikes(named, NEAR_WEEKLY) == steps(price - 14, price + 15, 1)
    assert ruling(named, price + 2.5, NEAR_WEEKLY) == (False, "Sec. 5(e)")
    assert ruling(named, price + 2.5, "2027-01-15") == (False, "Sec. 5(e)")


@pytest.mark.parametrize(("volumes", "share_prices", "interval"), CELLS)
def test_a_cell_of_the_table_at_its_four_corners(volumes, share_prices, interval):
    for volume in volumes:
        for share_price in share_prices:
            stock = underlying(60, "weekly", quarter_close=share_price, volume=volume)
            assert gaps(stock) == {interval}
            assert ruling(stock, 60 + interval, FAR_WEEKLY) == (True, ".07")
            assert ruling(stock, 60 + interval / 2, FAR_WEEKLY) == (False, ".07")


def test_day_21_has_the_finer_strikes_and_day_22_the_table():
    stock, friday = underlying(48.50, "weekly", volume=800), "2027-02-26"
    assert (gaps(stock, friday, "2027-02-04"), gaps(stock, friday, "2027-02-05")) == ({5}, {0.5})
    assert ruling(stock, 48.5, friday, "2027-02-04") == (False, ".07")
    assert ruling(stock, 48.5, friday, "2027-02-05") == (True, ".03(e)")


def test_the_table_leaves_the_range_as_it_is():
    assert strikes(underlying(48.50, "weekly"), FAR_WEEKLY) == steps(25, 70, 5)
    assert strikes(underlying(1, "weekly"), FAR_WEEKLY) == []


@pytest.mark.parametrize(
    ("kind", "gap"), [("etf", 0.5), ("etn", 0.5), ("index_linked", 0.5), ("trust_receipt", 5), ("stock", 5)]
)
def test_etfs_and_etns_are_outside_the_table(kind, gap):
    assert gaps(underlying(60, "weekly", kind=kind)) == {gap}


@pytest.mark.parametrize(
    ("first_listed", "on", "gap"),
    [
        ("2026-12-31", "2027-03-31", 0.5),
        ("2026-12-31", "2027-04-01", 5),
        ("2027-01-04", "2027-04-01", 0.5),
    ],
)
def test_a_new_listing_is_exempt_until_a_full_quarter_has_ended(first_listed, on, gap):
    assert gaps(underlying(60, "weekly", first_listed=day(first_listed)), "2027-04-30", on) == {gap}


@pytest.mark.parametrize(("on", "gap"), [("2026-12-31", 1), ("2027-01-04", 5), ("2027-01-05", 1)])
def test_a_quarters_first_trading_day_uses_the_quarter_before_last(on, gap):
    stock = underlying(60, "weekly", volume=6000, earlier_daily_volume=100)
    assert gaps(stock, "2027-01-29", on) == {gap}
