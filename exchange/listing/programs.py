"""The programs: who may be in each, how many classes it takes, and when its strikes are open."""

from collections.abc import Set
from typing import Final, NamedTuple

from bxsim.exchange.listing.terms import Kind, Program, Underlying, money


class Terms(NamedTuple):
    paragraph: str
    name: str
    classes: int  # the most that the exchange may select itself
    kind: Kind | None  # None: any


PROGRAMS: Final[dict[Program, Terms]] = {
    "one_dollar": Terms(".01(a)", "the $1 Strike Price Interval Program", 150, "stock"),
    "one_dollar_leaps": Terms(".01(c)", "the program of $1 strikes in LEAPS", 200, "stock"),
    "two_fifty": Terms(".02", "the $2.50 Strike Price Program", 60, "stock"),
    "weekly": Terms(".03(a)", "the Short Term Option Series Program", 50, None),
    "quarterly": Terms(".04", "the Quarterly Options Series Program", 5, "etf"),
    "half_dollar": Terms(".05", "the $0.50 Strike Program", 20, "stock"),
    "five_dollar": Terms(".06", "the $5 Strike Program", 5, "stock"),
}


def has_one_dollar_leaps(programs: Set[Program]) -> bool:
    """.01(c): a class in the $1 program has them without asking."""
    return "leaps" in programs and not programs.isdisjoint(("one_dollar", "one_dollar_leaps"))


def one_dollar_bar(underlying: Underlying) -> str:
    """.01(b)(4): why no $1 strike may be added today, or nothing."""
    if underlying.close < 50_00:
        return ""
    return f"$1 strikes need a close below $50, and {underlying.symbol} closed at {money(underlying.close)}"


def half_dollar_bar(underlying: Underlying) -> str:
    """.05: why no $0.50 strike may be added today, or nothing."""
    symbol, volume = underlying.symbol, underlying.average_daily_volume
    if underlying.close > 5_00:
        return f"$0.50 strikes need a close of $5 or less, and {symbol} closed at {money(underlying.close)}"
    if volume < 1000:
        return f"$0.50 strikes need an average daily volume of 1,000 contracts, and {symbol} has {volume}"
    return ""
