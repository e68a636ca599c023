"""Between dollars, as people write them, and the whole cents in which a day counts."""

from decimal import Decimal


def cents(dollars: Decimal) -> int:
    return int(dollars * 100)


def dollars(cents: int) -> str:
    return f"{cents // 100}.{cents % 100:02}"
