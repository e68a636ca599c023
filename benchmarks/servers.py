"""Starts a build's server in a process of its own, on loopback ports that the system chooses."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from benchmarks import BenchmarkError, builds
from benchmarks.builds import Build

_PATIENCE = 120  # seconds to start, and to stop


@dataclass(frozen=True)
class Server:
    ports: dict[str, int]
    pid: int
    seconds_to_ready: float

    def scheduled_seconds(self) -> tuple[float, float]:
        """How long its main thread has had a core, and how long it has been queued for one."""
        busy, queued, _ = Path(f"/proc/{self.pid}/schedstat").read_text().split()
        return int(busy) / 1e9, int(queued) / 1e9

    def peak_bytes(self) -> int:
        """The most resident memory that it has had."""
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024


@contextmanager
def exchange(build: Build, config: str) -> Iterator[Server]:
    """A fresh exchange for the text of a config, with the running clock and a new data folder."""
    with tempfile.TemporaryDirectory(prefix="bxsim-bench-") as folder:
        Path(folder, "venue.toml").write_text(config)
        options = ["--config", "venue.toml", "--data", "data", "--any-ports", "--ready-file"]
        with _running(build, ["-m", "bxsim.exchange.cli", "serve", *options], Path(folder)) as server:
            yield server


@contextmanager
def floor(build: Build) -> Iterator[Server]:
    with (
        tempfile.TemporaryDirectory(prefix="bxsim-bench-") as folder,
        _running(build, [str(Path(__file__).with_name("floor.py"))], Path(folder)) as server,
    ):
        yield server


@contextmanager
def _running(build: Build, arguments: list[str], folder: Path) -> Iterator[Server]:
    """The ready file is added as the last argument."""
    ready, log = folder / "ready.json", folder / "log"
    command, environment = builds.command(build.python, *arguments, ready), builds.environment()
    with log.open("wb") as output:
        began = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
    try:
        while not ready.exists():
            if process.poll() is not None or time.perf_counter() - began > _PATIENCE:
                raise BenchmarkError("the server did not start")
            time.sleep(0.002)
        seconds = time.perf_counter() - began
        ports = {name: port for name, port in json.loads(ready.read_text()).items() if isinstance(port, int)}
        yield Server(ports, process.pid, seconds)
    except (BenchmarkError, OSError) as error:
        said = log.read_text(errors="replace")[-2000:]
        raise BenchmarkError(f"{error}\nThe end of the server's output:\n{said}") from None
    finally:
        process.terminate()
        try:
            process.wait(_PATIENCE)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
