"""The strikes that a class is given: at first, and as days pass and its price moves."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Final

from bxsim.exchange.listing import judging
from bxsim.exchange.listing.allowances import (
    NO_GROUNDS,
    WEEKLY_STRIKES,
    Basis,
    allowances,
    basis_of,
    price_range,
)
from bxsim.exchange.listing.expirations import expirations
from bxsim.exchange.listing.terms import Strikes, Underlying

Chain = Mapping[dt.date, Sequence[int]]
"""Strikes by expiration, both in order."""

_WEEKLY: Final = (Basis.SHORT_TERM, Basis.TABLE)
_FINEST: Final = 50


def chain(underlying: Underlying, day: dt.date) -> Chain:
    """What a class has if every expiration is opened at today's price."""
    bases = _bases(underlying, day)
    strikes = {basis: _strikes(underlying, day, basis) for basis in set(bases.values())}
    return {expiration: strikes[basis] for expiration, basis in bases.items() if strikes[basis]}


def additions(
    underlying: Underlying, day: dt.date, wanted: Chain, listed: Strikes, after_close: bool = False
) -> Chain:
    """Those of `wanted` that may be added to `listed`. Where there is not room for all, the nearest."""
    added = {}
    terms = expirations(underlying, day)
    for expiration, strikes in wanted.items():
        term, before = terms[expiration], listed.get(expiration, frozenset())
        missing = sorted(set(strikes) - before, key=lambda each: (abs(each - underlying.price), each))
        if not missing or judging.too_late(underlying, day, expiration, term, NO_GROUNDS, after_close):
            continue
        bench = judging.bench(underlying, day, expiration, term, NO_GROUNDS, first=not before)
        now = set(before)
        for strike in missing:
            # Initial strikes are opened together, so none of them is an existing strike to another.
            if not before or bench.judge(strike, now).allowed:
                now.add(strike)
        if len(now) > len(before):
            added[expiration] = sorted(now - before)
    return added


def estimate(underlying: Underlying, day: dt.date) -> int:
    """The series of a chain, by arithmetic: never too many, and short only where intervals interleave."""
    bases = list(_bases(underlying, day).values())
    return 2 * sum(bases.count(basis) * _count(underlying, day, basis) for basis in set(bases))


def price_step(price: int) -> tuple[int, ...]:
    """Two prices with the same step give the same listings and delistings, other things being equal."""
    edges = (*price_range(price), price, -(-11 * price // 10), 9 * price // 10)
    return tuple(edge // _FINEST + -(-edge // _FINEST) for edge in edges)  # odd between strikes, even on one


def symbols(root: str, strikes: Chain) -> Iterator[str]:
    """Unpadded OCC symbols: each strike's call, and then its put."""
    for expiration, each_strikes in strikes.items():
        start = f"{root}{expiration:%y%m%d}"
        for strike in each_strikes:
            digits = f"{strike:07}0"
            yield f"{start}C{digits}"
            yield f"{start}P{digits}"


def _bases(underlying: Underlying, day: dt.date) -> dict[dt.date, Basis]:
    terms = expirations(underlying, day)
    return {each: basis_of(underlying, day, each, term) for each, term in terms.items()}


def _strikes(underlying: Underlying, day: dt.date, basis: Basis) -> list[int]:
    price, half = underlying.price, WEEKLY_STRIKES // 2
    found: set[int] = set()
    for allowance in allowances(underlying, day, basis):
        strikes = allowance.strikes()
        found.update(_around(strikes, price, half) if basis in _WEEKLY else strikes)
    # .03(c): about as many above the price as below it
    return list(_around(sorted(found), price, half)) if basis in _WEEKLY else sorted(found)


def _around(strikes: Sequence[int], price: int, count: int) -> Sequence[int]:
    middle = bisect_right(strikes, price)
    return strikes[max(middle - count, 0) : middle + count]


def _count(underlying: Underlying, day: dt.date, basis: Basis) -> int:
    if basis in _WEEKLY:
        return len(_strikes(underlying, day, basis))
    spans = [(each.interval, span) for each in allowances(underlying, day, basis) if (span := each.strikes())]
    edges = sorted({edge for _, span in spans for edge in (span[0], span[-1] + 1)})
    return sum(
        max(
            (len(each.strikes(low, end - 1)) for each, span in spans if span[0] <= low <= span[-1]), default=0
        )
        for low, end in pairwise(edges)
    )
