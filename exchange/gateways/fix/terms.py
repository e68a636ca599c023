"""Reads the fields of an order or a replace. The session layer has checked that each has its type's form."""

from datetime import date
from decimal import Decimal
from typing import Final

from bxsim.exchange.config import FixLoginConfig
from bxsim.exchange.gateways.codes import MAX_CENTS, MAX_QUANTITY, NO_CLEARING
from bxsim.exchange.gateways.instructions import Instructions, instructions
from bxsim.protocol.fix.checks import Rules
from bxsim.protocol.fix.encoding import field
from bxsim.protocol.fix.fields import named
from bxsim.protocol.fix.parsing import Fields, integer, parse, scaled
from bxsim.protocol.fix.texts import CancelRejectText, OrderText, OurText, Reason
from bxsim.protocol.symbols import OptionSymbol

# FIX's values as OTTO's letters. Good till time becomes IOC, and an opening-only order is an IOC of its own.
TIFS: Final = {b"0": b"D", b"1": b"G", b"2": b"I", b"3": b"I", b"4": b"F", b"6": b"I"}
ORDER_TYPES: Final = {b"1": b"M", b"2": b"L"}
SIDES: Final = {b"1": b"B", b"2": b"S"}
_STRATEGIES: Final = {b"DNR": b"N", b"FIND": b"K", b"SEEK": b"K", b"SRCH": b"H"}
_DEFAULT_STRATEGIES: Final = {name.decode().lower(): letter for name, letter in _STRATEGIES.items()}

_AUCTION_TAGS: Final = [9203, 9204, 9210, 9211, 9370, 9371, 9372, 9373]
_TEXTS: Final[dict[int, Reason]] = {
    55: OrderText.UNKNOWN_SYMBOL,
    167: OrderText.UNKNOWN_SYMBOL,
    201: OrderText.UNKNOWN_SYMBOL,
    439: OrderText.INVALID_CMTA_NUMBER,
}


class Refused(Exception):
    """A readable request cannot be carried out. The arguments are its Reason, and the tag at fault or 0."""


def refused(reason: Reason, tag: int = 0) -> Refused:
    return Refused(reason, tag)


def text_of(reason: Reason, tag: int) -> bytes:
    """Ours: a text that covers many faults also names the tag."""
    return reason.text + b": " + named(tag).encode() if tag else reason.text


def check_values(rules: Rules, fields: Fields) -> None:
    tag = rules.unacceptable(fields)
    if tag:
        raise refused(_TEXTS[tag]) if tag in _TEXTS else refused(OrderText.FEATURE_NOT_SUPPORTED, tag)
    for each in _AUCTION_TAGS:
        if each in fields:
            raise refused(OrderText.FEATURE_NOT_SUPPORTED, each)


def is_printable(text: bytes) -> bool:
    for at in range(len(text)):  # noqa: SIM110, which mypyc compiles to slower code
        if text[at] < 32 or text[at] > 126:
            return False
    return True


def series_key(fields: Fields) -> bytes:
    """Requests with the same key name the same series."""
    return b"%b|%b|%b|%b|%b|%b" % (
        fields.get(541, b""), fields.get(200, b""), fields.get(205, b""),
        fields[201], fields[202], fields[55],
    )  # fmt: skip


def series(fields: Fields) -> OptionSymbol | None:
    """None if the fields can name no series."""
    root, right, strike = fields[55], fields[201], fields[202]
    maturity, month, day = fields.get(541), fields.get(200), fields.get(205)
    digits = maturity or (month or b"") + (day or b"").zfill(2)
    if (month is not None and month != digits[:6]) or (day is not None and day.zfill(2) != digits[6:]):
        return None
    thousandths = scaled(strike, 3)
    if thousandths is None or right not in (b"0", b"1"):
        return None
    try:
        expiration = date(int(digits[:4]), int(digits[4:6]), int(digits[6:]))
    except ValueError:
        return None
    dollars = Decimal(thousandths).scaleb(-3)
    return OptionSymbol(root.decode("latin-1"), expiration, dollars, "C" if right == b"1" else "P")


