"""The expirations that a class has on a day."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Set
from enum import StrEnum
from functools import lru_cache
from itertools import count, islice
from typing import Final

from bxsim.exchange.listing import calendar
from bxsim.exchange.listing.terms import Cycle, Program, Underlying, Verdict

SHORT_TERM_EXPIRATIONS: Final = 5  # .03, for Fridays, Mondays and Wednesdays each
LONG_TERM_MONTHS: Final = 9  # .01(b)(5)
FARTHEST_LEAPS_MONTHS: Final = 39

_MONDAY, _TUESDAY, _WEDNESDAY, _FRIDAY = 0, 1, 2, 4
_DAY: Final = dt.timedelta(days=1)
_LAST_YEAR: Final = 2099  # an OCC symbol has two digits for the year
_CYCLES: Final[dict[Cycle, int]] = {"january": 1, "february": 2, "march": 0}


class Term(StrEnum):
    MONTHLY = "monthly"
    LONG_TERM = "long_term"
    WEEKLY = "weekly"
    QUARTERLY = "quarterly"


def expirations(underlying: Underlying, day: dt.date) -> Mapping[dt.date, Term]:
    """In order of date."""
    return _expirations(day, underlying.cycle, underlying.programs, underlying.symbol == "SPY")


def monthly_expiration(month: dt.date) -> dt.date:
    """The third Friday, or the business day before it."""
    return calendar.business_day_on_or_before(_on_or_after(month.replace(day=15), _FRIDAY))


def quarterly_expiration(day: dt.date, quarters_later: int = 0) -> dt.date:
    """.04: the last business day of a calendar quarter."""
    return calendar.previous_business_day(calendar.quarter_start(day, quarters_later + 1))


def monthly_term(day: dt.date, expiration: dt.date) -> Term:
    return Term.LONG_TERM if expiration >= calendar.months_later(day, LONG_TERM_MONTHS) else Term.MONTHLY


def term_of(underlying: Underlying, day: dt.date, expiration: dt.date) -> Term:
    """What an expiration is by its date, whether or not the rules would open it."""
    if expiration == monthly_expiration(expiration):
        return monthly_term(day, expiration)
    if "quarterly" in underlying.programs and expiration == quarterly_expiration(expiration):
        return Term.QUARTERLY
    return Term.WEEKLY


def quarterlies_among(underlying: Underlying, dates: Iterable[dt.date]) -> list[dt.date]:
    """A quarter's last day is a weekly's only in a class that has weeklies and no quarterlies."""
    if "weekly" in underlying.programs and "quarterly" not in underlying.programs:
        return []
    return sorted(each for each in dates if each == quarterly_expiration(each))


def why_not_open(underlying: Underlying, day: dt.date, expiration: dt.date) -> Verdict:
    """The paragraph that stands against a date that is not among the class's expirations."""
    symbol, term = underlying.symbol, term_of(underlying, day, expiration)
    if expiration < day:
        return Verdict(False, "Sec. 5(a)", f"it expired on {expiration}, before {day}")
    if closed := calendar.closed_reason(expiration):
        paragraph = ".03" if "weekly" in underlying.programs else "Sec. 5(a)"
        return Verdict(False, paragraph, f"the exchange is closed on {expiration}, {closed}")
    if term is not Term.WEEKLY:
        kinds = (term,) if term is Term.QUARTERLY else (Term.MONTHLY, Term.LONG_TERM)
        dates = _open_dates(underlying, day, *kinds)
        if term is Term.QUARTERLY:
            return Verdict(False, ".04(a)", f"the quarterly expirations of {symbol} are {dates}")
        reason = f"the monthly expirations of {symbol} are {dates}; others need another exchange's listing"
        return Verdict(False, "Sec. 5(a)(1)", reason)
    friday = _on_or_after(expiration, _FRIDAY)
    ends_week = expiration == calendar.business_day_on_or_before(friday)
    if expiration == quarterly_expiration(expiration) and not (ends_week and "weekly" in underlying.programs):
        return Verdict(False, ".04", f"{symbol} is not in the Quarterly Options Series Program")
    if "weekly" not in underlying.programs:
        reason = f"{expiration} is no monthly expiration, and {symbol} is not in the Short Term Option Series"
        return Verdict(False, ".03(a)", f"{reason} Program")
    spy_day = symbol == "SPY" and expiration.weekday() in (_MONDAY, _WEDNESDAY)
    if _is_monthly_week(friday) and not spy_day:
        return Verdict(False, ".03(b)", "no weekly may expire in the week of a monthly expiration")
    dates = _open_dates(underlying, day, Term.WEEKLY)
    return Verdict(False, ".03", f"the weekly expirations of {symbol} on {day} are {dates}")


