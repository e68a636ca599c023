"""Calls that show a trader's side of the session: fills, positions, and profit and loss."""

import asyncio
from decimal import Decimal
from itertools import islice
from typing import Annotated, Any, Final

from msgspec import Meta

from bxsim.exchange.control.calls import ApiError, Body, Call, Routes, Text
from bxsim.exchange.control.oversight import CONTENT_TYPES
from bxsim.exchange.control.trade_indexes import SLICE, TradeIndexes
from bxsim.exchange.day.prices import dollars
from bxsim.exchange.day.times import time_text
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.inspection.positions import AMOUNTS, COLUMNS, Positions
from bxsim.exchange.inspection.reports import LIQUIDITIES
from bxsim.exchange.matching.terms import BUY
from bxsim.exchange.oversight.formats import Format, render

routes = Routes()

_indexes: Final = TradeIndexes(Positions)


class Traders(Body):
    """A login stands for its participants, whichever login traded for them. With neither, everyone."""

    login: str | None = None
    participant: str | None = None


class PositionsQuery(Traders):
    """A `login` stands for its participants, whichever login traded for them. With neither a `login` nor a
    `participant`, the call covers everyone.
    """

    series: str | None = None


class PositionsReport(Traders):
    """A `login` stands for its participants, whichever login traded for them. With neither a `login` nor a
    `participant`, the call covers everyone.
    """

    format: Format = "json"


class FillsQuery(Traders):
    """A `login` stands for its participants, whichever login traded for them. With neither a `login` nor a
    `participant`, the call covers everyone.
    """

    limit: Annotated[int, Meta(ge=1, le=1000)] = 100


@routes("GET", "/api/positions")
async def positions(call: Call, query: PositionsQuery) -> dict[str, Any]:
    """Positions, and profit and loss in dollars before fees, from this session's trades alone.

    Answer: The `session`, its `realized`, `unrealized` and `total` dollars, and the `positions`.
    """
    call, index = await _indexes.caught_up(call)
    series = None if query.series is None else call.instrument(query.series)
    answer: dict[str, Any] = {"session": call.sequencer.session.name}
    answer |= dict.fromkeys(AMOUNTS, Decimal("0.00")) | {"positions": []}
    for number, row in enumerate(index.rows(call.day, _participants(call, query), series), 1):
        answer["positions"].append(row)
        for name in AMOUNTS:
            answer[name] += row[name]
        if not number % SLICE:
            await asyncio.sleep(0)
    return answer


@routes("GET", "/api/reports/positions")
async def report(call: Call, query: PositionsReport) -> Text:
    """Each participant's position, and profit and loss, in each series that it has traded in this session.

    Answer: The report's rows, in the `format` that was asked for.
    """
    call, index = await _indexes.caught_up(call)
    rows = index.rows(call.day, _participants(call, query))
    return Text(CONTENT_TYPES[query.format], render(rows, COLUMNS, query.format))


@routes("GET", "/api/fills")
async def fills(call: Call, query: FillsQuery) -> list[dict[str, Any]]:
    """The latest executions of orders and quotes in this session, newest first.

    Answer: A list of executions. Each has its `time`, `cross_id`, `match_id`, `participant`, `series`,
    `side`, `quantity`, `price`, `liquidity`, `market`, `login`, `order_id` and `cl_ord_id`, and says whether
    it is `busted`.
    """
    call, index = await _indexes.caught_up(call)
    newest = index.fills(call.day, _participants(call, query))
    return [_fill(call, each) for each in islice(newest, query.limit)]


def _participants(call: Call, query: Traders) -> set[str]:
    every = set(call.day.venue.participants)
    if query.login is not None:
        every = {each.name for each in call.login(query.login).participants.values()}
    if query.participant is None:
        return every
    name = call.participant(query.participant, "participant").name
    if name not in every:
        raise ApiError(409, f"the login {query.login} does not trade for {name}", "participant")
    return {name}


def _fill(call: Call, execution: Execution) -> dict[str, Any]:
    return {
        "time": time_text(execution.time),
        "cross_id": execution.cross_id,
        "match_id": execution.match_id,
        "participant": execution.participant,
        "series": str(call.day.venue.all_instruments[execution.instrument_id - 1].symbol),
        "side": "buy" if execution.side == BUY else "sell",
        "quantity": execution.quantity,
        "price": dollars(execution.price),
        "liquidity": LIQUIDITIES[execution.liquidity],
        "market": execution.market or None,
        "login": execution.login or None,
        "order_id": execution.order_id if execution.login else None,  # quotes and sweeps have no story
        "cl_ord_id": execution.cl_ord_id.decode().rstrip() or None,
        "busted": execution.cross_id in call.day.publisher.trade_log.busted,
    }
