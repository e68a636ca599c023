"""What outlives a session of a class's listing, besides its series. Plain data, with prices in cents."""

import datetime as dt
from collections.abc import Iterable
from typing import Self

from msgspec import Struct
from msgspec.structs import replace

from bxsim.exchange.config import ClassConfig
from bxsim.exchange.config.listing import underlying_of
from bxsim.exchange.day import inputs
from bxsim.exchange.listing.expirations import quarterlies_among
from bxsim.protocol.symbols import OptionSymbol

Strike = tuple[dt.date, int]
"""An expiration and a strike: the call and the put."""


class ListingRecord(Struct, frozen=True, kw_only=True):
    price: int
    close: int  # of the session before
    quarter_close: int
    average_daily_volume: int
    earlier_daily_volume: int
    bid: int = 0  # 0 for both while they are not known
    ask: int = 0
    quarterlies: list[dt.date] = []
    contract_sizes: dict[str, int] = {}  # by the root of adjusted series
    open_interest: dict[str, int] = {}  # by OCC symbol
    kept: list[Strike] = []  # a member has asked that no review delist them
    withheld: list[Strike] = []  # a review delisted them, so they do not come back until the price does

    def with_listed(self, listed: inputs.SeriesListed) -> Self:
        back = _strikes(listed.series) if self.withheld else set()
        return replace(
            self,
            quarterlies=sorted({*self.quarterlies, *listed.quarterlies}),
            withheld=[each for each in self.withheld if each not in back],
        )

    def with_delisted(self, delisted: inputs.SeriesDelisted) -> Self:
        gone = _strikes(delisted.series) if delisted.withheld else set()
        return replace(self, withheld=sorted(gone.union(self.withheld)))

    def with_adjusted(self, adjusted: inputs.ClassAdjusted) -> Self:
        """.07: after a corporate action the Share Price is the surviving company's."""
        prices = dict.fromkeys(("price", "close", "quarter_close"), adjusted.price)
        sizes = {**self.contract_sizes, adjusted.root: adjusted.contract_size}
        return replace(self, **prices, bid=0, ask=0, contract_sizes=sizes, kept=[], withheld=[])


def first_listing(option_class: ClassConfig, series: list[str]) -> ListingRecord:
    underlying = underlying_of(option_class)
    one_of_each_expiration = {each[-15:-9]: each for each in series}.values()
    return ListingRecord(
        price=underlying.price,
        close=underlying.close,
        quarter_close=underlying.quarter_close,
        average_daily_volume=underlying.average_daily_volume,
        earlier_daily_volume=underlying.earlier_daily_volume,
        quarterlies=quarterlies_among(
            underlying, (OptionSymbol.parse(each).expiration for each in one_of_each_expiration)
        ),
        contract_sizes={
            OptionSymbol.parse(each.series[0]).root: each.contract_size for each in option_class.adjusted
        },
        open_interest=option_class.open_interest,
    )


def strike_of(series: OptionSymbol) -> Strike:
    return series.expiration, int(series.strike * 100)


def by_expiration(strikes: Iterable[Strike]) -> dict[dt.date, set[int]]:
    found: dict[dt.date, set[int]] = {}
    for expiration, strike in strikes:
        found.setdefault(expiration, set()).add(strike)
    return found


def _strikes(series: list[str]) -> set[Strike]:
    return {strike_of(OptionSymbol.parse(each)) for each in series}