@lru_cache(maxsize=1024)
def _expirations(day: dt.date, cycle: Cycle, programs: Set[Program], spy: bool) -> Mapping[dt.date, Term]:
    months = _monthlies(day, cycle) + (_leaps(day) if "leaps" in programs else [])
    found = {each: monthly_term(day, each) for each in months}
    quarterly = "quarterly" in programs
    if quarterly:
        found |= dict.fromkeys(_quarterlies(day), Term.QUARTERLY)
    if "weekly" in programs:
        # The place that an expiry frees is filled on the next business day, so every day has five.
        weeklies = _short_term(day, _FRIDAY, quarterly)
        if spy:
            weeklies += _short_term(_last_open(day, _TUESDAY, _WEDNESDAY), _WEDNESDAY, quarterly)
            # The Monday that a Friday adds is the fifth, so it is always more than a business week away.
            weeklies += _short_term(_last_open(day, _FRIDAY, _MONDAY), _MONDAY, quarterly)
        found |= dict.fromkeys(weeklies, Term.WEEKLY)
    return {each: found[each] for each in sorted(found) if day <= each and each.year <= _LAST_YEAR}


def _months(day: dt.date) -> Iterator[dt.date]:
    every = (monthly_expiration(calendar.months_later(day, months)) for months in count())
    return (each for each in every if each >= day)


def _monthlies(day: dt.date, cycle: Cycle) -> list[dt.date]:
    """Sec. 5(g) asks for one month. These are the two nearest, and the next two of the class's cycle."""
    months = _months(day)
    nearest = list(islice(months, 2))
    return [*nearest, *islice((each for each in months if each.month % 3 == _CYCLES[cycle]), 2)]


def _leaps(day: dt.date) -> list[dt.date]:
    januaries = (monthly_expiration(dt.date(day.year + years, 1, 1)) for years in range(1, 5))
    return [each for each in januaries if each <= calendar.months_later(day, FARTHEST_LEAPS_MONTHS)]


def _quarterlies(day: dt.date) -> list[dt.date]:
    """.04(a): the next four quarters, and the fourth quarter of the next year."""
    ends = (quarterly_expiration(day, quarters) for quarters in count())
    next_four = islice((each for each in ends if each >= day), 4)
    return [*next_four, quarterly_expiration(dt.date(day.year + 1, 12, 1))]


def _last_open(day: dt.date, *weekdays: int) -> dt.date:
    while day.weekday() not in weekdays or not calendar.is_business_day(day):
        day -= _DAY
    return day


def _short_term(opened: dt.date, weekday: int, quarterly: bool) -> list[dt.date]:
    """.03: the five nearest on or after the day that opens them."""
    days = (_on_or_after(opened, weekday) + 7 * weeks * _DAY for weeks in count())
    if weekday == _FRIDAY:  # .03(b): not in a monthly's week
        days = (calendar.business_day_on_or_before(each) for each in days if not _is_monthly_week(each))
    days = (each for each in days if each >= opened and calendar.is_business_day(each))
    if quarterly:  # .03(b) and .04(b): not on a quarterly's day
        days = (each for each in days if each != quarterly_expiration(each))
    return list(islice(days, SHORT_TERM_EXPIRATIONS))


def _is_monthly_week(friday: dt.date) -> bool:
    return 15 <= friday.day <= 21


def _on_or_after(day: dt.date, weekday: int) -> dt.date:
    return day + (weekday - day.weekday()) % 7 * _DAY


def _open_dates(underlying: Underlying, day: dt.date, *terms: Term) -> str:
    return ", ".join(str(each) for each, term in expirations(underlying, day).items() if term in terms)
