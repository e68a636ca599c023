"""Calls that show the market at a glance: option chains, the latest trades and a series' prices."""

import datetime as dt
from array import array
from collections import defaultdict
from typing import Annotated, Any, Final

from msgspec import Meta

from bxsim.exchange.control.books import best_prices
from bxsim.exchange.control.calls import ApiError, Body, Call, Routes
from bxsim.exchange.control.trade_indexes import TradeIndexes
from bxsim.exchange.day.prices import dollars
from bxsim.exchange.day.times import time_text
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.gateways.codes import LIQUIDITY_CODES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.products import Instrument, Product
from bxsim.exchange.inspection.valuation import volatility_and_delta
from bxsim.exchange.matching.book import Book, BookSide
from bxsim.exchange.matching.terms import BUY, Liquidity

routes = Routes()

_TAKERS: Final = {LIQUIDITY_CODES[each] for each in (Liquidity.TAKER, Liquidity.RESPONSE, Liquidity.ROUTED)}
_NO_BOOK: Final = Book(0, True)


class ChainQuery(Body):
    """`expiration` is by default the nearest."""

    expiration: dt.date | None = None


class Latest(Body):
    limit: Annotated[int, Meta(ge=1, le=1000)] = 100


class _Traded:
    """The crosses of a series or a class. Busts and fills at away markets are in no figure."""

    def __init__(self) -> None:
        self.cross_ids = array("I")
        self.volume = 0
        self.last = 0


class _Tape:
    """An index of a session's trades. It is brought up to date when asked, so trading does nothing for it."""

    def __init__(self) -> None:
        self.of: defaultdict[Instrument | Product, _Traded] = defaultdict(_Traded)
        self.cursor = 0  # the last cross that has been read
        self._busted: set[int] = set()

    def read(self, day: TradingDay, up_to: int) -> None:
        trade_log = day.publisher.trade_log
        while self.cursor < up_to:
            self.cursor += 1
            cross = trade_log.cross(self.cursor)
            for traded in self._concerned(day, cross):
                traded.cross_ids.append(self.cursor)
                if not cross[0].market:
                    traded.volume += _quantity(cross)
                    traded.last = cross[0].price

    def take_out_busts(self, day: TradingDay) -> None:
        trade_log = day.publisher.trade_log
        for cross_id in [each for each in trade_log.busted - self._busted if each <= self.cursor]:
            self._busted.add(cross_id)
            cross = trade_log.cross(cross_id)
            for traded in self._concerned(day, cross):
                traded.volume -= 0 if cross[0].market else _quantity(cross)
                standing = (
                    trade_log.cross(each)
                    for each in reversed(traded.cross_ids)
                    if each not in trade_log.busted
                )
                traded.last = next((each[0].price for each in standing if not each[0].market), 0)

    def _concerned(self, day: TradingDay, cross: list[Execution]) -> tuple[_Traded, ...]:
        if not cross:  # its class failed while it was being published
            return ()
        instrument = day.venue.all_instruments[cross[0].instrument_id - 1]
        return self.of[instrument], self.of[instrument.product]


_tapes: Final = TradeIndexes(_Tape)


@routes("GET", "/api/chains")
async def chains(call: Call) -> list[dict[str, Any]]:
    """Each class's state, underlying price, volume and number of quotes.

    Answer: A list, with each class's `symbol`, `state`, `price`, `previous_close`, `volume` and number of
    `quotes`.
    """
    call, tape = await _tapes.caught_up(call)
    return [_summary(call.day, tape, product) for product in call.day.venue.products]


@routes("GET", "/api/chains/{symbol}")
async def chain(call: Call, query: ChainQuery) -> dict[str, Any]:
    """One expiration of a class: each series' best prices here and away, last trade, volume and delta.

    Answer: The class's entry in `GET /api/chains`, all its `expirations`, the chosen `expiration`, and that
    date's `series`. Each series has its `strike`, `right`, `bbo`, `abbo`, `last`, `volume`,
    `implied_volatility` (0.25 is 25%) and `delta`.
    """
    call, tape = await _tapes.caught_up(call)
    product = call.product()
    expirations = sorted({each.symbol.expiration for each in product.instruments.values()})
    if query.expiration is not None and query.expiration not in expirations:
        raise ApiError(404, f"no series of {product.symbol} expires on {query.expiration}", "expiration")
    expiration = query.expiration or min(expirations, default=None)
    chosen = [each for each in product.instruments.values() if each.symbol.expiration == expiration]
    state, now = call.day.state_of(product), call.sequencer.clock.now()
    return {
        **_summary(call.day, tape, product),
        "expirations": expirations,
        "expiration": expiration,
        "series": [
            _row(call.day, now, each, state.view(each.instrument_id) or _NO_BOOK, tape.of.get(each))
            for each in sorted(chosen, key=lambda each: each.symbol)
        ],
    }


