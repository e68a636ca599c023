"""Calls about a class's series: its underlying, requests, delisting and corporate actions."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Annotated, Any

from msgspec import Meta
from msgspec.structs import replace

from bxsim.exchange.control.calls import ApiError, Body, Call, Routes, option_symbol, to_cents
from bxsim.exchange.day import inputs
from bxsim.exchange.day.listing_decisions import Decider, TooManySeries, after_a_move
from bxsim.exchange.day.listing_record import strike_of
from bxsim.exchange.day.prices import dollars
from bxsim.exchange.gateways.products import Instrument, Product
from bxsim.exchange.listing import delisting
from bxsim.exchange.listing.expirations import Term, term_of
from bxsim.exchange.listing.terms import Ground, adjusted_roots, cite
from bxsim.protocol.symbols import OptionSymbol

routes = Routes()


class Move(Body):
    """The `bid` and the `ask` are optional, and bear on the legal width. Give both or neither. A move that
    leaves them out clears them.
    """

    price: Decimal
    bid: Decimal | None = None
    ask: Decimal | None = None


class Quarter(Body):
    """These are the last whole quarter's figures. A figure that is left out stays as it is."""

    quarter_close: Decimal | None = None
    average_daily_volume: Annotated[int, Meta(ge=0, lt=2**32)] | None = None


class SeriesRequest(Body):
    """`grounds` are the exceptions that the request cites. `requested_by` is a participant's id."""

    grounds: frozenset[Ground] = frozenset()
    requested_by: str | None = None


class Adjustment(Body):
    """`contract_size` is that of the adjusted series. `price` is the underlying's price afterwards."""

    contract_size: Annotated[int, Meta(ge=1, lt=2**16)]
    price: Decimal


class SeriesQuery(Body):
    """`expiration` picks one date, such as `2027-01-15`."""

    expiration: dt.date | None = None


@routes("GET", "/api/classes/{symbol}")
def option_class(call: Call) -> dict[str, Any]:
    """A class's underlying, programs and expirations.

    Answer: The class's `symbol`, `underlying`, `kind` and `programs`, and whether it has `given_series`; its
    `price`, `bid`, `ask`, `previous_close` and `quarter_close`; its `average_daily_volume` and
    `earlier_daily_volume`; and its `expirations`, each with a `date`, a `term` and a count of `series`.
    """
    product, date = call.product(), call.day.start.date
    record, underlying = call.day.listing.of(product), Decider(call.day, product).underlying
    counts = Counter(each.symbol.expiration for each in product.instruments.values())
    return {
        "symbol": product.symbol,
        "underlying": product.config.underlying or product.symbol,
        "kind": underlying.kind,
        "programs": product.config.programs,
        "given_series": bool(product.config.series),
        "price": dollars(record.price),
        "bid": dollars(record.bid) if record.ask else None,
        "ask": dollars(record.ask) if record.ask else None,
        "previous_close": dollars(record.close),
        "quarter_close": dollars(record.quarter_close),
        "average_daily_volume": record.average_daily_volume,
        "earlier_daily_volume": record.earlier_daily_volume,
        "expirations": [
            {
                "date": each,
                "term": Term.QUARTERLY if each in record.quarterlies else term_of(underlying, date, each),
                "series": counts[each],
            }
            for each in sorted(counts)
        ],
    }


