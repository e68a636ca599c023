"""Starts a server in a process of its own, on loopback ports that the system chooses."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path

from benchmarks import BenchmarkError

Ports = dict[str, int]

_CHECKOUT = Path(__file__).parents[1]
_PATIENCE = 30  # seconds to start, and to stop


class Clock(StrEnum):
    RUNNING = "running"
    MANUAL = "manual"


@contextmanager
def exchange(config: str, clock: Clock) -> Iterator[Ports]:
    """A fresh exchange for the text of a config."""
    with tempfile.TemporaryDirectory(prefix="bxsim-bench-") as folder:
        path = Path(folder, "venue.toml")
        path.write_text(config)
        options = ["--config", str(path), "--clock", clock, "--any-ports", "--ready-file"]
        with _running(["exchange.cli", "serve", *options], Path(folder)) as ports:
            yield ports


@contextmanager
def floor() -> Iterator[Ports]:
    with (
        tempfile.TemporaryDirectory(prefix="bxsim-bench-") as folder,
        _running(["benchmarks.floor"], Path(folder)) as ports,
    ):
        yield ports


@contextmanager
def _running(command: list[str], folder: Path) -> Iterator[Ports]:
    """Runs a module, whose last argument is the ready file."""
    ready, log = folder / "ready.json", folder / "log"
    with log.open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", *command, str(ready)], cwd=_CHECKOUT, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + _PATIENCE
        while not ready.exists():
            if process.poll() is not None or time.monotonic() > deadline:
                raise BenchmarkError(f"{command[0]} did not start")
            time.sleep(0.01)
        yield {name: port for name, port in json.loads(ready.read_text()).items() if isinstance(port, int)}
    except (BenchmarkError, ConnectionError) as error:
        said = log.read_text(errors="replace")[-2000:]
        raise BenchmarkError(f"{error}\nThe end of the server's output:\n{said}") from None
    finally:
        process.terminate()
        try:
            process.wait(_PATIENCE)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
