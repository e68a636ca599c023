import datetime as dt
import os
import subprocess
import sys

import pytest

from bxsim.exchange.listing import calendar

day = dt.date.fromisoformat


@pytest.mark.parametrize(
    ("date", "reason"),
    [
        ("2026-12-21", None),
        ("2026-12-19", "a Saturday"),
        ("2026-12-20", "a Sunday"),
        ("2026-12-25", "Christmas Day"),
        ("2027-03-26", "Good Friday"),
        ("2026-07-03", "Independence Day (observed)"),
        ("2026-10-12", None),  # Columbus Day closes banks, not exchanges
        ("2027-12-31", None),  # a Saturday's New Year's Day is not observed in the old year
    ],
)
def test_closed_days_are_named(date, reason):
    assert calendar.closed_reason(day(date)) == reason
    assert calendar.is_business_day(day(date)) is (reason is None)


def test_the_half_days_of_a_year():
    year = [day("2026-01-01") + dt.timedelta(days=n) for n in range(365)]
    assert [d for d in year if calendar.is_half_day(d)] == [day("2026-11-27"), day("2026-12-24")]
    assert sum(map(calendar.is_business_day, year)) == 251


def test_stepping_skips_a_holiday_and_its_weekend():
    assert calendar.next_business_day(day("2026-12-31")) == day("2027-01-04")
    assert calendar.previous_business_day(day("2027-01-04")) == day("2026-12-31")
    assert calendar.business_day_on_or_after(day("2026-12-25")) == day("2026-12-28")
    assert calendar.business_day_on_or_before(day("2026-12-27")) == day("2026-12-24")


def test_a_business_day_is_on_or_after_and_on_or_before_itself():
    monday = day("2026-12-21")
    assert calendar.business_day_on_or_after(monday) == calendar.business_day_on_or_before(monday) == monday


def test_eastern_time_follows_daylight_saving():
    offsets = [calendar.EASTERN.utcoffset(dt.datetime(2027, 3, d, 9, 30)) for d in (12, 15)]
    assert offsets == [dt.timedelta(hours=-5), dt.timedelta(hours=-4)]


def test_the_library_loads_on_first_use_and_answers_in_english():
    code = (
        "import datetime, sys; from bxsim.exchange.listing import calendar;"
        "print('holidays' in sys.modules, calendar.closed_reason(datetime.date(2026, 12, 25)))"
    )
    env = {**os.environ, "LANGUAGE": "hi"}
    assert (
        subprocess.check_output([sys.executable, "-c", code], env=env, text=True) == "False Christmas Day\n"
    )