@routes("GET", "/api/classes/{symbol}/series")
def series_of_class(call: Call, query: SeriesQuery) -> dict[str, Any]:
    """A class's listed series, with their instrument ids and open interest.

    Answer: The `series`. Each has its `symbol`, `instrument_id`, `expiration`, `strike`, `right`,
    `contract_size` and `open_interest`, and says whether it is `adjusted` and whether it is `kept`.
    """
    product = call.product()
    contracts, kept = (
        call.day.listing.open_interest.of(product.symbol),
        set(call.day.listing.of(product).kept),
    )
    chosen = (
        each for each in product.instruments.values() if query.expiration in (None, each.symbol.expiration)
    )
    return {
        "series": [
            {
                "symbol": str(series := each.symbol),
                "instrument_id": each.instrument_id,
                "expiration": series.expiration,
                "strike": f"{series.strike:.3f}".removesuffix("0"),
                "right": series.right,
                "contract_size": each.contract_size,
                "adjusted": series.root not in (product.symbol, *product.config.other_roots),
                "open_interest": contracts.get(str(series), 0),
                "kept": series.root == product.symbol and strike_of(series) in kept,
            }
            for each in sorted(chosen, key=lambda each: each.symbol)
        ]
    }


@routes("PUT", "/api/classes/{symbol}/underlying")
def move_underlying(call: Call, body: Move) -> dict[str, Any]:
    """Moves the underlying, and lists and delists what the rules then call for.

    Answer: The symbols of the series that the call has `listed` and `delisted`.
    """
    product, price, bid, ask = call.product(), to_cents(body.price, "price"), 0, 0
    if body.bid is not None or body.ask is not None:
        bid, ask = to_cents(body.bid, "bid"), to_cents(body.ask, "ask")
    if bid > ask:
        raise ApiError(400, "the bid may not be above the ask", "bid")
    with _room("price"):
        outcome = after_a_move(call.day, product, price)
    return _carry_out(call, inputs.UnderlyingMoved(product.symbol, price, bid, ask), *outcome)


@routes("PATCH", "/api/classes/{symbol}/quarter")
def set_quarter(call: Call, body: Quarter) -> dict[str, Any]:
    """Sets the Share Price and the volume from which the .07 table gives a weekly's interval.

    Answer: The symbols of the series that the call has `listed` and `delisted`.
    """
    product = call.product()
    record = call.day.listing.of(product)
    close = (
        record.quarter_close if body.quarter_close is None else to_cents(body.quarter_close, "quarter_close")
    )
    volume = record.average_daily_volume if body.average_daily_volume is None else body.average_daily_volume
    record = replace(record, quarter_close=close, average_daily_volume=volume)
    with _room("symbol"):
        outcome = Decider(call.day, product, record).additions()
    return _carry_out(call, inputs.QuarterSet(product.symbol, close, volume), *outcome)


@routes("PUT", "/api/series/{series}")
def request_series(call: Call, body: SeriesRequest) -> dict[str, Any]:
    """Lists a strike's call and put if the rules allow it, or says which paragraph does not.

    Answer: The symbols `listed` and `delisted`, and the `paragraph` and the `reason` that allow the strike.
    """
    series = option_symbol(call.path["series"], "series")
    product = _class_of(call, series)
    if body.requested_by is not None:
        own_account = product.underlying in call.participant(body.requested_by, "requested_by").products
        if own_account and "customer_interest" in body.grounds:
            problem = f"a market maker's interest is no customer interest ({cite('.03(d)')} and .04(d))"
            raise ApiError(409, problem, "requested_by")
    known = call.day.venue.find_instrument(series)
    if known is not None and known.instrument_id in product.instruments:
        return {**_changes(()), "paragraph": None, "reason": "it is listed already"}
    if series.root != product.symbol:
        raise ApiError(409, f"a series of {product.symbol} is added only under that root", "series")
    with _room("series"):
        verdict, outcome = Decider(call.day, product).request(series, body.grounds)
    if not verdict.allowed:
        raise ApiError(409, f"{series} is {verdict}", "series")
    return {**_carry_out(call, *outcome), "paragraph": verdict.citation, "reason": verdict.reason}


@routes("PUT", "/api/series/{series}/keep")
def keep(call: Call) -> dict[str, Any]:
    """Grants a request that no monthly review delist a strike.

    Answer: The `series`, whether it is now `kept`, and the `paragraph` under which it could be delisted.
    """
    return _keep(call, call.instrument(), True)


