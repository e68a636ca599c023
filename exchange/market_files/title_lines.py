"""What the lines above a chain's header say of its underlying."""

import datetime as dt
import re
from contextlib import suppress
from decimal import Decimal
from typing import Final, NamedTuple

from bxsim.exchange.config import values
from bxsim.exchange.config.cells import DecimalMark, NumberStyle
from bxsim.exchange.config.date_cells import DateOrder, DateStyle
from bxsim.exchange.config.errors import Mistake
from bxsim.exchange.config.sheet import Sheet

_PRICE: Final = re.compile(r"(?:last(?: price| sale)?|spot|underlying price|price)\s*(?:[:=]\s*(.*))?", re.I)
_NAMED: Final = re.compile(
    r"([$^]?[A-Z][A-Z./]{0,5}) \(.+\)"
)  # XYZ (Its name), with the price in the next cell
_DATE: Final = re.compile(
    r"\b([a-z]{3,9}\.? \d\d?,? \d{4}|\d\d?[ -][a-z]{3,9}[ -]\d{4}|\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})",
    re.I,
)


class Title(NamedTuple):
    symbol: str | None
    price: Decimal | None
    date: dt.date | None


def read_title(sheet: Sheet, decimal: DecimalMark | None, date_order: DateOrder | None) -> Title:
    """What is missing or unclear is None, and is then asked for."""
    symbol = price = date = None
    for row in sheet.above:
        for cell, following in zip(row, [*row[1:], ""], strict=False):
            named, labelled = _NAMED.fullmatch(cell), _PRICE.fullmatch(cell)
            symbol = symbol or (named[1] if named else None)
            if price is None and (named or labelled):
                written = (labelled and labelled[1]) or following
                with suppress(Mistake):
                    price = NumberStyle(sheet.delimiter, [written], decimal).number(written)
        line = " ".join(row)
        if date is None and "expir" not in line.lower() and (match := _DATE.search(line)):
            with suppress(Mistake):
                date = DateStyle([match[1]], date_order).date(match[1])
    if price is not None and not Decimal("0.01") <= price <= values.HIGHEST_PRICE:
        price = None
    return Title(symbol, price and round(price, 2), date)