@routes("GET", "/api/classes/{symbol}/trades")
async def trades_of_class(call: Call, query: Latest) -> list[dict[str, Any]]:
    """A class's latest trades, oldest first, with who bought and who sold.

    Answer: A list of trades. Each has its `cross_id`, `time`, `series`, `price`, `quantity`, `buyers` and
    `sellers`, the side of the `taker`, the away `market` of a routed fill, and whether it is `busted`.
    """
    call, tape = await _tapes.caught_up(call)
    return _latest(call.day, tape.of[call.product()], query.limit)


@routes("GET", "/api/series/{series}/trades")
async def trades_of_series(call: Call, query: Latest) -> list[dict[str, Any]]:
    """A series' latest trades, oldest first: its price history.

    Answer: A list of trades, as for `GET /api/classes/{symbol}/trades`.
    """
    call, tape = await _tapes.caught_up(call)
    return _latest(call.day, tape.of[call.instrument()], query.limit)


def _summary(day: TradingDay, tape: _Tape, product: Product) -> dict[str, Any]:
    record = day.listing.of(product)
    return {
        "symbol": product.symbol,
        "state": product.state,
        "price": dollars(record.price),
        "previous_close": dollars(record.close),
        "volume": tape.of[product].volume,
        "quotes": sum(len(each.quotes) for each in day.state_of(product).market_makers.values()),
    }


def _row(
    day: TradingDay, now: int, instrument: Instrument, book: Book, traded: _Traded | None
) -> dict[str, Any]:
    symbol, best = instrument.symbol, best_prices(book)
    volatility, delta = volatility_and_delta(day, instrument, book, now)
    return {
        "series": str(symbol),
        "strike": f"{symbol.strike:.3f}".removesuffix("0"),
        "right": symbol.right,
        "bbo": best["bbo"],
        "abbo": {**best["abbo"], "bid_size": _away_size(book.bids), "ask_size": _away_size(book.asks)},
        "last": dollars(traded.last) if traded and traded.last else None,
        "volume": traded.volume if traded else 0,
        "implied_volatility": volatility,
        "delta": delta,
    }


def _away_size(side: BookSide) -> int:
    quotes = side.book.away_quotes.items()
    return sum(each.size for (_, sign), each in quotes if sign == side.sign and each.price == side.away)


def _latest(day: TradingDay, traded: _Traded, limit: int) -> list[dict[str, Any]]:
    return [_trade(day, day.publisher.trade_log.cross(each)) for each in traded.cross_ids[-limit:]]


def _trade(day: TradingDay, cross: list[Execution]) -> dict[str, Any]:
    first = cross[0]
    taker = next((each.side for each in cross if each.liquidity in _TAKERS), None)
    return {
        "cross_id": first.cross_id,
        "time": time_text(first.time),
        "series": str(day.venue.all_instruments[first.instrument_id - 1].symbol),
        "price": dollars(first.price),
        "quantity": _quantity(cross),
        "taker": None if taker is None else "buy" if taker == BUY else "sell",
        "market": first.market or None,
        "busted": first.cross_id in day.publisher.trade_log.busted,
        "buyers": _parties([each for each in cross if each.side == BUY]),
        "sellers": _parties([each for each in cross if each.side != BUY]),
    }


def _parties(executions: list[Execution]) -> list[dict[str, Any]]:
    """An incoming order has an execution for each resting one, and is given here once."""
    parties: dict[tuple[str, int], dict[str, Any]] = {}
    for each in executions:
        party = parties.setdefault(
            (each.participant, each.order_id),
            {
                "participant": each.participant,
                "login": each.login or None,
                "order_id": each.order_id if each.login else None,  # quotes and sweeps have no story
                "quantity": 0,
            },
        )
        party["quantity"] += each.quantity
    return list(parties.values())


def _quantity(cross: list[Execution]) -> int:
    return sum(each.quantity for each in cross if each.side == cross[0].side)
