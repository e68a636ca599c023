"""The words of Options 4 Sec. 5. Prices and strikes are in cents."""

import datetime as dt
from collections.abc import Mapping, Set
from typing import Final, Literal, NamedTuple

from msgspec import Struct

Kind = Literal["stock", "etf", "etn", "index_linked", "trust_receipt"]
Program = Literal[
    "weekly",
    "quarterly",
    "leaps",
    "half_dollar",
    "one_dollar",
    "one_dollar_leaps",
    "two_fifty",
    "five_dollar",
]
Cycle = Literal["january", "february", "march"]
Ground = Literal["customer_interest", "another_exchange", "unusual_conditions"]
"""What a request can cite, where a paragraph makes an exception for it."""

Strikes = Mapping[dt.date, Set[int]]
"""Strikes by expiration. Each stands for a call and a put."""

CONTRACT_SIZE: Final = 100  # of a series that has not been adjusted
HIGHEST_STRIKE: Final = 99_999_99  # an OCC symbol has five digits for the dollars
NAMED_ETFS: Final = frozenset({"SPY", "IVV", "QQQ", "IWM", "DIA"})  # Sec. 5(e)


class Underlying(Struct, frozen=True, kw_only=True):
    """All that the rules ask about a class, on one day."""

    symbol: str
    price: int
    close: int  # on the previous trading day
    quarter_close: int  # .07's Share Price
    kind: Kind = "stock"
    programs: frozenset[Program] = frozenset()
    cycle: Cycle = "march"
    average_daily_volume: int = 0  # in the last whole quarter
    earlier_daily_volume: int = 0  # in the quarter before that
    first_listed: dt.date | None = None  # on any options market
    volatility_index: bool = False  # its options are used to calculate one


class Verdict(NamedTuple):
    allowed: bool
    paragraph: str  # "Sec. 5(d)(2)", or ".01(b)(1)" of the Supplementary Material
    reason: str

    @property
    def citation(self) -> str:
        return cite(self.paragraph)

    def __str__(self) -> str:
        return f"{'allowed' if self.allowed else 'not allowed'} by {self.citation}: {self.reason}"


def cite(paragraph: str) -> str:
    return f"Options 4 {'Sec. 5, Supplementary Material ' if paragraph[0] == '.' else ''}{paragraph}"


def money(cents: int) -> str:
    return f"${cents // 100:,}.{cents % 100:02}"


def adjusted_roots(symbol: str) -> list[str]:
    """The roots that a class's adjusted series can have, within the five characters of OTTO's directory."""
    return [root for digit in range(1, 10) if (root := f"{symbol[:4]}{digit}") != symbol]
