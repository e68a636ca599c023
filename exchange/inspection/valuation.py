"""What a series is worth by the market's prices: its mark, its implied volatility and its delta."""

import datetime as dt
import math
from decimal import Decimal
from typing import Final

from bxsim.exchange.day.times import SECOND, instant_of
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.gateways.products import Instrument
from bxsim.exchange.matching.book import Book, BookSide
from bxsim.exchange.matching.terms import NO_LIMIT
from bxsim.protocol.black_scholes import YEAR, black_scholes, implied_deviation

MULTIPLIER: Final = 100  # of a premium. An adjustment changes a contract's shares, and not this
_EXPIRES_AT: Final = dt.time(16)


def national_best(side: BookSide) -> int:
    """In cents, or 0 if the side has no price."""
    price = abs(max(side.away, side.best_displayed()))
    return 0 if price == NO_LIMIT else price


def mark(book: Book | None, last: int) -> Decimal:
    """In cents: the NBBO's midpoint, or else the last trade's price, kept within the side that there is."""
    bid, ask = (0, 0) if book is None else (national_best(book.bids), national_best(book.asks))
    if bid and ask:
        return Decimal(bid + ask) / 2
    return Decimal(min(last, ask) if ask else max(last, bid))


def volatility_and_delta(
    day: TradingDay, instrument: Instrument, book: Book, now: int
) -> tuple[float, float] | tuple[None, None]:
    """Of the NBBO's midpoint at the instant `now`, with no interest and no dividend."""
    symbol, bid, ask = instrument.symbol, national_best(book.bids), national_best(book.asks)
    if not (bid and ask):
        return None, None
    left = instant_of(dt.datetime.combine(symbol.expiration, _EXPIRES_AT)) - now
    shares = day.listing.of(instrument.product).price * instrument.contract_size / MULTIPLIER
    strike, is_call = float(symbol.strike * 100), symbol.right == "C"
    deviation = implied_deviation(shares, strike, (bid + ask) / 2, is_call) if left > 0 else None
    if deviation is None:
        return None, None
    delta = black_scholes(shares, strike, deviation, is_call)[1]
    return round(deviation / math.sqrt(left / SECOND / YEAR), 4), round(delta if is_call else -delta, 4)
