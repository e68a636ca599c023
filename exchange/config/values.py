"""Readers of single values, as people write them. Each returns the value or raises a Mistake."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from ipaddress import IPv4Address, ip_network

from bxsim.exchange.config.errors import Mistake, did_you_mean, show
from bxsim.protocol.fix.dialect import EXCHANGE_COMP_ID
from bxsim.protocol.symbols import OptionSymbol

_CENT = Decimal("0.01")
HIGHEST_PRICE = Decimal("99999.99")  # OTTO's limit, in whole cents
_YEARS = range(2000, 2100)  # an OCC symbol has two digits for the year

_WHOLE = re.compile(r"[+-]?(\d{1,20}|\d{1,3}(,\d{3}){1,6})", re.ASCII)
_COMMA_EITHER_WAY = re.compile(r"[1-9]\d{0,2},\d{3}", re.ASCII)
_DECIMAL_POINT = re.compile(r"-?((\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+)", re.ASCII)
_DECIMAL_COMMA = re.compile(r"-?(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})", re.ASCII)
_DAY_MONTH = re.compile(r"(\d\d?)[-/. ]+([a-z]{3,9})[-/., ]+(\d{4})", re.ASCII | re.IGNORECASE)
_MONTH_DAY = re.compile(r"([a-z]{3,9})[. ]+(\d\d?),? +(\d{4})", re.ASCII | re.IGNORECASE)
_MIDNIGHT = re.compile(r"[T ]00?:00(:00(\.0+)?)?$")  # which a spreadsheet appends to a date
_MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october",
    "november", "december",
)  # fmt: skip
_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:\.(\d{1,6}))?)? *([ap]m)?", re.ASCII | re.IGNORECASE)
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


def _expected(what: str, value: object) -> Mistake:
    return Mistake(f"expected {what}, got {show(value)}")


@dataclass(frozen=True)
class Whole:
    """A whole number in a range. `too_low` and `too_high` say where each bound comes from."""

    least: int
    most: int
    too_low: str = ""
    too_high: str = ""

    def __call__(self, value: object) -> int:
        what = f"a whole number from {self.least:,} to {self.most:,}"
        number = _number(value)
        if isinstance(value, str) and _WHOLE.fullmatch(value.strip()):
            number = Decimal(value.replace(",", ""))
        if number is None:
            raise _expected(what, value)
        reason = self.too_low if number < self.least else self.too_high if number > self.most else ""
        if reason:
            raise Mistake(f"expected {what}, got {show(value)}: {reason}")
        if not self.least <= number <= self.most or number != int(number):
            raise _expected(what, value)
        return int(number)


@dataclass(frozen=True)
class Dollars:
    """An amount in whole cents, from a number or from text such as "$1,250.00" or "48,50"."""

    least: Decimal = _CENT

    def __call__(self, value: object) -> Decimal:
        amount = written_amount(value) if isinstance(value, str) else _number(value)
        if amount is None:
            raise _expected('an amount in dollars, such as "1.25"', value)
        if not self.least <= amount <= HIGHEST_PRICE:
            raise _expected(f"an amount from {self.least} to {HIGHEST_PRICE:,}", value)
        if amount != amount.quantize(_CENT):
            raise _expected("whole cents", value)
        return abs(amount.quantize(_CENT))


def _number(value: object) -> Decimal | None:
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal):
        return None
    if isinstance(value, int):
        return Decimal(max(-(10**30), min(value, 10**30)))  # converting is quadratic in the digits
    # A float comes only from data that another parser made; its text is the digits that were written.
    number = Decimal(str(value))
    return number if number.is_finite() else None


def written_amount(value: str) -> Decimal | None:
    text = value.strip()
    if _COMMA_EITHER_WAY.fullmatch(text):
        raise Mistake(
            f"{show(value)} is ambiguous, as the comma may mark thousands or decimals; "
            f'write "{text.replace(",", "")}" or "{text.replace(",", ".")}"'
        )
    text = text.removeprefix("$").lstrip()
    if _DECIMAL_POINT.fullmatch(text):
        return Decimal(text.replace(",", ""))
    if _DECIMAL_COMMA.fullmatch(text):
        return Decimal(text.replace(".", "").replace(",", "."))
    return None


@dataclass(frozen=True)
class Name:
    """An identifier, as wide as the wire field that carries it. Its letter case is kept."""

    width: int
    characters: str = "[!-~]"
    described: str = "printable ASCII characters with no spaces"

    def __call__(self, value: object) -> str:
        name = text(value)
        if not re.fullmatch(f"{self.characters}{{1,{self.width}}}", name):
            raise _expected(f"1 to {self.width} {self.described}", value)
        return name


_ROOT = Name(5, "[A-Za-z0-9]", "letters or digits (OTTO's directory has room for no more)")


def class_symbol(value: object) -> str:
    return _ROOT(value).upper()


def underlying_symbol(value: object) -> str:
    return Name(13, "[A-Za-z0-9./-]", "letters, digits, ., / or - (OTTO's directory has room for no more)")(
        value
    ).upper()


def root_and_underlying(ticker: str) -> tuple[str, str] | None:
    """BRK.B, BRK/B and BRK-B are the underlying BRK.B, whose root is BRKB. An index may have a ^ or a $."""
    match = re.fullmatch(r"[$^_]?([A-Z0-9]+)(?:[./ -]([A-Z]))?", ticker.upper())
    if match is None or len(root := match[1] + (match[2] or "")) > _ROOT.width:
        return None
    return root, f"{match[1]}.{match[2]}" if match[2] else root


def volatility(value: object) -> Decimal:
    number = written_amount(value) if isinstance(value, str) else _number(value)
    if number is None or not 0 < number <= 20:
        raise _expected("a fraction above 0 and up to 20, such as 0.25 for 25% a year", value)
    return number


def series_symbol(value: object) -> str:
    """An OCC symbol, unpadded."""
    try:
        return str(OptionSymbol.parse(text(value)))
    except ValueError as error:
        raise Mistake(str(error)) from None


def open_interest(value: object) -> dict[str, int]:
    """Contracts by OCC symbol."""
    if not isinstance(value, Mapping):
        raise _expected("a table such as { XYZ270115C00100000 = 25 }", value)
    found: dict[str, int] = {}
    for key, contracts in value.items():
        try:
            symbol = series_symbol(key)
            if symbol in found:
                raise Mistake(f"{symbol} is already given")
            found[symbol] = Whole(0, 2**32 - 1)(contracts)
        except Mistake as mistake:
            raise Mistake(mistake.problem, str(key)) from None
    return found


def password(value: object) -> str:
    """No message from here may show the value."""
    if not isinstance(value, str):
        raise Mistake("expected text in quotes")
    if not re.fullmatch("[ -~]{1,10}", value) or value != value.strip():
        raise Mistake("expected a password of 1 to 10 printable ASCII characters, with no space at an end")
    return value


def text(value: object) -> str:
    if not isinstance(value, str):
        raise _expected("text in quotes", value)
    return value.strip()


def word(value: object, choices: Sequence[str]) -> str:
    """One of `choices`, whatever its case and separators: "Pro-Rata" is "pro_rata"."""
    written = re.sub(r"[-/ ]", "_", value.strip().lower()) if isinstance(value, str) else ""
    if written in choices:
        return written
    listed = ", ".join(f'"{choice}"' for choice in choices)
    raise Mistake(f"expected one of {listed}, got {show(value)}{did_you_mean(written, choices)}")


def flag(value: object) -> bool:
    if isinstance(value, bool):
        return value
    if isinstance(value, str) and value.strip().lower() in _FLAGS:
        return _FLAGS[value.strip().lower()]
    raise _expected("true or false", value)


def date(value: object, years: range = _YEARS) -> dt.date:
    day = _written_date(_MIDNIGHT.sub("", value.strip())) if isinstance(value, str) else value
    if isinstance(day, dt.datetime):
        raise _expected("a date with no time of day, such as 2026-12-21", value)
    if not isinstance(day, dt.date):
        raise _expected("a date, such as 2026-12-21", value)
    if day.year not in years:
        raise _expected(f"a date in the years {years[0]} to {years[-1]}", value)
    return day


def past_date(value: object) -> dt.date:
    return date(value, range(1900, _YEARS.stop))


def _written_date(written: str) -> dt.date | None:
    readings = []
    if match := _YEAR_FIRST.fullmatch(written):
        readings = [match.group(1, 2, 3)]
    elif match := _YEAR_LAST.fullmatch(written):
        readings = [match.group(3, 1, 2), match.group(3, 2, 1)]
    elif match := _DAY_MONTH.fullmatch(written):
        readings = [(match[3], _month_number(match[2]), match[1])]
    elif match := _MONTH_DAY.fullmatch(written):
        readings = [(match[3], _month_number(match[1]), match[2])]
    days = set()
    for year, month, day in readings:
        with suppress(ValueError):
            days.add(dt.date(int(year), int(month), int(day)))
    if len(days) > 1:
        raise Mistake(f"{show(written)} is ambiguous; write {min(days)} or {max(days)}")
    return days.pop() if days else None


def _month_number(name: str) -> str:
    return str(next((number for number, each in enumerate(_MONTHS, 1) if each.startswith(name.lower())), 0))


def time(value: object) -> dt.time:
    moment = _written_time(value.strip()) if isinstance(value, str) else value
    if not isinstance(moment, dt.time) or moment.tzinfo is not None:
        raise _expected('a time of day in Eastern Time with no offset, such as "09:30:00"', value)
    return moment


def _written_time(written: str) -> dt.time | None:
    match = _TIME.fullmatch(written)
    if not match:
        return None
    hour, minute, second = (int(part or 0) for part in match.group(1, 2, 3))
    if half := match[5]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if half.lower() == "pm" else 0)
    try:
        return dt.time(hour, minute, second, int((match[4] or "").ljust(6, "0")))
    except ValueError:
        return None


def ipv4_address(value: object) -> str:
    try:
        return str(IPv4Address(text(value)))
    except ValueError:
        raise Mistake(f'expected an IPv4 address such as "127.0.0.1", got {show(value)}') from None


def network(value: object) -> str:
    try:
        return str(ip_network(text(value), strict=False))
    except ValueError:
        raise _expected('an address or a network, such as "10.1.2.3" or "10.0.0.0/8"', value) from None


def comp_id(value: object) -> str:
    name = text(value)
    if not re.fullmatch("[!-~]{4,6}", name):
        raise _expected("4 to 6 printable ASCII characters with no spaces", value)
    if name == EXCHANGE_COMP_ID:
        raise Mistake(f"{EXCHANGE_COMP_ID} is the exchange's own CompID: give the firm's SenderCompID")
    return name
