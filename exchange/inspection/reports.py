"""A session's reports, as text."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Final, Literal

from bxsim.exchange.day.times import time_text
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.gateways.codes import CAPACITIES, LIQUIDITY_CODES, cust_acct
from bxsim.exchange.matching.terms import BUY
from bxsim.exchange.oversight import reports
from bxsim.exchange.oversight.formats import Format, render
from bxsim.exchange.oversight.reports import Row

Report = Literal["obligations", "trades", "small-orders"]
Period = Literal["day", "month"]

_TRADE_COLUMNS: Final = (
    "time", "cross_id", "match_id", "series", "participant", "side", "quantity", "price", "capacity",
    "liquidity", "market", "order_id", "cl_ord_id", "cust_acct", "paragraph", "busted",
)  # fmt: skip
LIQUIDITIES: Final = {code: name for name, code in LIQUIDITY_CODES.items()}


def report(
    day: TradingDay, now: int, name: Report, form: Format, period: Period, participant: str | None
) -> Iterator[str]:
    if name == "trades":
        return render(
            _trades(day, participant), _TRADE_COLUMNS, form, from_clients=("cl_ord_id", "cust_acct")
        )
    record = day.oversight.record(now)
    if name == "small-orders":
        return render(reports.small_order_rows(record.volumes), reports.SMALL_ORDER_COLUMNS, form)
    tallies = [
        each
        for each in record.tallies
        if reports.is_month(each) == (period == "month") and participant in (None, each.participant)
    ]
    return render(reports.obligation_rows(tallies), reports.OBLIGATION_COLUMNS, form)


def _trades(day: TradingDay, participant: str | None) -> Iterator[Row]:
    """One row for each side of each execution."""
    trade_log = day.publisher.trade_log
    for cross_id in range(1, trade_log.last_cross_id + 1):
        for each in trade_log.cross(cross_id):
            if participant in (None, each.participant):
                cells = (
                    time_text(each.time),
                    cross_id,
                    each.match_id,
                    str(day.venue.all_instruments[each.instrument_id - 1].symbol),
                    each.participant,
                    "buy" if each.side == BUY else "sell",
                    each.quantity,
                    Decimal(each.price).scaleb(-2),
                    CAPACITIES[each.capacity],
                    LIQUIDITIES[each.liquidity],
                    each.market or None,
                    each.order_id or None,
                    each.cl_ord_id.decode().rstrip() or None,
                    cust_acct(each.clearing).decode().rstrip() or None,
                    each.paragraph or None,
                    cross_id in trade_log.busted,
                )
                yield dict(zip(_TRADE_COLUMNS, cells, strict=True))
