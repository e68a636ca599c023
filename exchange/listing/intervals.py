"""The intervals between strikes."""

import datetime as dt
from collections.abc import Iterator, Sequence, Set
from typing import Final, NamedTuple

from bxsim.exchange.listing import programs, weekly_table
from bxsim.exchange.listing.terms import HIGHEST_STRIKE, NAMED_ETFS, Ground, Underlying, money

ONE_DOLLAR: Final = ".01(a)"
WINGS: Final = ".01(b)(5)"
ONE_DOLLAR_LEAPS: Final = ".01(c)"


class Interval(NamedTuple):
    """The strikes from `lowest` to `highest` that lie `offset` above a multiple of `step`."""

    paragraph: str
    step: int
    lowest: int = 1
    highest: int = HIGHEST_STRIKE
    offset: int = 0
    barred: str = ""  # why the paragraph does not open these strikes after all
    note: str = ""

    def strikes(self, low: int = 1, high: int = HIGHEST_STRIKE) -> range:
        low = max(low, self.lowest)
        return range(low + (self.offset - low) % self.step, min(high, self.highest) + 1, self.step)

    def has(self, strike: int) -> bool:
        return self.lowest <= strike <= self.highest and strike % self.step == self.offset


def monthly(underlying: Underlying, grounds: Set[Ground], long_term: bool = False) -> list[Interval]:
    """The class's intervals in the normal monthly cycle."""
    found = _standard(underlying)
    if underlying.kind == "stock":
        found += _one_dollar_leaps(underlying) if long_term else _one_dollar(underlying)
        found += _other_programs(underlying)
    if underlying.volatility_index:
        found += [Interval("Sec. 5(f)", 50, highest=74_99), Interval("Sec. 5(f)", 1_00, 75_00, 150_00)]
    if "another_exchange" in grounds and underlying.symbol not in NAMED_ETFS:  # Sec. 5(e)
        found.append(Interval("Sec. 5(j)", 2_50, _lowest_two_fifty(underlying)))
        if underlying.kind == "etf":
            found.append(Interval("Sec. 5(d)", 50, note="another exchange's interval"))
    return found


def short_term(underlying: Underlying) -> list[Interval]:
    """.03(e). Its clause (ii) halves the interval wherever the monthly one is $1."""
    if underlying.symbol in NAMED_ETFS:  # Sec. 5(e) holds "notwithstanding any other provision" but (f)
        return monthly(underlying, frozenset())
    dollars = [each for each in monthly(underlying, frozenset()) if each.step == 1_00 and not each.barred]
    return [
        Interval(".03(e)", 50, highest=99_99),
        Interval(".03(e)", 1_00, 100_00, 150_00),
        Interval(".03(e)", 2_50, 150_01),
        *(Interval(".03(e)", 50, each.lowest, each.highest) for each in dollars),
    ]


def from_table(underlying: Underlying, day: dt.date) -> list[Interval]:
    tier, share_price = weekly_table.tier(underlying, day), money(underlying.quarter_close)
    note = f"more than 21 days from expiration, tier {tier}, Share Price {share_price}"
    return [Interval(".07", weekly_table.interval(underlying, day), note=note)]


def nearest(intervals: Sequence[Interval], price: int, count: int) -> tuple[int, int]:
    """The lowest and the highest of `count` strikes on each side of the price."""
    below, above = {price}, {price}
    for each in intervals:
        if not each.barred:
            below.update(each.strikes(high=price - 1)[-count:])
            above.update(each.strikes(low=price + 1)[:count])
    return sorted(below)[-count - 1 :][0], sorted(above)[: count + 1][-1]


def _standard(underlying: Underlying) -> list[Interval]:
    if underlying.kind == "stock":
        lowest = 5_00 if "one_dollar" in underlying.programs else 2_50  # .01(a)
        return [
            Interval("Sec. 5(d)(1)", lowest, highest=25_00),
            Interval("Sec. 5(d)(2)", 5_00, 25_01, 200_00),
            Interval("Sec. 5(d)(3)", 10_00, 200_01),
        ]
    if underlying.symbol in NAMED_ETFS:
        return [Interval("Sec. 5(e)", 1_00)]
    # Sec. 5(d) gives no figure for other ETFs, so they have those of (h) and (i).
    paragraph = {"etf": "Sec. 5(d)", "trust_receipt": "Sec. 5(i)"}.get(underlying.kind, "Sec. 5(h)")
    return [Interval(paragraph, 1_00, highest=200_00), Interval(paragraph, 5_00, 200_01)]


def _one_dollar(underlying: Underlying) -> Iterator[Interval]:
    if "one_dollar" in underlying.programs:
        bar = programs.one_dollar_bar(underlying)
        yield Interval(".01(b)(4)" if bar else ONE_DOLLAR, 1_00, 1_00, 50_00, barred=bar)


def _one_dollar_leaps(underlying: Underlying) -> Iterator[Interval]:
    in_program = "one_dollar" in underlying.programs
    if in_program and programs.one_dollar_bar(underlying):
        yield from _one_dollar(underlying)
    elif in_program:
        if programs.has_one_dollar_leaps(underlying.programs):
            yield Interval(ONE_DOLLAR_LEAPS, 1_00, highest=5_00)
        standard = underlying.price // 5_00 * 5_00  # the one just below the price
        yield Interval(WINGS, 5_00, standard, 50_00, offset=2_00, note="a $2 wing")
        yield Interval(WINGS, 5_00, highest=min(standard, 50_00), offset=3_00, note="a $2 wing")
        bar = "a long-term series has one $1 strike between two $5 strikes: the $2 wing"
        yield Interval(WINGS, 1_00, highest=50_00, barred=bar)
    elif programs.has_one_dollar_leaps(underlying.programs):
        yield Interval(ONE_DOLLAR_LEAPS, 1_00, highest=1_00)
        yield Interval(ONE_DOLLAR_LEAPS, 1_00, 2_00, 3_00, barred="it is within $0.50 of the $2.50 strike")
        yield Interval(ONE_DOLLAR_LEAPS, 1_00, 4_00, 5_00)


def _other_programs(underlying: Underlying) -> Iterator[Interval]:
    close = underlying.close
    if "one_dollar" in underlying.programs:
        bar = "a class in the $1 program has no $2.50 strikes between $1 and $50"
        yield Interval(ONE_DOLLAR, 2_50, highest=50_00, barred=bar)
    if "two_fifty" in underlying.programs:
        yield Interval(".02", 2_50, max(25_01, _lowest_two_fifty(underlying)), 49_99)
        yield Interval(".02", 2_50, max(50_00, close - 10_00), min(100_00, close + 10_00))
        bar = f"a $2.50 strike above $50 must be within $10 of the previous close, {money(close)}"
        yield Interval(".02", 2_50, 50_00, 100_00, barred=bar)
        yield Interval(".02", 2_50, 100_01, barred="the program's $2.50 strikes end at $100")
    if "half_dollar" in underlying.programs:
        yield Interval(".05", 50, highest=5_50, barred=programs.half_dollar_bar(underlying))
    if "five_dollar" in underlying.programs:
        yield Interval(".06", 5_00, 200_01)


def _lowest_two_fifty(underlying: Underlying) -> int:
    return 50_00 if "one_dollar" in underlying.programs else 1  # .01(a)
