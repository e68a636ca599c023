"""`python -m benchmarks.recovery`."""

import asyncio
import os
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Annotated

import typer
import uvloop

from benchmarks import BenchmarkError
from benchmarks.crowd import Peer
from benchmarks.flood import FLOODER, LAST_ID, PATIENCE, flood, machine, serve
from benchmarks.servers import Server


def main(
    requests: Annotated[int, typer.Option(min=4, max=500_000, help="In the shorter journal.")] = 200_000,
    runs: Annotated[int, typer.Option(min=1, max=20)] = 3,
) -> None:
    """Times a start after SIGKILL and after a clean stop, from a journal and from one ten times as long.

    Half of the requests are bids, a quarter cancel one and a quarter fill one.
    The time is from starting the process to its ready file, with the files in
    the system's cache. An empty journal gives the time that any start takes.
    """
    print(f"{machine()}; medians of {runs}, with the processor's time in brackets")
    try:
        for count in (0, requests, 10 * requests):
            _recover(count, runs)
    except BenchmarkError as error:
        raise SystemExit(f"The benchmark failed: {error}") from None


def _recover(requests: int, runs: int) -> None:
    with tempfile.TemporaryDirectory(prefix="bxsim-bench-") as name:
        folder = Path(name)
        with serve(folder, [FLOODER]) as server:
            uvloop.run(fill(server, requests))
        after_a_kill = _time_starts(folder, runs)
        with serve(folder, [FLOODER]) as server:
            began = perf_counter()
            server.stop()
            stop = perf_counter() - began
        after_a_stop = _time_starts(folder, runs)
        journal = server.file("journal").read_bytes()
    if LAST_ID.encode() not in journal[-(1 << 16) :]:
        raise BenchmarkError("the recovered journal does not end with the last request")
    print(
        f"  {requests:>9,} requests, {len(journal) / 2**20:5.1f} MiB of journal: "
        f"after a kill {after_a_kill}, a clean stop {stop:.2f} s, after it {after_a_stop}",
        flush=True,
    )


def _time_starts(folder: Path, runs: int) -> str:
    """The processor's time depends less on what else the machine is doing. Each server is killed."""
    walls, processors = [], []
    for _ in range(runs):
        before = os.times()
        with serve(folder, [FLOODER]) as server:
            walls.append(server.seconds_to_ready)
        processors.append(sum(os.times()[2:4]) - sum(before[2:4]))  # of child processes
    return f"{median(walls):.2f} s ({median(processors):.2f})"


async def fill(server: Server, requests: int) -> None:
    sender = Peer("otto", FLOODER)
    await sender.connect(server)
    try:
        await asyncio.wait_for(sender.ask(b"".join(flood(requests)), LAST_ID), PATIENCE)
    except TimeoutError:
        raise BenchmarkError(f"the server had not answered after {PATIENCE} seconds") from None


if __name__ == "__main__":
    typer.run(main)