@routes("DELETE", "/api/series/{series}/keep")
def stop_keeping(call: Call) -> dict[str, Any]:
    """Withdraws a request to keep a strike.

    Answer: The `series`, whether it is now `kept`, and the `paragraph` under which it could be delisted.
    """
    return _keep(call, call.instrument(), False)


@routes("POST", "/api/classes/{symbol}/review")
def review(call: Call) -> dict[str, Any]:
    """Holds the monthly review of $1 strikes and quarterlies now.

    Answer: The symbols of the series that the call has `listed` and `delisted`.
    """
    product = call.product()
    if product.config.series:
        raise ApiError(409, f"the series of {product.symbol} are given in the config, and stay", "symbol")
    return _carry_out(call, *Decider(call.day, product).monthly_review())


@routes("POST", "/api/classes/{symbol}/adjust")
def adjust(call: Call, body: Adjustment) -> dict[str, Any]:
    """A corporate action: the class's series move to a new root, and a new chain is listed.

    Answer: The new `root`, the symbols of the `adjusted` series, and those of the newly `listed` chain.
    """
    product, price, listing = call.product(), to_cents(body.price, "price"), call.day.listing
    if product.config.other_roots:
        raise ApiError(409, f"{product.symbol} has several roots, and cannot be adjusted", "symbol")
    taken = {
        root
        for each in call.day.venue.products
        for root in (each.symbol, *each.config.other_roots, *listing.of(each).contract_sizes)
    }
    root = next((each for each in adjusted_roots(product.symbol) if each not in taken), None)
    if root is None:
        raise ApiError(409, f"every root for adjusted series of {product.symbol} is in use", "symbol")
    action = inputs.ClassAdjusted(product.symbol, root, body.contract_size, price)
    with _room("price"):
        outcome = Decider(call.day, product, listing.of(product).with_adjusted(action)).new_chain()
    changes = _carry_out(call, action, *outcome)
    adjusted = [each.name for each in product.instruments.values() if each.symbol.root == root]
    return {"root": root, "adjusted": adjusted, "listed": changes["listed"]}


def _class_of(call: Call, series: OptionSymbol) -> Product:
    if series.root not in call.day.venue.product_named:
        for product in call.day.venue.products:
            if series.root in product.config.other_roots:
                return product
            if series.root in call.day.listing.of(product).contract_sizes:
                raise ApiError(
                    409, f"{series.root} is the root of adjusted series, and none is added", "series"
                )
    return call.product(series.root, "series")


def _keep(call: Call, instrument: Instrument, kept: bool) -> dict[str, Any]:
    product, series = instrument.product, instrument.symbol
    policy = delisting.policy(Decider(call.day, product).underlying, call.day.start.date, *strike_of(series))
    if policy is None or series.root != product.symbol or product.config.series:
        raise ApiError(409, f"no policy delists {series}, so it needs no request to stay", "series")
    if policy == ".03(d)":
        raise ApiError(409, f"{cite(policy)} provides for no request to keep a weekly", "series")
    call.sequencer.act(inputs.StrikeKept(product.symbol, *strike_of(series), kept))
    return {"series": str(series), "kept": kept, "paragraph": cite(policy)}


def _carry_out(call: Call, *decided: inputs.Input) -> dict[str, list[str]]:
    call.sequencer.act(*decided)
    return _changes(decided)


def _changes(decided: Sequence[inputs.Input]) -> dict[str, list[str]]:
    kinds = (("listed", inputs.SeriesListed), ("delisted", inputs.SeriesDelisted))
    return {
        name: [series for each in decided if isinstance(each, kind) for series in each.series]
        for name, kind in kinds
    }


@contextmanager
def _room(field: str) -> Iterator[None]:
    try:
        yield
    except TooManySeries as error:
        raise ApiError(409, f"{error}; nothing was done", field) from None
