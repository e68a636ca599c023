"""Reads a message's fields, and the numbers in them. Prices are scaled integers, never floats."""

from typing import Final

from bxsim.protocol.fix.tags import LENGTH_OF, SOH

Fields = dict[int, bytes]

NO_TAG: Final = 0  # stands for a field that has no tag number, or no `=`
MAX_INTEGER: Final = 2**31 - 1  # the most that other engines can read back
MAX_DECIMAL_LENGTH: Final = 32

_IS_DATA: Final = bytes([tag in LENGTH_OF for tag in range(max(LENGTH_OF) + 1)])


def parse(
    data: bytes, flawed: list[int] | None = None, every: list[tuple[int, bytes]] | None = None
) -> Fields:
    """The fields of a message or of a bare body, in any order. Takes any bytes.

    An empty value is kept, and so is the first value of a repeated tag. `flawed` collects the tags that
    repeat, and NO_TAG for each field without a tag number. `every` collects all the fields in order.
    """
    if not data.endswith(SOH):
        data += SOH
    fields: Fields = {}
    size = len(data)
    count = 0
    at = 0
    while at < size:
        first = at
        tag = 0
        byte = data[at]
        while 48 <= byte <= 57 and at - first < 9:
            tag = tag * 10 + byte - 48
            at += 1
            byte = data[at]
        start = at + 1
        if byte != 61 or tag == 0:
            tag = NO_TAG
            start = first
        elif tag < len(_IS_DATA) and _IS_DATA[tag]:
            # Without a length that fits, a data field ends at the next delimiter like any other.
            end = start + integer(fields.get(LENGTH_OF[tag], b""))
            if start < end < size and data[end] == 1:
                at = end
        while data[at] != 1:
            at += 1
        value = data[start:at]
        at += 1
        if tag != NO_TAG:
            fields.setdefault(tag, value)
        if len(fields) > count:
            count += 1
        elif flawed is not None:
            flawed.append(tag)
        if every is not None:
            every.append((tag, value))
    return fields


def integer(value: bytes) -> int:
    """A whole number written in digits only, up to MAX_INTEGER. Anything else gives -1."""
    size = len(value)
    if size == 0 or size > MAX_DECIMAL_LENGTH:
        return -1
    number = 0
    for at in range(size):
        digit = value[at] - 48
        if digit < 0 or digit > 9:
            return -1
        number = number * 10 + digit
    return number if number <= MAX_INTEGER else -1


def is_decimal(value: bytes) -> bool:
    """Whether this is FIX's float: digits, with an optional point and minus sign."""
    size = len(value)
    if size == 0 or size > MAX_DECIMAL_LENGTH:
        return False
    first = 1 if value[0] == 45 else 0
    points = 0
    for at in range(first, size):
        byte = value[at]
        if byte == 46:
            points += 1
        elif byte < 48 or byte > 57:
            return False
    return points <= 1 and size > first + points


def scaled(value: bytes, places: int) -> int | None:
    """A decimal as a whole number of units of `places` places: with 2, `1.1` and `001.100000` both give 110.

    None if it is no decimal, or is finer than that.
    """
    if not is_decimal(value):
        return None
    negative = value[0] == 45
    units = 0
    after_point = False
    for at in range(1 if negative else 0, len(value)):
        byte = value[at]
        if byte == 46:
            after_point = True
        elif not after_point or places > 0:
            units = units * 10 + byte - 48
            if after_point:
                places -= 1
        elif byte != 48:
            return None
    for _ in range(places):
        units *= 10
    return -units if negative else units
