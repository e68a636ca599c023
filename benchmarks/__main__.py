"""The command line."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from benchmarks import BenchmarkError, builds, suite
from benchmarks.case import Sizes
from benchmarks.cases import CASES

_CASES = typer.Argument(metavar="CASE", help=f"All by default: {', '.join(CASES)}.", show_default=False)
_PYTHON = typer.Option(
    help="An interpreter with bxsim installed; repeat it for each build. This one by default."
)
_OPERATIONS = typer.Option(min=1, max=5_000_000, help="Operations, or quotes, timed in each run.")


def main(
    cases: Annotated[list[str] | None, _CASES] = None,
    runs: Annotated[int, typer.Option(min=1, max=100, help="Of each case on each build.")] = 5,
    python: Annotated[list[Path] | None, _PYTHON] = None,
    operations: Annotated[int, _OPERATIONS] = Sizes.operations,
    seed: int = Sizes.seed,
) -> None:
    """Measures bxsim on loopback, and holds each figure against its target.

    A case also runs what it is compared with. Its module in benchmarks/cases
    gives its method, and what it leaves out. The status is 1 if the work was
    not done as expected; a missed target is only reported.
    """
    for name in cases or ():
        if name not in CASES:
            raise typer.BadParameter(f"{name!r} is not one of {', '.join(CASES)}", param_hint="CASE")
    if sys.platform != "linux":
        raise SystemExit("The benchmarks need Linux: they read /proc and pin processes to a core.")
    try:
        found = [builds.find(each) for each in python or [Path(sys.executable)]]
        suite.run(cases or list(CASES), found, Sizes(operations=operations, seed=seed), runs)
    except BenchmarkError as error:
        raise SystemExit(f"The benchmark failed: {error}") from None


if __name__ == "__main__":
    typer.run(main)
