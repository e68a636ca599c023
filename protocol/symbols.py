"""OCC option symbols, such as AAPL260116C00190000."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Literal, Self

import msgspec

__all__ = ["OptionSymbol"]

_SYMBOL = re.compile(r"([A-Z0-9]{1,6}) *(\d\d)(\d\d)(\d\d)([CP])(\d{8})", re.ASCII | re.IGNORECASE)


class OptionSymbol(msgspec.Struct, frozen=True, order=True, gc=False):
    """One series. Symbols sort by root, expiration, strike and then right."""

    root: str
    expiration: date
    strike: Decimal
    right: Literal["C", "P"]

    @classmethod
    def parse(cls, text: str) -> Self:
        """Reads a symbol in any case, with or without the spaces that pad the root to six characters."""
        fault = f"{text!r} is not an OCC symbol:"
        match = _SYMBOL.fullmatch(text.strip())
        if not match:
            raise ValueError(
                f"{fault} expected a root of 1 to 6 letters or digits, the expiration as YYMMDD, C or P, "
                "and the strike in thousandths of a dollar as 8 digits, as in AAPL260116C00190000"
            )
        root, year, month, day, right, digits = match.groups()
        try:
            expiration = date(2000 + int(year), int(month), int(day))
        except ValueError:
            raise ValueError(f"{fault} expected a date as YYMMDD, not {year}{month}{day}") from None
        if not int(digits):
            raise ValueError(f"{fault} expected a strike above zero")
        strike = Decimal(f"{digits[:5]}.{digits[5:].rstrip('0')}")
        return cls(root.upper(), expiration, strike, "C" if right in "Cc" else "P")

    def __str__(self) -> str:
        return f"{self.root}{_yymmdd(self.expiration)}{self.right}{_thousandths(self.strike)}"


@lru_cache(maxsize=1024)
def _yymmdd(expiration: date) -> str:
    if not 2000 <= expiration.year <= 2099:
        raise ValueError(f"an OCC symbol's expiration is from 2000 to 2099, not {expiration}")
    return f"{expiration:%y%m%d}"


@lru_cache(maxsize=16384)
def _thousandths(strike: Decimal) -> str:
    digits = f"{strike:09.3f}"
    if not 0 < strike < 100_000 or Decimal(digits) != strike:
        raise ValueError(f"an OCC symbol's strike is from 0.001 to 99999.999, in thousandths, not {strike}")
    return digits.replace(".", "")
