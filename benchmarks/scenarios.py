"""Times the built-in scenarios from an installed wheel: `python -m benchmarks.scenarios`."""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Annotated

import typer

from benchmarks import BenchmarkError

CHECKOUT = Path(__file__).parents[1]
TARGET_SECONDS = 30

_SOURCES = ("bxsim", "setup.py", "pyproject.toml", "README.md", "LICENSE")  # links are followed
_TIME_LIMIT = 300  # seconds, for any one command


def main(runs: Annotated[int, typer.Option(min=1, max=100)] = 5) -> None:
    """Builds a wheel, installs it in a new environment and times `bxsim scenario run` there.

    The time is the whole process's. Two more runs must print the same decoded messages.
    """
    with tempfile.TemporaryDirectory(prefix="bxsim-benchmark-") as name:
        folder = Path(name)
        try:
            command: list[str | Path] = [_install(folder), "scenario", "run"]
            seconds = []
            for _ in range(runs):
                began = perf_counter()
                summary = _run(command, folder).splitlines()[-1]
                seconds.append(perf_counter() - began)
            first, second = (_run([*command, "--messages"], folder) for _ in range(2))
            if first != second:
                raise BenchmarkError("two runs printed different messages")
        except BenchmarkError as error:
            raise SystemExit(f"The benchmark failed: {error}") from None
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    print(f"Scenarios: {summary}; {first.count(' < '):,} messages received, the same in two runs")
    spread = f"median of {runs}; {min(seconds):.1f} to {max(seconds):.1f}"
    print(f"  {median(seconds):.1f} seconds ({spread}), against a target of {TARGET_SECONDS}")
    if median(seconds) >= TARGET_SECONDS:
        raise SystemExit("The target is missed.")


def _install(folder: Path) -> Path:
    """From a copy, since a build leaves files behind, and an earlier build's would get into the wheel."""
    source, programs = folder / "source", folder / "venv" / "bin"
    source.mkdir()
    for name in _SOURCES:
        (shutil.copytree if (CHECKOUT / name).is_dir() else shutil.copy)(CHECKOUT / name, source / name)
    _run([sys.executable, "-m", "venv", programs.parent], folder)
    _run([programs / "pip", "wheel", "--no-deps", source], folder)
    _run([programs / "pip", "install", "-c", CHECKOUT / "constraints.txt", *folder.glob("*.whl")], folder)
    shutil.rmtree(source)
    return programs / "bxsim"


def _run(command: list[str | Path], folder: Path) -> str:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=_TIME_LIMIT
    )
    if done.returncode:
        shown = " ".join(map(str, command))
        raise BenchmarkError(f"{shown} ended with {done.returncode}:\n{(done.stdout + done.stderr)[-4000:]}")
    return done.stdout


if __name__ == "__main__":
    typer.run(main)
