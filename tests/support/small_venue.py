"""The config that most tests use, its ids and times, and the two ways round to run a test of prices."""

import datetime as dt
import json
from decimal import Decimal
from typing import NamedTuple

from bxsim.exchange.config import parse_config

CALL, PUT, ABC_CALL = "XYZ270115C00100000", "XYZ270115P00100000", "ABC270115C00050000"
LOOSE = {"interval_ms": 1000, "volume": 1_000_000}
MARKET_MAKERS = ["LMM1", "MM1", "MM2", "MM3"]

SMALL = {
    "venue": {"date": "2026-12-21"},
    "classes": [
        {"symbol": "XYZ", "price": "100", "mpv": "penny_all", "lmm": "LMM1", "series": [CALL, PUT]},
        {"symbol": "ABC", "price": "48.50", "algorithm": "pro_rata", "lmm": "LMM1", "series": [ABC_CALL]},
    ],
    "away_markets": [{"name": "CBOE"}, {"name": "ISE"}],
    "participants": [
        *({"id": name, "market_maker": ["XYZ", "ABC"], "risk": LOOSE} for name in MARKET_MAKERS),
        {"id": "BRK1"},
        {"id": "BRK2"},
    ],
    "logins": [
        {"username": "MAKER", "password": "secret", "participants": MARKET_MAKERS},
        {"username": "BROKER", "password": "secret", "participants": ["BRK1"]},
        {"username": "OTHER", "password": "secret", "participants": ["BRK2"]},
    ],
}

XYZ_CALL, XYZ_PUT, ABC, DEF = 1, 2, 3, 4  # instrument ids, in the config's order; DEF is in few venues
PRODUCT_IDS = {XYZ_CALL: 1, XYZ_PUT: 1, ABC: 2, DEF: 3}
MAKER, TAKER, OPENING, EXPOSED, RESPONSE, ROUTED = 1, 2, 6, 8, 9, 10  # liquidity codes


def small_config(**tables):
    """SMALL, with a table's keys added or a list replaced."""
    data = dict(SMALL)
    for name, table in tables.items():
        data[name] = {**data.get(name, {}), **table} if isinstance(table, dict) else table
    return parse_config(data, "test")


def toml(**tables):
    """SMALL, with tables replaced."""
    return "".join(f"{name} = {_value(table)}\n" for name, table in {**SMALL, **tables}.items())


def _value(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_value(each)}" for key, each in value.items()) + "}"
    return f"[{', '.join(map(_value, value))}]" if isinstance(value, list) else json.dumps(value)


def at(time):
    """A time of day in the unit of every `ms` argument: milliseconds after 09:30."""
    moment = dt.time.fromisoformat(time)
    return ((moment.hour - 9) * 60 + moment.minute - 30) * 60_000


def timestamp(ms):
    return (34_200_000 + ms) * 1_000_000


class Way(NamedTuple):
    """A test is written for a buy. For a sell the sides are swapped and prices are mirrored about 1.20."""

    side: str
    contra: str

    def price(self, for_a_buy):
        return Decimal(for_a_buy) if self.side == "B" else Decimal("2.40") - Decimal(for_a_buy)

    def bid_and_ask(self, own, contra):
        return (own, contra) if self.side == "B" else (contra, own)


BUYING, SELLING = Way("B", "S"), Way("S", "B")
