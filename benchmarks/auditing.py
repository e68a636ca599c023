"""`python -m benchmarks.auditing`."""

import json
import resource
import subprocess
import sys
import tempfile
import threading
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from typing import Annotated

import typer
import uvloop

from benchmarks import BenchmarkError
from benchmarks.flood import FLOODER, PATIENCE, machine, serve
from benchmarks.recovery import fill
from benchmarks.servers import Server
from bxsim.clients import Address

_POLL_SECONDS = 0.25


def main(
    requests: Annotated[int, typer.Option(min=4, max=2_000_000)] = 200_000,
    runs: Annotated[int, typer.Option(min=1, max=20)] = 3,
) -> None:
    """Times a flood with and without a console that asks for the flooder's findings, and then its audit.

    Half of the requests are bids, a quarter cancel one and a quarter fill one. Times are the processor's.
    """
    print(f"{machine()}; {requests:,} requests, medians of {runs}")
    seconds: dict[bool, list[float]] = {False: [], True: []}
    with tempfile.TemporaryDirectory(prefix="bxsim-bench-") as name:
        try:
            for run in range(2 * runs):
                folder, watched = Path(name, str(run)), bool(run % 2)
                folder.mkdir()
                with serve(folder, [FLOODER]) as server:
                    seconds[watched].append(_flood(server, requests, watched))
            taken, mib = _audit(server.data, requests)
        except BenchmarkError as error:
            raise SystemExit(f"The benchmark failed: {error}") from None
    for watched, label in ((False, "not audited"), (True, "audited meanwhile")):
        print(f"  the server, {label}: {median(seconds[watched]) / requests * 1e6:.1f} µs a request")
    print(f"  bxsim audit of the folder: {taken:.1f} s and {mib:.0f} MiB")


def _flood(server: Server, requests: int, watched: bool) -> float:
    done = threading.Event()
    answers: list[dict[str, object]] = []

    def watch() -> None:
        address = Address.from_ready_file(server.ready_file)
        link = HTTPConnection(address.host, address.http, timeout=PATIENCE)
        while not done.wait(_POLL_SECONDS if answers else 0):
            link.request(
                "GET", "/api/connections/1/findings", headers={"Authorization": f"Bearer {address.token}"}
            )
            answers.append(json.load(link.getresponse()))
        link.close()

    watcher = threading.Thread(target=watch, daemon=True)
    if watched:
        watcher.start()
    before = server.scheduled_seconds()[0]
    uvloop.run(fill(server, requests))
    taken = server.scheduled_seconds()[0] - before
    done.set()
    if watched:
        watcher.join()
        if not answers or "findings" not in answers[-1]:
            raise BenchmarkError(f"the audit answered {answers[-1:]}")
    return taken


def _audit(data: Path, requests: int) -> tuple[float, float]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "bxsim.exchange.cli", "audit", str(data), "--format", "json"]
    report = json.loads(subprocess.run(command, capture_output=True, timeout=PATIENCE, check=False).stdout)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if report["logins"][0]["requests"] < requests // 4 * 4:
        raise BenchmarkError("the audit has not read every request")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, after.ru_maxrss / 1024


if __name__ == "__main__":
    typer.run(main)