def quantity(fields: Fields) -> int:
    contracts = integer(fields[38])
    if contracts > MAX_QUANTITY or (contracts < 0 and fields[38].isdigit()):
        raise refused(OrderText.UNACCEPTABLE_VOLUME)
    if contracts <= 0:
        raise refused(OrderText.INVALID_VOLUME)
    return contracts


def price(fields: Fields, terms: Instructions) -> int:
    """In cents. A market order may have no price but zero."""
    cents = scaled(fields.get(44, b"0"), 2)
    if cents is None or (cents != 0 if terms.market else not 0 < cents <= MAX_CENTS):
        raise refused(OrderText.INVALID_LIMIT_PRICE)
    return cents


def min_quantity(fields: Fields, contracts: int) -> int:
    if fields.get(18) == b"G":
        return contracts
    if 110 not in fields:
        return 0
    least = integer(fields[110])
    if not 0 <= least <= contracts:
        raise refused(OurText.INVALID_MIN_QUANTITY)
    return least


def order_terms(fields: Fields, has_minimum: bool, login: FixLoginConfig) -> Instructions:
    code = fields.get(59, b"0")
    tif = b"I" if has_minimum and code != b"4" else TIFS[code]
    strategy = _STRATEGIES.get(fields.get(76, b"")) or _DEFAULT_STRATEGIES[login.routing]
    if fields.get(76) == b"POST":
        if tif != b"D" or fields[40] != b"2" or 18 in fields:
            raise refused(OurText.INVALID_POST_ONLY)
        strategy = b"R" if login.post_only == "reprice" else b"C"
    elif tif not in (b"D", b"G"):
        strategy = b"N"
    return instructions(
        b"I" if fields.get(18) == b"f" else b"N",
        SIDES[fields[54]],
        ORDER_TYPES[fields[40]],
        tif,
        fields.get(47, b"C"),
        b"O" if code == b"2" and not has_minimum else b"N",
        b"L",
        1 if fields[77] == b"O" else 0,
        strategy,
    )


def replace_terms(fields: Fields, old: Instructions) -> Instructions:
    """A day or GTC order may become day, GTC or IOC. Any other keeps its time in force."""
    code = fields.get(59)
    tif = old.tif_code if code is None else TIFS[code]
    if code is not None:
        may_change = old.tif_code in (b"D", b"G") and tif != b"F"
        if (code == b"2") != (old.auction_type == b"O") or (tif != old.tif_code and not may_change):
            raise refused(CancelRejectText.CANCEL_TIF_MISMATCH)
    if old.post_only is not None and (tif != b"D" or fields[40] != b"2"):
        raise refused(OurText.INVALID_POST_ONLY)
    return old.replaced(ORDER_TYPES[fields[40]], tif, old.price_protection)


def check_clearing(fields: Fields, terms: Instructions) -> None:
    if 440 in fields:
        if not fields[440].isalnum():
            raise refused(OrderText.FEATURE_NOT_SUPPORTED, 440)
    elif terms.capacity_code in (b"M", b"O"):
        raise refused(OrderText.MISSING_ACCOUNT_ID)
    if 439 in fields and not fields[439].isdigit():
        raise refused(OrderText.INVALID_CMTA_NUMBER)


def free_text(fields: Fields, tag: int) -> bytes:
    text = fields.get(tag, b"")
    if not is_printable(text):
        raise refused(OrderText.FEATURE_NOT_SUPPORTED, tag)
    return text


def clearing(fields: Fields) -> bytes:
    """As far as OTTO's layout has room."""
    if 1 not in fields and 439 not in fields and 440 not in fields:
        return NO_CLEARING
    cmta = int(fields.get(439, b"0")).to_bytes(4)
    return cmta + fields.get(440, b"")[:4].ljust(4) + bytes(4) + fields.get(1, b"")[:10].ljust(10)


def echo(fields: Fields) -> bytes:
    """Of a request, or of a report that repeats it."""
    text = b"18=G\x01" if fields.get(18) == b"G" else b""
    if 440 in fields:
        text = field(440, fields[440]) + text
    return field(1, free_text(fields, 1)) + text if 1 in fields else text


def echo_with_account(old: bytes, account: bytes) -> bytes:
    return echo(parse(old) | {1: account})
