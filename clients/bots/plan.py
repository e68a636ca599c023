"""What the bots are told at their start."""

import datetime as dt
from decimal import Decimal
from typing import Final

from msgspec import Struct

from bxsim.clients import Address


class Pace(Struct, frozen=True, kw_only=True):
    step: float  # seconds between two rounds of all the bots
    speed: float  # an underlying moves as far in a second as a real one would in this many
    orders: float  # a second, from each broker
    raid_every: float  # seconds, on average
    pause: float  # seconds that a market maker stays out after a purge


PACES: Final = {
    "calm": Pace(step=1.0, speed=1, orders=0.5, raid_every=300, pause=3),
    "fast": Pace(step=0.2, speed=25, orders=50, raid_every=5, pause=1),
}


class Account(Struct, frozen=True):
    user: str
    password: str
    participant: str


class Seed(Struct, frozen=True, array_like=True):
    """What a file said of a series, at the class's configured price."""

    middle: float | None  # of its quote, in cents
    volatility: float | None


class Plan(Struct, frozen=True, kw_only=True):
    address: Address
    pace: Pace
    seed: int
    prices: dict[str, Decimal]  # of the live classes: each underlying stays near its price
    seeds: dict[str, Seed] = {}  # by series
    seeded_at: dt.datetime | None = None  # in New York; None: when the bots start
    market_makers: list[Account]
    brokers: list[Account]
