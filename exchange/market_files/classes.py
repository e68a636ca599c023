"""Gathers the series of one or more chains into classes, and works out each class's terms."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Final, Literal

from bxsim.exchange.config import QuoteConfig
from bxsim.exchange.listing.expirations import monthly_expiration, quarterly_expiration
from bxsim.exchange.listing.terms import Program, adjusted_roots
from bxsim.exchange.market_files.chain import Chain, Entry

Mpv = Literal["penny_all", "penny", "nickel"]

_LONGEST_ROOT: Final = 5  # in OTTO's directory
_STRAYS: Final = 0.02  # the share of prices that may be off an increment
_FRIDAY: Final = 4


@dataclass
class Gathered:
    """The series on one underlying."""

    underlying: str
    chain: Chain  # the first file that has any
    entries: dict[str, Entry] = field(default_factory=dict)  # by OCC symbol

    def roots(self) -> list[str]:
        """The class's own comes first."""
        own = _root_of(self.underlying)
        counts = Counter(each.series.root for each in self.entries.values())
        return sorted(counts, key=lambda root: (root != own, _is_adjusted(root, own), -counts[root], root))

    def symbol(self) -> str:
        root = self.roots()[0]
        return _root_of(self.underlying) if _is_adjusted(root, _root_of(self.underlying)) else root

    def adjusted_roots(self) -> list[str]:
        symbol = self.symbol()
        return [each for each in self.roots() if _is_adjusted(each, symbol)]

    def programs(self) -> list[Program]:
        dates = sorted({each.series.expiration for each in self.entries.values()})
        # Until 2015 a monthly's symbol had the Saturday after its last day.
        others = [each for each in dates if (each - monthly_expiration(each)).days not in (0, 1)]
        quarterlies = [
            each for each in others if each == quarterly_expiration(each) and each.weekday() != _FRIDAY
        ]
        has: dict[Program, object] = {
            "weekly": len(others) > len(quarterlies),
            "quarterly": quarterlies,
            "leaps": (dates[-1] - dates[0]).days > 365,
        }
        return [name for name, found in has.items() if found]


def gather(chains: Sequence[Chain], contract_sizes: Mapping[str, int]) -> list[Gathered]:
    """By underlying. What cannot be listed is added to its chain's `left_out`."""
    found: dict[str, Gathered] = {}
    by_root: dict[str, Gathered] = {}
    for chain in chains:
        roots = sorted({each.series.root for each in chain.entries}, key=lambda root: (len(root), root))
        for entry in chain.entries:
            root, symbol = entry.series.root, entry.quote.series
            if root not in by_root:
                underlying = entry.underlying or _underlying_of(root, roots, chain.one_underlying)
                by_root[root] = found.setdefault(_root_of(underlying), Gathered(underlying, chain))
            gathered = by_root[root]
            if len(root) > _LONGEST_ROOT:
                chain.left_out.add("series", f"of {root}, a root too long for OTTO's directory", entry.line)
            elif _is_adjusted(root, _root_of(gathered.underlying)) and root not in contract_sizes:
                reason = f"of the adjusted root {root}, for want of --contract-size {root}=SHARES"
                chain.left_out.add("series", reason, entry.line)
            elif gathered.entries.setdefault(symbol, entry) is not entry:
                chain.left_out.add("series", "that an earlier row has", entry.line, symbol)
    return [found[name] for name in sorted(found)]


def increment(quotes: Iterable[QuoteConfig]) -> Mpv | None:
    """The coarsest that the prices are on, or None if they are too few to show it."""
    prices = [int(price * 100) for each in quotes for price in (each.bid, each.ask) if price]
    low, high = [each for each in prices if each < 300], [each for each in prices if each >= 300]

    def on(cents: int, some: list[int]) -> bool:
        return sum(each % cents > 0 for each in some) <= _STRAYS * len(some)

    if not on(5, high):
        return "penny_all"
    # A few prices can be on an increment by chance, so the odds of that must be below one in a thousand.
    if on(5, low) and on(10, high) and 5 ** min(len(set(low)), 10) * 2 ** min(len(set(high)), 10) > 1000:
        return "nickel"
    return "penny" if len(set(high)) >= 5 else None


def price_by_parity(entries: Iterable[Entry]) -> Decimal | None:
    """About what the underlying cost: the strike at which the first call and put are worth the same."""
    middles = {
        (each.series.expiration, each.series.strike, each.series.right): (each.quote.bid + each.quote.ask) / 2
        for each in entries
        if each.quote.bid and each.quote.ask
    }
    pairs = [
        (expiration, abs(call - put), strike + call - put)
        for (expiration, strike, right), call in middles.items()
        if right == "C" and (put := middles.get((expiration, strike, "P")))
    ]
    return round(min(pairs)[2], 2) if pairs else None


def _underlying_of(root: str, roots: list[str], one_underlying: bool) -> str:
    """Where no column names it. `roots` are the file's, the shortest first."""
    if one_underlying and root.startswith(roots[0].rstrip("0123456789")):
        return roots[0].rstrip("0123456789")
    standard = (each for each in roots if not each[-1].isdigit() and root in adjusted_roots(each))
    return next(standard, re.sub(r"(?<=[A-Z])\d$", "", root))


def _root_of(underlying: str) -> str:
    return underlying.replace(".", "")


def _is_adjusted(root: str, symbol: str) -> bool:
    return root[-1].isdigit() and root in adjusted_roots(symbol)
