"""Whether a message can be read: the faults that get a Reject (3). An unsupported tag is ignored."""

import re
from typing import Final, NamedTuple

from bxsim.protocol.fix import tags
from bxsim.protocol.fix.dialect import Dialect, Use
from bxsim.protocol.fix.fields import FIELDS, Type, named, shown
from bxsim.protocol.fix.parsing import NO_TAG, Fields, integer, is_decimal

# SessionRejectReason (373)
INVALID_TAG_NUMBER: Final = 0
REQUIRED_TAG_MISSING: Final = 1
TAG_WITHOUT_VALUE: Final = 4
VALUE_OUT_OF_RANGE: Final = 5
INCORRECT_FORMAT: Final = 6
COMP_ID_PROBLEM: Final = 9
SENDING_TIME_PROBLEM: Final = 10
INVALID_MSG_TYPE: Final = 11

# What is checked of a value. 0 is for a tag that is ignored.
_TEXT: Final = 1
_CHAR: Final = 2
_BOOLEAN: Final = 3
_INT: Final = 4
_DECIMAL: Final = 5
_DATE: Final = 6
_MONTH: Final = 7
_DAY: Final = 8
_TIMESTAMP: Final = 9
_FORMS: Final = {
    Type.CHAR: (_CHAR, "one character"),
    Type.BOOLEAN: (_BOOLEAN, "Y or N"),
    Type.INT: (_INT, "a whole number"),
    Type.QTY: (_DECIMAL, "a number"),
    Type.PRICE: (_DECIMAL, "a decimal number"),
    Type.DATE: (_DATE, "a date as YYYYMMDD"),
    Type.MONTH: (_MONTH, "a month as YYYYMM"),
    Type.DAY: (_DAY, "a day as DD"),
    Type.TIMESTAMP: (_TIMESTAMP, "a time as YYYYMMDD-HH:MM:SS"),
}
_TIME: Final = re.compile(rb"\d{8}-\d\d:\d\d:\d\d(?:\.\d{1,12})?")
# The framer and the session have read these, and a client's SendingTime is not checked.
_ANY_TEXT: Final = (tags.BODY_LENGTH, tags.MSG_SEQ_NUM, tags.SENDING_TIME)
_MATURITY_DATE: Final = 541
_MATURITY_MONTH: Final = 200
_MATURITY_DAY: Final = 205
_ORD_TYPE: Final = 40
_PRICE: Final = 44
_REQUIRED: Final = 16  # added to a form


class Fault(NamedTuple):
    tag: int | None  # RefTagID (371)
    reason: int | None  # SessionRejectReason (373); FIX 4.2 has none for a repeated tag
    text: str


def missing(tag: int, why: str = "") -> Fault:
    return Fault(tag, REQUIRED_TAG_MISSING, f"{named(tag)} is missing{why}")


class Rules:
    """The checks of one type of message."""

    def __init__(self, uses: tuple[Use, ...], is_request: bool) -> None:
        read = [use for use in uses if use.need != "-"]
        self._required = [use.tag for use in read if use.need == "Y"]
        self._limited = [FIELDS[use.tag] for use in read if FIELDS[use.tag].values or FIELDS[use.tag].length]
        forms = bytearray(max([use.tag for use in read]) + 1)
        for use in read:
            kind = FIELDS[use.tag].type
            form = _FORMS[kind][0] if kind in _FORMS and use.tag not in _ANY_TEXT else _TEXT
            forms[use.tag] = form + (_REQUIRED if use.need == "Y" else 0)
        self._forms = bytes(forms)  # by tag
        self._has_series = is_request and self._reads(_MATURITY_DATE)
        self._has_price = is_request and self._reads(_PRICE)

    def fault(self, fields: Fields, flawed: list[int]) -> Fault | None:
        """The first fault of a message, given what `parse` made of it."""
        for tag in flawed:
            if tag == NO_TAG:
                return Fault(None, INVALID_TAG_NUMBER, "a field does not begin with a tag number and '='")
            if self._reads(tag):
                return Fault(tag, None, f"{named(tag)} appears more than once")
        forms = self._forms
        required = 0
        for tag, value in fields.items():
            form = forms[tag] if tag < len(forms) else 0
            if form == 0:
                continue
            if form > _REQUIRED:
                form -= _REQUIRED
                required += 1
            if len(value) == 0:
                return Fault(tag, TAG_WITHOUT_VALUE, f"{named(tag)} has no value")
            if form != _TEXT and not _has_form(value, form):
                expected = _FORMS[FIELDS[tag].type][1]
                return Fault(tag, INCORRECT_FORMAT, f"{named(tag)} must be {expected}, not {shown(value)}")
        if required < len(self._required):
            return missing(next(tag for tag in self._required if tag not in fields))
        if self._has_series and _MATURITY_DATE not in fields:
            if _MATURITY_MONTH not in fields:
                return missing(_MATURITY_MONTH if _MATURITY_DAY in fields else _MATURITY_DATE)
            if _MATURITY_DAY not in fields:
                return missing(_MATURITY_DAY)
        if self._has_price and _PRICE not in fields and fields[_ORD_TYPE] == b"2":
            return missing(_PRICE, " from a limit order")
        return None

    def unacceptable(self, fields: Fields) -> int:
        """The first tag of a readable request whose value is not listed or is too long, or 0.

        That is no fault of the session: the request gets an Execution Report or an Order Cancel Reject.
        """
        for field in self._limited:
            value = fields.get(field.tag)
            if value is not None and (
                value not in field.values if field.values else len(value) > field.length
            ):
                return field.tag
        return 0

    def _reads(self, tag: int) -> bool:
        return tag < len(self._forms) and self._forms[tag] != 0


def is_timestamp(value: bytes) -> bool:
    return _TIME.fullmatch(value) is not None


def _has_form(value: bytes, form: int) -> bool:
    size = len(value)
    if form == _CHAR:
        return size == 1 and 32 < value[0] < 127
    if form == _DECIMAL:
        return is_decimal(value)
    if form == _INT:
        return integer(value[1:] if value[0] == 45 else value) >= 0
    if form == _BOOLEAN:
        return value in (b"Y", b"N")
    if form == _TIMESTAMP:
        return is_timestamp(value)
    return (size == 8 if form == _DATE else size == 6 if form == _MONTH else size <= 2) and integer(
        value
    ) >= 0


_made: Final[dict[tuple[Dialect, str], dict[bytes, Rules]]] = {}


def rules(dialect: Dialect, sender: str) -> dict[bytes, Rules]:
    """The checks for each type of message that the `client` or the `server` may send."""
    if (dialect, sender) not in _made:
        _made[dialect, sender] = {
            layout.code: Rules(dialect.header + layout.uses, layout.sender == "client")
            for layout in dialect.messages
            if layout.sender in (sender, "both")
        }
    return _made[dialect, sender]
