"""The command line and the report."""

import os
import platform
from collections.abc import Sequence
from statistics import median
from typing import Annotated

import typer

from benchmarks import BenchmarkError
from benchmarks.book import Algorithm
from benchmarks.flow import Shape
from benchmarks.order_flow import OrderFlow
from benchmarks.servers import Clock


def main(
    operations: Annotated[
        int, typer.Option(min=1, max=5_000_000, help="Timed in each run.")
    ] = Shape.operations,
    classes: Annotated[int, typer.Option(min=1, max=10_000, help="Each has one series.")] = Shape.classes,
    resting: Annotated[int, typer.Option(min=1, max=1_000_000, help="Over all classes.")] = Shape.resting,
    algorithm: Algorithm = Shape.algorithm,
    subscribers: Annotated[int, typer.Option(min=0, max=200, help="Connections to the feeds.")] = 0,
    clock: Clock = Clock.RUNNING,
    runs: Annotated[int, typer.Option(min=1, max=100)] = 5,
    seed: int = Shape.seed,
) -> None:
    """Times an unthrottled order flow over OTTO, beside a bare uvloop server.

    The flow is 60% passive orders, 30% cancels and 10% marketable orders, all
    of one firm, on loopback. It leaves out quotes, away markets, the priority
    overlays and trade details. A run counts only if nothing is rejected and
    the traded total is the one that a model of the book expects.
    """
    case = OrderFlow(Shape(operations, classes, resting, algorithm, seed))
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    print(
        f"Order flow: {operations:,} operations, {classes} series, {algorithm}, "
        f"{case.flow.mean_resting:,.0f} resting on average, {case.flow.traded:,} contracts traded, "
        f"{subscribers} feed subscribers",
        flush=True,
    )
    exchange, floor = [], []
    try:
        for _ in range(runs):  # in turn, so that a change in the machine's load falls on both
            exchange.append(operations / case.on_exchange(clock, subscribers))
            floor.append(operations / case.on_floor())
    except BenchmarkError as error:
        raise SystemExit(f"The benchmark failed: {error}") from None
    _report("bxsim", exchange)
    _report("floor", floor)
    print(f"  ratio {median(exchange) / median(floor):>10.1%}")


def _report(name: str, rates: Sequence[float]) -> None:
    spread = f"median of {len(rates)}; {min(rates):,.0f} to {max(rates):,.0f}"
    print(f"  {name} {median(rates):>10,.0f} operations a second ({spread})")


if __name__ == "__main__":
    typer.run(main)
