"""The cases, by their names on the command line, in the order in which they run."""

from collections.abc import Callable

from benchmarks.case import Row, Sizes
from benchmarks.cases import (
    deep_book,
    many_classes,
    one_series,
    pro_rata,
    quotes,
    round_trip,
    subscribers,
)

CASES: dict[str, Callable[[Sizes], list[Row]]] = {
    "order-flow": one_series.rows,
    "classes": many_classes.rows,
    "resting": deep_book.rows,
    "quotes": quotes.rows,
    "pro-rata": pro_rata.rows,
    "subscribers": subscribers.rows,
    "round-trip": round_trip.rows,
}
