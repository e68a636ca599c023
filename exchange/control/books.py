"""Calls that show a series' book."""

from typing import Any

from bxsim.exchange.control.calls import Call, Routes
from bxsim.exchange.day.prices import dollars
from bxsim.exchange.inspection.valuation import national_best
from bxsim.exchange.matching.book import Book, Interest
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import BUY, NO_LIMIT, NOTHING, NS_PER_MS, SELL

routes = Routes()


@routes("GET", "/api/books/{series}")
def book(call: Call) -> dict[str, Any]:
    """The orders and quotes that rest in a series, in priority, and the away markets' quotes.

    Answer: The `series`, its `instrument_id` and `state`; the best prices here (`bbo`), at the away markets
    (`abbo`) and nationally (`nbbo`); the `bids`, the `asks` and the orders `held` for the opening, each with
    its `book_price`, `display_price` and running `timers`; and each market's quote under `away`.
    """
    instrument = call.instrument()
    state = call.day.state_of(instrument.product)
    book = state.view(instrument.instrument_id) or Book(instrument.instrument_id, True)
    now = call.sequencer.time()
    return {
        "series": instrument.name,
        "instrument_id": instrument.instrument_id,
        "state": instrument.product.state,
        **best_prices(book),
        "bids": [_interest(state, each, now) for each in book.bids.interest_from(NOTHING)],
        "asks": [_interest(state, each, now) for each in book.asks.interest_from(NOTHING)],
        "held": [_interest(state, each, now) for each in book.held.values()],
        "away": {
            market: {**_away_side(book, market, BUY, "bid"), **_away_side(book, market, SELL, "ask")}
            for market in state.away_markets
        },
    }


def best_prices(book: Book) -> dict[str, Any]:
    """Our displayed best, the ABBO and the NBBO."""
    bids, asks = book.bids, book.asks
    return {
        "bbo": {
            "bid": _price(bids.best_displayed()),
            "bid_size": bids.top_size,
            "ask": _price(asks.best_displayed()),
            "ask_size": asks.top_size,
            "not_firm": {0: None, BUY: "bid", SELL: "ask"}[book.top_not_firm],
        },
        "abbo": {"bid": _price(bids.away), "ask": _price(asks.away)},
        "nbbo": {"bid": _price(national_best(bids)), "ask": _price(national_best(asks))},
    }


def _interest(state: ClassState, interest: Interest, now: int) -> dict[str, Any]:
    resting = interest.level is not None
    timers = [state.timers[each] for each in (interest.route_timer, interest.posting_period) if each]
    return {
        "order_id": interest.order_id or None,
        "participant": interest.participant,
        "kind": "order" if interest.quote is None else "quote",
        "capacity": interest.capacity,
        "side": "buy" if interest.side.sign == BUY else "sell",
        "size": interest.open,
        "away_size": interest.away,
        "limit": _price(interest.limit),
        "book_price": _price(interest.price) if resting else None,
        "display_price": _price(interest.display) if resting else None,
        "timers": [{"kind": each.kind, "ms_left": max(each.due - now, 0) // NS_PER_MS} for each in timers],
    }


def _away_side(book: Book, market: str, sign: int, name: str) -> dict[str, Any]:
    quote = book.away_quotes.get((market, sign))
    if quote is None or not quote.size:
        return {name: None, f"{name}_size": 0}
    return {name: _price(quote.price), f"{name}_size": quote.size}


def _price(signed: int) -> str | None:
    return None if abs(signed) in (0, NO_LIMIT) else dollars(abs(signed))
