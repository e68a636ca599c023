"""Turns a caller's dollars and words into wire values, and coded values back into words."""

import operator
import re
from collections.abc import Mapping
from decimal import Decimal
from enum import Enum
from typing import Literal, SupportsIndex, TypeVar

from bxsim.protocol.fields import ZERO

Price = str | Decimal
Side = Literal["buy", "sell"]

_DOLLARS = re.compile(r"\$?(-?(?:\d+\.?\d*|\.\d+))", re.ASCII)
_T = TypeVar("_T")


def whole(quantity: object) -> int:
    """Takes any kind of integer, such as NumPy's."""
    if not isinstance(quantity, SupportsIndex):
        raise TypeError(f"quantity must be a whole number of contracts, not {quantity!r}")
    return operator.index(quantity)


def dollars(price: object, name: str = "price") -> Decimal:
    if isinstance(price, float):
        raise TypeError(f'{name} is a float, which cannot hold a price exactly: write "{price}" or a Decimal')
    if isinstance(price, SupportsIndex) and not isinstance(price, int):
        price = operator.index(price)
    if isinstance(price, bool) or not isinstance(price, str | Decimal | int):
        raise TypeError(f'{name} must be dollars as a str or Decimal, such as "1.10", not {price!r}')
    if isinstance(price, str):
        if match := _DOLLARS.fullmatch(price.strip()):
            return Decimal(match[1])
    elif Decimal(price).is_finite():
        return Decimal(price)
    raise ValueError(f"{name} must be in dollars, such as 1.10, not {price!r}")


def side_price(name: str, price: Price | None, size: int) -> Decimal:
    """The price of a quote's `bid` or `ask`. A side with size 0 is empty, and needs none."""
    if price is None and size:
        raise ValueError(f"{name}_size is {size}, but there is no {name} price")
    return ZERO if price is None else dollars(price, name)


def choose(name: str, word: str, choices: Mapping[str, _T]) -> _T:
    if not isinstance(word, str) or word.lower() not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {word!r}")
    return choices[word.lower()]


def in_words(values: type[Enum], code: object) -> str:
    """A coded value's name. One that this release does not know is given as it came."""
    try:
        return values(code).name.lower().replace("_", " ")
    except ValueError:
        return repr(code)
