"""What the exchange decides for a class, and what its market makers choose."""

from typing import Final

from msgspec import Struct


class Mpv(Struct, frozen=True):
    """The minimum price variation below $3.00, and from there up."""

    below: int
    above: int


PENNY_ALL: Final = Mpv(1, 1)
PENNY: Final = Mpv(1, 5)
NICKEL: Final = Mpv(5, 10)


class Risk(Struct, frozen=True):
    """Sec. 18(c)(2)(A) and (B). Zero turns a threshold off."""

    interval_ms: int
    percentage: int = 0
    volume: int = 0


class Registration(Struct, frozen=True):
    """A market maker in the class. Interest with the same `owner` does not trade with itself."""

    participant: str
    owner: str
    risk: Risk


class AwayMarket(Struct, frozen=True):
    name: str
    delay_ms: int = 0
    fill_percent: int = 100
    sweeps: bool = False


class ClassSettings(Struct, frozen=True, kw_only=True):
    pro_rata: bool = False
    mpv: Mpv = PENNY_ALL
    lmm: str = ""
    market_makers: tuple[Registration, ...] = ()
    away_markets: tuple[AwayMarket, ...] = ()  # in the order of the routing table
    route_timer_ms: int = 200
    posting_period_ms: int = 250
    market_order_spread: int = 500
    atr: tuple[tuple[int, int], ...] = ()  # (at least this reference price, range)
    atr_instances: int = 5
    max_open_orders: int = 1_000_000  # for one login
