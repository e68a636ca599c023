"""Starts a server in a process of its own, on loopback ports that the system chooses."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from benchmarks import BenchmarkError, builds
from benchmarks.builds import Build

_PATIENCE = 900  # seconds to start, which may be a long recovery, and to stop


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen[bytes]
    folder: Path
    ports: dict[str, int]
    seconds_to_ready: float

    @property
    def pid(self) -> int:
        return self.process.pid

    @property
    def data(self) -> Path:
        return self.folder / "data"

    @property
    def ready_file(self) -> Path:
        return self.folder / "ready.json"

    def file(self, name: str) -> Path:
        """A file of the only session in its data folder."""
        return next(self.data.glob(f"*/{name}"))

    def stop(self) -> int:
        """A clean stop, by SIGTERM. Gives the most resident bytes that any ended child process has had."""
        self.process.terminate()
        if status := self.process.wait(_PATIENCE):
            raise BenchmarkError(f"the server ended with status {status}")
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024

    def resident_mib(self) -> float:
        return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(self.pid)])) / 1024

    def scheduled_seconds(self) -> tuple[float, float]:
        """How long its main thread has had a core, and how long it has been queued for one."""
        busy, queued, _ = Path(f"/proc/{self.pid}/schedstat").read_text().split()
        return int(busy) / 1e9, int(queued) / 1e9

    def peak_bytes(self) -> int:
        """The most resident memory that it has had."""
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024


@contextmanager
def exchange_in(folder: Path, *options: str, python: Path = Path(sys.executable)) -> Iterator[Server]:
    """`bxsim serve`, whose data folder and log stay in `folder`. It ends by `stop`, or else SIGKILL."""
    arguments = [
        "-m",
        "bxsim.exchange.cli",
        "serve",
        *options,
        "--data",
        "data",
        "--any-ports",
        "--ready-file",
    ]
    with _running(python, arguments, folder) as server:
        yield server


@contextmanager
def exchange(build: Build, config: str) -> Iterator[Server]:
    """A fresh exchange for the text of a config, with the running clock and a new data folder."""
    with tempfile.TemporaryDirectory(prefix="bxsim-bench-") as folder:
        Path(folder, "venue.toml").write_text(config)
        with exchange_in(Path(folder), "--config", "venue.toml", python=build.python) as server:
            yield server


@contextmanager
def floor(build: Build) -> Iterator[Server]:
    with (
        tempfile.TemporaryDirectory(prefix="bxsim-bench-") as folder,
        _running(build.python, [str(Path(__file__).with_name("floor.py"))], Path(folder)) as server,
    ):
        yield server


@contextmanager
def _running(python: Path, arguments: list[str], folder: Path) -> Iterator[Server]:
    """The ready file is added as the last argument."""
    ready, log = folder / "ready.json", folder / "log"
    command, environment = builds.command(python, *arguments, ready), builds.environment()
    ready.unlink(missing_ok=True)  # a killed server leaves it
    with log.open("ab") as output:
        began = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=output
        )
    try:
        while not ready.exists():
            if process.poll() is not None or time.perf_counter() - began > _PATIENCE:
                raise BenchmarkError("the server did not start")
            time.sleep(0.002)
        seconds = time.perf_counter() - began
        ports = {name: port for name, port in json.loads(ready.read_text()).items() if isinstance(port, int)}
        yield Server(process, folder, ports, seconds)
    except (BenchmarkError, OSError) as error:
        said = log.read_text(errors="replace")[-2000:]
        raise BenchmarkError(f"{error}\nThe end of the server's log:\n{said}") from None
    finally:
        process.kill()
        process.wait()
