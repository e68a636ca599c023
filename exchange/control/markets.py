"""Calls that move the market: away quotes, halts and busts."""

from decimal import Decimal
from typing import Annotated, Any

from msgspec import Meta

from bxsim.exchange.control.calls import ApiError, Body, Call, Routes, to_cents
from bxsim.exchange.day import inputs
from bxsim.exchange.gateways.codes import MAX_QUANTITY
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.matching.terms import Phase

routes = Routes()

_Size = Annotated[int, Meta(ge=0, le=MAX_QUANTITY)]


class AwayQuote(Body):
    """A side that is left out, or has size 0, is empty."""

    bid: Decimal | None = None
    bid_size: _Size | None = None
    ask: Decimal | None = None
    ask_size: _Size | None = None


class NamedAwayQuote(AwayQuote, kw_only=True):
    market: str
    series: str


class AwayQuotes(Body):
    quotes: Annotated[list[NamedAwayQuote], Meta(max_length=10_000)]


class AwayMarketSettings(Body):
    """A setting that is left out stays as it is."""

    delay_ms: Annotated[int, Meta(ge=0, le=60_000)] | None = None
    fill_percent: Annotated[int, Meta(ge=0, le=100)] | None = None
    sweeps: bool | None = None


@routes("PUT", "/api/away/{market}/{series}")
def away_quote(call: Call, body: AwayQuote) -> dict[str, Any]:
    """Sets an away market's quote in one series.

    Answer: The number of `quotes` that were set, which is 1.
    """
    call.sequencer.act(_quoted(call.market(), call.instrument().instrument_id, body, ""))
    return {"quotes": 1}


@routes("POST", "/api/away-quotes")
def away_quotes(call: Call, body: AwayQuotes) -> dict[str, Any]:
    """Sets many away quotes, in order. If one is wrong, none is set.

    Answer: The number of `quotes` that were set.
    """
    quoted = []
    for index, quote in enumerate(body.quotes):
        at = f"quotes[{index}]."
        series = call.instrument(quote.series, f"{at}series").instrument_id
        quoted.append(_quoted(call.market(quote.market, f"{at}market"), series, quote, at))
    call.sequencer.act(*quoted)
    return {"quotes": len(quoted)}


@routes("PATCH", "/api/away/{market}")
def away_market(call: Call, body: AwayMarketSettings) -> Any:
    """Changes, for this session, how an away market answers routed orders and whether it sweeps BX.

    Answer: The market's `name`, `delay_ms`, `fill_percent` and `sweeps`.
    """
    name = call.market()
    markets = call.day.state_of(call.day.venue.products[0]).away_markets
    was = markets[name]
    call.sequencer.act(
        inputs.AwayMarketSet(
            name,
            was.delay_ms if body.delay_ms is None else body.delay_ms,
            was.fill_percent if body.fill_percent is None else body.fill_percent,
            was.sweeps if body.sweeps is None else body.sweeps,
        )
    )
    return markets[name]


@routes("POST", "/api/classes/{symbol}/halt")
def halt(call: Call) -> dict[str, Any]:
    """Halts trading in a class: quotes are purged, post-only orders are cancelled, and other orders stay.

    A halt lasts no longer than the session.

    Answer: The class's `symbol` and its new `state`.
    """
    product = _haltable(call)
    call.sequencer.act(inputs.ClassHalted(product.symbol))
    return {"symbol": product.symbol, "state": product.state}


@routes("POST", "/api/classes/{symbol}/resume")
def resume(call: Call) -> dict[str, Any]:
    """Ends a halt with a reopening.

    Answer: The class's `symbol` and its new `state`.
    """
    product = _haltable(call)
    call.sequencer.act(inputs.ClassResumed(product.symbol))
    return {"symbol": product.symbol, "state": product.state}


@routes("POST", "/api/trades/{cross_id}/bust")
def bust(call: Call) -> dict[str, Any]:
    """Breaks every execution of a cross. The orders are not put back.

    Answer: The `cross_id`, and the `match_ids` of the executions that were broken.
    """
    cross_id, trade_log = call.number("cross_id"), call.day.publisher.trade_log
    executions = trade_log.cross(cross_id)
    if not executions:
        raise ApiError(404, f"there is no trade {cross_id} in this session", "cross_id")
    if cross_id in trade_log.busted:
        raise ApiError(409, f"trade {cross_id} is already busted", "cross_id")
    call.sequencer.act(inputs.TradeBusted(cross_id))
    return {"cross_id": cross_id, "match_ids": [each.match_id for each in executions]}


def _haltable(call: Call) -> Product:
    product = call.product()
    if call.day.classes[product.product_id - 1].failed:
        raise ApiError(409, f"an internal error has halted {product.symbol} for the session", "symbol")
    if call.day.state_of(product).phase is Phase.CLOSED or call.day.venue.now > call.day.last_close():
        raise ApiError(409, f"{product.symbol} has closed for the day", "symbol")
    return product


def _quoted(market: str, series: int, quote: AwayQuote, at: str) -> inputs.AwayQuoted:
    bid, bid_size = quote_side(quote.bid, quote.bid_size, f"{at}bid")
    ask, ask_size = quote_side(quote.ask, quote.ask_size, f"{at}ask")
    if ask_size and bid >= ask:
        raise ApiError(400, "a market's bid must be below its own ask", f"{at}bid")
    return inputs.AwayQuoted(market, series, bid, bid_size, ask, ask_size)


def quote_side(price: Decimal | None, size: int | None, field: str) -> tuple[int, int]:
    if size is None and price is not None:
        raise ApiError(400, "a price needs a size; 0 empties the side", f"{field}_size")
    return (to_cents(price, field), size) if size else (0, 0)
