"""The small venue's ids and times, and the two ways round in which a test of prices runs."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

XYZ_CALL, XYZ_PUT, ABC, DEF = 1, 2, 3, 4  # instrument ids, in the config's order; DEF is in few venues
PRODUCT_IDS = {XYZ_CALL: 1, XYZ_PUT: 1, ABC: 2, DEF: 3}
MAKER, TAKER, OPENING, EXPOSED, RESPONSE, ROUTED = 1, 2, 6, 8, 9, 10  # liquidity codes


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
