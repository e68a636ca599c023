"""The three delisting policies. `held` is the strikes with open interest in the call or the put."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence, Set

from bxsim.exchange.listing.chains import Chain
from bxsim.exchange.listing.expirations import Term, term_of
from bxsim.exchange.listing.terms import Strikes, Underlying


def policy(underlying: Underlying, day: dt.date, expiration: dt.date, strike: int) -> str | None:
    """The paragraph under which a strike can come to be delisted."""
    term = term_of(underlying, day, expiration)
    if term is Term.WEEKLY:
        return ".03(d)"
    if term is Term.QUARTERLY:
        return ".04(f)"
    one_dollar_strike = strike <= 50_00 and strike % 1_00 == 0 and strike % 5_00 != 0
    return ".01(d)" if "one_dollar" in underlying.programs and one_dollar_strike else None


def under_review(underlying: Underlying, day: dt.date, listed: Strikes) -> dict[dt.date, set[int]]:
    """.01(d): $1 strikes more than $5 away. .04(f)(1): quarterlies beyond five strikes on each side."""
    price, found = underlying.price, {}
    for expiration, strikes in listed.items():
        term = term_of(underlying, day, expiration)
        if term is Term.QUARTERLY:
            ordered = sorted(strikes)
            low, high = max(bisect_left(ordered, price) - 5, 0), bisect_right(ordered, price) + 5
            found[expiration] = {*ordered[:low], *ordered[high:]}
        elif term is not Term.WEEKLY and "one_dollar" in underlying.programs:
            far = (each for each in strikes if abs(each - price) > 5_00)
            found[expiration] = {each for each in far if policy(underlying, day, expiration, each)}
    return found


def monthly_review(
    underlying: Underlying, day: dt.date, listed: Strikes, held: Strikes, kept: Strikes
) -> Chain:
    """.01(d) and .04(f): what the review delists. `kept` is what has been asked to stay."""
    delisted = {
        expiration: _beyond(strikes - kept.get(expiration, frozenset()), held.get(expiration, frozenset()))
        for expiration, strikes in sorted(under_review(underlying, day, listed).items())
    }
    return {expiration: strikes for expiration, strikes in delisted.items() if strikes}


def outrun_weeklies(underlying: Underlying, day: dt.date, wanted: Chain, listed: Strikes) -> list[dt.date]:
    """.03(d): the weeklies that a move has left with no strike 10% above the price, or none 10% below."""
    return [
        expiration
        for expiration, strikes in wanted.items()
        if listed.get(expiration)
        and term_of(underlying, day, expiration) is Term.WEEKLY
        and any(_outrun(underlying.price, side, listed[expiration], strikes) for side in (1, -1))
    ]


def weekly_delistings(outrun: Iterable[dt.date], wanted: Chain, listed: Strikes, held: Strikes) -> Chain:
    """.03(d). A strike that would be opened again at once is left alone."""
    delisted = {
        each: _beyond(listed[each] - set(wanted[each]), held.get(each, frozenset())) for each in outrun
    }
    return {expiration: strikes for expiration, strikes in delisted.items() if strikes}


def _outrun(price: int, side: int, listed: Set[int], wanted: Sequence[int]) -> bool:
    has, would_have = (
        [d for each in strikes if (d := side * (each - price)) > 0] for strikes in (listed, wanted)
    )
    if 10 * max(has, default=0) >= price:
        return False
    # Thirty fine strikes may never span 10%. That is no move's doing, until the price nears their end.
    return 10 * max(would_have, default=0) >= price or len(has) < min(3, len(would_have))


def _beyond(strikes: Iterable[int], held: Set[int]) -> list[int]:
    """Above the highest strike with open interest, or below the lowest. With none, all."""
    lowest, highest = min(held, default=1), max(held, default=0)
    return sorted(each for each in strikes if not lowest <= each <= highest)
