"""Whether the rules allow a series, and under which paragraph."""

import datetime as dt
from collections.abc import Iterable, Sequence, Set
from decimal import Decimal
from typing import Final

from bxsim.exchange.listing import calendar, intervals
from bxsim.exchange.listing.allowances import (
    NO_GROUNDS,
    WEEKLY_STRIKES,
    Allowance,
    Basis,
    allowances,
    basis_of,
)
from bxsim.exchange.listing.expirations import Term, expirations, term_of, why_not_open
from bxsim.exchange.listing.terms import Ground, Strikes, Underlying, Verdict, money

_TERMS: Final = {
    Term.MONTHLY: "a monthly series",
    Term.LONG_TERM: "a long-term series",
    Term.WEEKLY: "a weekly series (.03)",
    Term.QUARTERLY: "a quarterly series (.04)",
}
_ONE_DOLLAR_STRIKES: Final = (intervals.ONE_DOLLAR, intervals.WINGS, intervals.ONE_DOLLAR_LEAPS)


class Bench:
    """Judges the strikes of one expiration, beside those that it has already."""

    def __init__(
        self, underlying: Underlying, term: Term, allowed: Sequence[Allowance], grounds: Set[Ground]
    ) -> None:
        self._symbol = underlying.symbol
        self._term = term
        self._allowed = allowed
        self._limited = term is Term.WEEKLY and "another_exchange" not in grounds  # .03(a)

    def judge(self, strike: int | Decimal, listed: Set[int] = frozenset()) -> Verdict:
        cents = int(strike)
        matching = [each for each in self._allowed if cents == strike and each.interval.has(cents)]
        refusals = []
        for allowance in matching:
            if not allowance.interval.barred:
                verdict = self._under(allowance, cents, listed)
                if verdict.allowed:
                    return verdict
                refusals.append((allowance.within.high - allowance.within.low, verdict))
        if refusals:  # under the widest range
            return max(refusals, key=lambda each: each[0])[1]
        if matching:
            return Verdict(False, matching[0].interval.paragraph, matching[0].interval.barred)
        return self._off_the_interval(max(cents, 1))

    def _under(self, allowance: Allowance, strike: int, listed: Set[int]) -> Verdict:
        interval, (paragraph, low, high) = allowance
        span = f"{f'from {money(low)}' if low > 1 else 'up'} to {money(high)}"
        if not low <= strike <= high:
            return Verdict(False, paragraph, f"{money(strike)} is outside the range of strikes, {span}")
        if strike not in listed and (crowded := self._crowded(interval.paragraph, strike, listed)):
            return crowded
        on = interval.note if interval.offset else f"on the {_described(interval)}"
        return Verdict(
            True, interval.paragraph, f"{_TERMS[self._term]}, {on}, in the range {span} ({paragraph})"
        )

    def _crowded(self, paragraph: str, strike: int, listed: Set[int]) -> Verdict | None:
        if self._limited and len(listed) >= WEEKLY_STRIKES:
            return Verdict(False, ".03(a)", f"the expiration has its {WEEKLY_STRIKES} strikes already")
        if paragraph == intervals.WINGS and (near := [each for each in listed if abs(each - strike) <= 1_00]):
            return Verdict(False, paragraph, f"it is within $1 of the long-term strike {money(min(near))}")
        if paragraph in _ONE_DOLLAR_STRIKES:
            for each in (strike - 50, strike + 50):
                if each in listed and each % 2_50 == 0:
                    return Verdict(False, ".01(c)", f"it is within $0.50 of the strike {money(each)}")
        return None

    def _off_the_interval(self, strike: int) -> Verdict:
        there = [
            interval
            for interval, _ in self._allowed
            if interval.lowest <= strike <= interval.highest and not interval.barred and not interval.offset
        ]
        finest = min(there, key=lambda each: each.step)
        return Verdict(False, finest.paragraph, f"at that strike {self._symbol} has a {_described(finest)}")


def judge(underlying: Underlying, day: dt.date, expiration: dt.date, strike: int | Decimal) -> Verdict:
    """Whether a series could be listed on the day, whenever it was opened. `strike` is in cents."""
    return judge_together(underlying, day, expiration, [Decimal(strike)])[Decimal(strike)]


def judge_together(
    underlying: Underlying, day: dt.date, expiration: dt.date, strikes: Iterable[Decimal]
) -> dict[Decimal, Verdict]:
    """Each strike beside those allowed before it, so that a limit on their number counts too."""
    term = expirations(underlying, day).get(expiration)
    if term is None:
        return dict.fromkeys(strikes, why_not_open(underlying, day, expiration))
    judging, verdicts = bench(underlying, day, expiration, term, NO_GROUNDS, first=True), {}
    beside: set[int] = set()
    for strike in dict.fromkeys(strikes):
        verdicts[strike] = judging.judge(strike, beside)
        if verdicts[strike].allowed:
            beside.add(int(strike))
    return verdicts


def judge_addition(
    underlying: Underlying,
    day: dt.date,
    expiration: dt.date,
    strike: int | Decimal,
    listed: Strikes,
    grounds: Set[Ground] = NO_GROUNDS,
    after_close: bool = False,
) -> Verdict:
    """Whether a series may be added now to a class that has `listed`."""
    term, beside = term_of(underlying, day, expiration), listed.get(expiration, frozenset())
    if expiration not in expirations(underlying, day):
        # Sec. 5(a)(1): a month that another exchange has opened
        month = term in (Term.MONTHLY, Term.LONG_TERM) and ("another_exchange" in grounds or bool(beside))
        if not month or expiration < day:
            return why_not_open(underlying, day, expiration)
    late = too_late(underlying, day, expiration, term, grounds, after_close)
    return late or bench(underlying, day, expiration, term, grounds, first=not beside).judge(strike, beside)


def bench(
    underlying: Underlying, day: dt.date, expiration: dt.date, term: Term, grounds: Set[Ground], first: bool
) -> Bench:
    """`first`: the strike may be one of the expiration's initial series."""
    bases = [basis_of(underlying, day, expiration, term)]
    if term is Term.QUARTERLY:
        bases = [*bases, Basis.ADDITIONAL_QUARTERLY] if first else [Basis.ADDITIONAL_QUARTERLY]
    allowed = [each for basis in bases for each in allowances(underlying, day, basis, grounds)]
    return Bench(underlying, term, allowed, grounds)


def too_late(
    underlying: Underlying,
    day: dt.date,
    expiration: dt.date,
    term: Term,
    grounds: Set[Ground],
    after_close: bool,
) -> Verdict | None:
    """Sec. 5(c)'s cut-off for a stock. A weekly may be added even on its last day (.03(d))."""
    if after_close and expiration == day:
        return Verdict(False, "Sec. 5(a)", "it expired at today's close")
    if underlying.kind != "stock" or term is Term.WEEKLY or day < expiration.replace(day=1):
        return None
    if "unusual_conditions" not in grounds:
        reason = "a stock's series is added in the month of its expiration only in unusual market conditions"
        return Verdict(False, "Sec. 5(c)", reason)
    last_day = calendar.previous_business_day(expiration)
    if day > last_day or (day == last_day and after_close):
        return Verdict(
            False, "Sec. 5(c)", f"even unusual conditions allow it only until the close on {last_day}"
        )
    return None


def _described(interval: intervals.Interval) -> str:
    return f"{money(interval.step)} interval" + (f" ({interval.note})" if interval.note else "")
