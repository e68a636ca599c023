"""A build is a Python interpreter in which bxsim is installed, compiled or not."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from benchmarks import BenchmarkError

_PATIENCE = 300  # seconds for one command
_DESCRIBE = "import bxsim, platform; print(f'Python {platform.python_version()}, {bxsim.__path__[0]}')"


@dataclass(frozen=True)
class Build:
    python: Path
    name: str
    description: str  # the version of Python, and where it finds bxsim


def find(python: Path) -> Build:
    python = python.absolute()  # not resolved: a virtual environment's interpreter is a link out of it
    name = output(python, "-m", "bxsim.exchange.cli", "--version")
    return Build(python, name, output(python, "-c", _DESCRIBE))


def command(python: Path, *arguments: str | Path) -> list[str | Path]:
    """With `environment()`, it imports what is installed, and never what is in the working directory."""
    return [python, "-P", *arguments]


def environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def output(python: Path, *arguments: str | Path, given: str = "") -> str:
    line = command(python, *arguments)
    shown = " ".join(map(str, line))
    try:
        done = subprocess.run(
            line, input=given, env=environment(), capture_output=True, text=True, timeout=_PATIENCE
        )
    except OSError as error:
        raise BenchmarkError(f"cannot run {python}: {error.strerror}") from None
    except subprocess.TimeoutExpired:
        raise BenchmarkError(f"{shown} had not finished after {_PATIENCE} seconds") from None
    if done.returncode:
        raise BenchmarkError(f"{shown} ended with {done.returncode}:\n{done.stderr.strip()[-2000:]}")
    return done.stdout.strip()
