"""The cases, by their names on the command line, in the order in which they run."""

from collections.abc import Callable

from benchmarks.case import Row, Sizes
from benchmarks.cases import (
    deep_book,
    engine,
    fix,
    many_classes,
    memory,
    one_series,
    pro_rata,
    quotes,
    round_trip,
    start,
    subscribers,
)

CASES: dict[str, Callable[[Sizes], list[Row]]] = {
    "order-flow": one_series.rows,
    "fix": fix.rows,
    "classes": many_classes.rows,
    "resting": deep_book.rows,
    "quotes": quotes.rows,
    "pro-rata": pro_rata.rows,
    "subscribers": subscribers.rows,
    "round-trip": round_trip.rows,
    "engine": engine.rows,
    "start": start.rows,
    "memory": memory.rows,
}
