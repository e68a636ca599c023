"""The arithmetic behind a share of an allocation, for explanations."""

from msgspec import Struct


class Entitlement(Struct, frozen=True, gc=False, tag=True, array_like=True):
    """The LMM gets the greater of the two shares, up to its size."""

    remaining: int  # after Public Customers
    other_market_makers: int
    percent: int
    by_percent: int
    by_algorithm: int
    size: int


class ProRata(Struct, frozen=True, gc=False, tag=True, array_like=True):
    """`contracts * size / total`, rounded down, and perhaps one residual contract."""

    contracts: int
    size: int
    total: int
    residual: int


class BetterPrice(Struct, frozen=True, gc=False, tag=True, array_like=True):
    """In an opening, a limit that is better than the opening price fills first."""

    limit: int  # 0 for a market order
    shared: bool = False  # there was not enough for everyone with this limit, so the algorithm chose
    pro_rata: ProRata | None = None


Working = Entitlement | ProRata | BetterPrice
