"""An option's symbol, as vendors write it."""

import datetime as dt
import re
from contextlib import suppress
from decimal import Decimal
from typing import Final, Literal

from bxsim.protocol.symbols import OptionSymbol

_PREFIX: Final = re.compile(r"^([A-Z]{1,6}:|US\.|[-.+$^@])+")  # O:, OPRA:, and the marks of brokers' screens
_ROOT: Final = r"(?P<root>[A-Z][A-Z0-9]{0,5}?|[A-Z]{1,4}[./][A-Z])"
_STRIKE: Final = r"(?P<strike>\d{1,5}(\.\d{1,3})?)"
_YMD: Final = r"(?P<year>\d\d)(?P<month>\d\d)(?P<day>\d\d)"
_FORMS: Final = tuple(
    re.compile(each, re.ASCII)
    for each in (
        rf"{_ROOT}[ _]*{_YMD}(?P<right>[CP])(?P<mills>\d{{8}})(-E)?",  # OCC's
        rf"{_ROOT} *{_YMD}(?P<right>[CP])(?!0\d){_STRIKE}",  # XYZ270115C102.5
        rf"{_ROOT}_(?P<month>\d\d)(?P<day>\d\d)(?P<year>\d\d)(?P<right>[CP]){_STRIKE}",  # XYZ_011527C102.5
        rf"{_ROOT}\|20{_YMD}\|{_STRIKE}W?(?P<right>[CP])",  # XYZ|20270115|102.50C
        # 27 Jan 102.50 (XYZ2715A102.5), where A to L are the months of calls, and M to X those of puts
        rf".*\({_ROOT}(?P<year>\d\d)(?P<day>\d\d)(?P<code>[A-X]){_STRIKE}(-\w)?\)",
    )
)


def option_symbol(cell: str) -> OptionSymbol | None:
    text = _PREFIX.sub("", cell.upper().replace("\xa0", " "))
    match = next(filter(None, (each.fullmatch(text) for each in _FORMS)), None)
    if match is None:
        return None
    parts = match.groupdict()
    right: Literal["C", "P"] = "P" if parts.get("right") == "P" or parts.get("code", "A") > "L" else "C"
    month = (ord(parts["code"]) - ord("A")) % 12 + 1 if "code" in parts else int(parts["month"])
    strike = Decimal(parts["mills"]).scaleb(-3) if "mills" in parts else Decimal(parts["strike"])
    with suppress(ValueError):
        expiration = dt.date(2000 + int(parts["year"]), month, int(parts["day"]))
        if strike:
            return OptionSymbol(re.sub("[./]", "", parts["root"]), expiration, strike, right)
    return None
