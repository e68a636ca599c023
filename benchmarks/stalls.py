"""`python -m benchmarks.stalls`."""

import gc
import multiprocessing
from collections.abc import Iterator
from typing import Annotated

import typer
import uvloop

from benchmarks import BenchmarkError
from benchmarks.book import Algorithm
from benchmarks.stall_inputs import INPUTS
from benchmarks.timed_venue import Timing, timed_venue

MOST_GROWTH = 15
LONGEST_HOLD = 1.0
_TOO_SHORT = 0.005  # seconds, below which a ratio is noise


def main(
    only: Annotated[str, typer.Argument(help="Only the inputs whose name holds this text.")] = "",
    resting: Annotated[int, typer.Option(min=16, max=10_000, help="In the smaller book.")] = 2000,
    runs: Annotated[int, typer.Option(min=1, max=20)] = 3,
) -> None:
    """Times each kind of input with many orders at one price, and with ten times as many.

    The whole venue runs in one process, with its journal and both feeds. The
    cost is the processor's time for the input, and the hold is the longest
    that the event loop, and so every other firm, had to wait during it.
    """
    print(f"The least of {runs}, in ms: cost with {resting:,} and with {10 * resting:,}, growth, and hold")
    try:
        for line in measure(only, resting, runs):
            print(line, flush=True)
    except BenchmarkError as error:
        raise SystemExit(f"The benchmark failed: {error}") from None


def measure(only: str, resting: int, runs: int) -> Iterator[str]:
    for name in INPUTS:
        for algorithm in Algorithm if only in name else ():
            small, large = (_least(name, algorithm, count, runs) for count in (resting, 10 * resting))
            for part, (cost, hold) in large.items():
                growth = cost / max(small[part].cost, _TOO_SHORT)
                missed = "  MISSED" if growth > MOST_GROWTH or hold > LONGEST_HOLD else ""
                figures = (
                    f"{small[part].cost * 1000:7.1f} {cost * 1000:7.1f} {growth:5.1f}x {hold * 1000:7.1f}"
                )
                yield f"  {f'{name} {part}':<58} {algorithm:<10} {figures}{missed}"


def _once(name: str, algorithm: Algorithm, resting: int) -> dict[str, Timing]:
    async def run() -> dict[str, Timing]:
        async with timed_venue(algorithm) as venue:
            await INPUTS[name](venue, resting)
            return venue.timings

    gc.set_threshold(50_000, 20, 20)  # as `bxsim serve` does
    gc.freeze()
    return uvloop.run(run())


def _least(name: str, algorithm: Algorithm, resting: int, runs: int) -> dict[str, Timing]:
    """Each run has a new process, so that none is charged for the memory of those before it."""
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        samples = [pool.apply(_once, (name, algorithm, resting)) for _ in range(runs)]
    return {
        part: Timing(min(each[part].cost for each in samples), min(each[part].hold for each in samples))
        for part in samples[0]
    }


if __name__ == "__main__":
    typer.run(main)
