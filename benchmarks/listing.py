"""Times `bxsim series list` on a universe in a CSV file: python -m benchmarks.listing"""

import json
import os
import platform
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Annotated

import typer

_PROGRAMS = ("weekly leaps", "weekly leaps one_dollar", "weekly leaps two_fifty")
_CONFIG = '[venue]\ndate = 2026-12-21\nclasses_csv = "classes.csv"\n'


def main(
    classes: Annotated[int, typer.Option(min=1, max=1000)] = 500,
    runs: Annotated[int, typer.Option(min=1, max=100)] = 5,
    seed: int = 1,
) -> None:
    """Times the whole command, from the start of Python to the last byte of JSON in a file.

    Every class has weeklies and LEAPS, one in ten is an ETF with quarterlies
    too, and prices are spread from $5 to $600, evenly on a logarithmic scale.
    """
    with tempfile.TemporaryDirectory(prefix="bxsim-bench-") as name:
        config, output = Path(name, "venue.toml"), Path(name, "series.json")
        config.write_text(_CONFIG)
        Path(name, "classes.csv").write_text(_universe(classes, random.Random(seed)))
        seconds = [_timed(config, output) for _ in range(runs)]
        series = json.loads(output.read_bytes())
    if len({each["underlying"] for each in series}) != classes:
        raise SystemExit("The benchmark failed: a class has no series")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    print(
        f"Listing: {classes} classes, {len(series):,} series in {median(seconds):.2f} s "
        f"(median of {runs}; {min(seconds):.2f} to {max(seconds):.2f})"
    )


def _universe(classes: int, chance: random.Random) -> str:
    rows = ["symbol,kind,price,volume,programs,selected_elsewhere"]
    for number in range(classes):
        price = 5 * 120 ** chance.random()
        programs = chance.choice(_PROGRAMS if price < 50 else _PROGRAMS[::2])
        kind, programs = ("stock", programs) if number % 10 else ("etf", "weekly leaps quarterly")
        rows.append(f"C{number},{kind},{price:.2f},{chance.randrange(10_000)},{programs},yes")
    return "\n".join(rows)


def _timed(config: Path, output: Path) -> float:
    command = [
        sys.executable,
        "-m",
        "bxsim.exchange.cli",
        "series",
        "list",
        "--config",
        str(config),
        "--format",
        "json",
    ]
    with output.open("wb") as file:
        began = time.perf_counter()
        finished = subprocess.run(
            command, stdout=file, cwd=Path(__file__).parents[1], timeout=120, check=False
        )
    if finished.returncode:
        raise SystemExit(f"The benchmark failed: the command exited with {finished.returncode}")
    return time.perf_counter() - began


if __name__ == "__main__":
    typer.run(main)
