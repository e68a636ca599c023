"""OCC option symbols, such as AAPL260116C00190000."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Literal, Self

import msgspec

__all__ = ["OptionSymbol"]

_ROOT = re.compile(r"([A-Z0-9]{1,6}) *", re.ASCII | re.IGNORECASE)
_SYMBOL = re.compile(_ROOT.pattern + r"(\d{6})([CP])(\d{8})", _ROOT.flags)


class OptionSymbol(msgspec.Struct, frozen=True, order=True, gc=False):
    """One series. Symbols sort by root, expiration, strike and then right."""

    root: str
    expiration: date
    strike: Decimal
    right: Literal["C", "P"]

    @classmethod
    def parse(cls, text: str) -> Self:
        """Reads a symbol in any case, with or without the spaces that pad the root to six characters."""
        root, terms = _root(text[:-15]), _terms(text[-15:])
        if root is None or terms is None:
            return cls(*_parts(text))
        return cls(root, *terms)

    def __str__(self) -> str:
        return f"{self.root}{_yymmdd(self.expiration)}{self.right}{_thousandths(self.strike)}"


def _parts(text: str) -> tuple[str, date, Decimal, Literal["C", "P"]]:
    fault = f"{text!r} is not an OCC symbol:"
    match = _SYMBOL.fullmatch(text.strip())
    if not match:
        raise ValueError(
            f"{fault} expected a root of 1 to 6 letters or digits, the expiration as YYMMDD, C or P, "
            "and the strike in thousandths of a dollar as 8 digits, as in AAPL260116C00190000"
        )
    root, yymmdd, right, digits = match.groups()
    try:
        expiration = _expiration(yymmdd)
    except ValueError:
        raise ValueError(f"{fault} expected a date as YYMMDD, not {yymmdd}") from None
    if not int(digits):
        raise ValueError(f"{fault} expected a strike above zero")
    return root.upper(), expiration, _strike(digits), "C" if right in "Cc" else "P"


# A market's series have few roots, expirations and strikes. Each is read once, and the series share it.


@lru_cache(maxsize=1024)
def _root(head: str) -> str | None:
    return head.rstrip().upper() if _ROOT.fullmatch(head) else None


@lru_cache(maxsize=65536)
def _terms(tail: str) -> tuple[date, Decimal, Literal["C", "P"]] | None:
    try:
        return _parts(f"A{tail}")[1:] if len(tail) == 15 and tail[-1].isdigit() else None
    except ValueError:
        return None


@lru_cache(maxsize=1024)
def _expiration(yymmdd: str) -> date:
    return date(2000 + int(yymmdd[:2]), int(yymmdd[2:4]), int(yymmdd[4:]))


@lru_cache(maxsize=16384)
def _strike(digits: str) -> Decimal:
    return Decimal(f"{digits[:5]}.{digits[5:].rstrip('0')}")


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
