"""The strikes that an expiration may have: each interval, with the range around the price that bounds it.

Chains are made from these and series are judged by these, so the two cannot disagree.
"""

import datetime as dt
from collections.abc import Set
from enum import Enum, auto
from typing import Final, NamedTuple

from bxsim.exchange.listing import calendar, intervals, weekly_table
from bxsim.exchange.listing.expirations import Term
from bxsim.exchange.listing.intervals import Interval
from bxsim.exchange.listing.terms import HIGHEST_STRIKE, Ground, Underlying

NO_GROUNDS: Final[frozenset[Ground]] = frozenset()
WEEKLY_STRIKES: Final = 30  # .03(a)


class Basis(Enum):
    """Expirations with the same basis have the same strikes."""

    MONTHLY = auto()
    RELATED = auto()  # .03(e)'s Related non-Short Term Option
    LONG_TERM = auto()
    SHORT_TERM = auto()
    TABLE = auto()  # .07
    INITIAL_QUARTERLY = auto()
    ADDITIONAL_QUARTERLY = auto()


class Range(NamedTuple):
    paragraph: str
    low: int
    high: int


class Allowance(NamedTuple):
    interval: Interval
    within: Range

    def strikes(self) -> range:
        return range(0) if self.interval.barred else self.interval.strikes(self.within.low, self.within.high)


def basis_of(underlying: Underlying, day: dt.date, expiration: dt.date, term: Term) -> Basis:
    if term is Term.WEEKLY:
        return Basis.TABLE if weekly_table.applies(underlying, day, expiration) else Basis.SHORT_TERM
    if term is Term.MONTHLY:
        related = "weekly" in underlying.programs and day >= calendar.months_later(expiration, -1)
        return Basis.RELATED if related else Basis.MONTHLY
    return Basis.LONG_TERM if term is Term.LONG_TERM else Basis.INITIAL_QUARTERLY


def allowances(
    underlying: Underlying, day: dt.date, basis: Basis, grounds: Set[Ground] = NO_GROUNDS
) -> list[Allowance]:
    if basis in (Basis.SHORT_TERM, Basis.TABLE):
        return _short_term(underlying, day, basis, grounds)
    ladder = intervals.monthly(underlying, grounds, basis is Basis.LONG_TERM)  # .04(e), for a quarterly
    if basis in (Basis.INITIAL_QUARTERLY, Basis.ADDITIONAL_QUARTERLY):
        ranges = _quarterly_ranges(underlying, ladder, basis, grounds)
        return [Allowance(each, within) for within in ranges for each in ladder]
    if basis is Basis.RELATED:
        ladder += intervals.short_term(underlying)
    return _monthly(underlying.price, ladder)


def price_range(price: int) -> tuple[int, int]:
    """.03(c): 100% above and below a price up to $20, and 50% above that."""
    return (1, 2 * price) if price <= 20_00 else ((price + 1) // 2, 3 * price // 2)


def _short_term(underlying: Underlying, day: dt.date, basis: Basis, grounds: Set[Ground]) -> list[Allowance]:
    within = Range(".03(c)", *price_range(underlying.price))
    if "customer_interest" in grounds and underlying.price > 20_00:
        within = Range(".03(d)", 1, HIGHEST_STRIKE)
    ladder = (
        intervals.from_table(underlying, day) if basis is Basis.TABLE else intervals.short_term(underlying)
    )
    return [Allowance(each, within) for each in ladder]


def _quarterly_ranges(
    underlying: Underlying, ladder: list[Interval], basis: Basis, grounds: Set[Ground]
) -> list[Range]:
    close = underlying.close
    further = Range(".04(d)", -(-7 * close // 10), 13 * close // 10)
    if basis is Basis.INITIAL_QUARTERLY:
        low, high = intervals.nearest(ladder, underlying.price, 2)
        # Between the close and the price, only as far as .04(d) goes.
        lowest, highest = max(low, further.low), min(high, further.high)
        near_the_close = Range(".04(c)", max(1, min(lowest, close - 5_00)), max(highest, close + 5_00))
        return [near_the_close, Range(".04(c)", low, high)]
    return [Range(".04(d)", 1, HIGHEST_STRIKE) if "customer_interest" in grounds else further]


def _monthly(price: int, ladder: list[Interval]) -> list[Allowance]:
    low, high = price_range(price)
    third_below, third_above = intervals.nearest(ladder, price, 3)
    ordinary = Range("Sec. 5(k)", min(low, third_below), max(high, third_above))
    own = {
        intervals.ONE_DOLLAR: (
            Range(".01(b)(1)", low, max(high, price // 1_00 * 1_00 + 5_00))
            if price <= 20_00
            else Range(".01(b)(2)", low, high)
        ),
        # A wing lies between two standard strikes: at $24.50 the rule's example has 15 and 18, but no 13.
        intervals.WINGS: Range(
            intervals.WINGS, min(low + -low % 5_00, third_below), max(high - high % 5_00, third_above)
        ),
    }
    found = [Allowance(each, own.get(each.paragraph, ordinary)) for each in ladder]
    # The $1 program's range is the one to cite in its classes, for a $5 strike too.
    return sorted(found, key=lambda each: each.interval.paragraph != intervals.ONE_DOLLAR)
