import pytest

from bxsim.exchange.listing.expirations import expirations
from tests.listing.terms import day, etf, ruling, underlying

WEEKLY = underlying(100, "weekly")
SPY = etf(600, "weekly", "quarterly", symbol="SPY")


def dates(option_class, on, term, weekday=None):
    found = [date for date, each in expirations(option_class, day(on)).items() if each == term]
    return " ".join(f"{each:%y%m%d}" for each in found if weekday in (None, f"{each:%a}"))


@pytest.mark.parametrize(
    ("on", "cycle", "expected"),
    [
        ("2026-12-18", "march", "261218 270115 270319 270617"),  # a series is listed on its last day
        ("2026-12-21", "march", "270115 270219 270319 270617"),
        ("2026-12-21", "january", "270115 270219 270416 270716"),
        ("2026-12-21", "february", "270115 270219 270521 270820"),
    ],
)
def test_the_two_nearest_months_and_two_of_the_cycle(on, cycle, expected):
    assert dates(underlying(100, cycle=cycle), on, "monthly") == expected


@pytest.mark.parametrize(
    ("on", "thursday", "friday"),
    [("2025-04-01", "2025-04-17", "2025-04-18"), ("2026-06-01", "2026-06-18", "2026-06-19")],
    ids=["Good Friday", "Juneteenth"],
)
def test_a_holiday_third_friday_expires_the_day_before(on, thursday, friday):
    assert expirations(WEEKLY, day(on))[day(thursday)] == "monthly"
    assert ruling(underlying(100), 100, thursday, on) == (True, "Sec. 5(d)(2)")
    assert ruling(underlying(100), 100, friday, on) == (False, "Sec. 5(a)")


@pytest.mark.parametrize(
    ("on", "expected"),
    [
        ("2027-03-10", "270312 270325 270402 270409 270423"),
        ("2027-03-11", "270312 270325 270402 270409 270423"),  # March 26 is Good Friday
        ("2027-03-12", "270312 270325 270402 270409 270423"),
        ("2027-03-15", "270325 270402 270409 270423 270430"),
        ("2027-03-18", "270325 270402 270409 270423 270430"),
        ("2027-03-22", "270325 270402 270409 270423 270430"),
        ("2027-03-25", "270325 270402 270409 270423 270430"),
        ("2027-03-29", "270402 270409 270423 270430 270507"),
        ("2026-11-24", "261127 261204 261211 261224 261231"),
        ("2025-11-25", "251128 251205 251212 251226 260102"),
        ("2025-12-23", "251226 260102 260109 260123 260130"),
        ("2025-12-30", "260102 260109 260123 260130 260206"),
        ("2025-12-31", "260102 260109 260123 260130 260206"),
        ("2022-02-15", "220225 220304 220311 220325 220401"),
    ],
)
def test_every_day_has_the_five_nearest_weeklies(on, expected):
    assert dates(WEEKLY, on, "weekly") == expected


def test_quarterlies_are_four_and_the_fourth_of_next_year():
    assert dates(SPY, "2027-03-31", "quarterly") == "270331 270630 270930 271231 281229"
    assert dates(SPY, "2027-04-01", "quarterly") == "270630 270930 271231 280331 281229"
    assert dates(SPY, "2028-12-29", "quarterly") == "281229 290329 290629 290928 291231"


def test_a_weekly_gives_way_to_a_quarterly_of_its_class():
    assert dates(etf(50, "weekly"), "2026-12-24", "weekly") == "261224 261231 270108 270122 270129"
    assert (
        dates(etf(50, "weekly", "quarterly"), "2026-12-24", "weekly") == "261224 270108 270122 270129 270205"
    )


@pytest.mark.parametrize(
    ("on", "weekday", "expected"),
    [
        ("2027-03-08", "Wed", "270310 270317 270324 270407"),  # one in a monthly's week; none on March 31
        ("2027-03-09", "Wed", "270310 270317 270324 270407 270414"),
        ("2027-01-07", "Mon", "270111 270125 270201 270208"),  # January 18 is a holiday
        ("2027-01-08", "Mon", "270111 270125 270201 270208 270222"),
        ("2027-01-11", "Mon", "270111 270125 270201 270208 270222"),
    ],
)
def test_spy_mondays_and_wednesdays(on, weekday, expected):
    assert dates(SPY, on, "weekly", weekday) == expected
    assert dates(etf(500, "weekly", symbol="QQQ"), on, "weekly", weekday) == ""


def test_leaps_are_long_term_until_less_than_nine_months_are_left():
    leaps = underlying(100, "leaps")
    assert dates(leaps, "2027-04-21", "long_term") == "280121 290119 300118"
    assert dates(leaps, "2027-04-22", "long_term") == "290119 300118"
    assert dates(leaps, "2027-04-22", "monthly").endswith("280121")
    assert dates(leaps, "2099-01-02", "long_term") == ""  # no OCC symbol could name one


@pytest.mark.parametrize(
    ("option_class", "expiration", "paragraph"),
    [
        (WEEKLY, "2026-12-18", "Sec. 5(a)"),
        (WEEKLY, "2027-04-16", "Sec. 5(a)(1)"),
        (WEEKLY, "2029-01-19", "Sec. 5(a)(1)"),
        (WEEKLY, "2026-12-25", ".03"),
        (WEEKLY, "2027-02-05", ".03"),
        (WEEKLY, "2026-12-23", ".03"),
        (WEEKLY, "2027-01-14", ".03(b)"),
        (WEEKLY, "2027-03-31", ".04"),
        (underlying(100), "2027-01-08", ".03(a)"),
        (SPY, "2028-03-31", ".04(a)"),
    ],
)
def test_a_date_that_is_not_open_names_its_paragraph(option_class, expiration, paragraph):
    assert ruling(option_class, 100, expiration) == (False, paragraph)
