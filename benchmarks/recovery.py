"""`python -m benchmarks.recovery`."""

import asyncio
import os
import tempfile
from pathlib import Path
from statistics import median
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
    """Times recovery after SIGKILL, from a journal and from one ten times as long.

    Half of the requests are bids, a quarter cancel one and a quarter fill one.
    The time is from starting the process to its ready file, with the files in
    the system's cache. An empty journal gives the time that any start takes.
    """
    print(f"{machine()}; medians of {runs}, with the processor's time in brackets")
    try:
        times = [_recover(count, runs) for count in (0, requests, 10 * requests)]
    except BenchmarkError as error:
        raise SystemExit(f"The benchmark failed: {error}") from None
    wall, processor = ((long - empty) / (short - empty) for empty, short, long in zip(*times, strict=True))
    print(f"  Less the start, ten times the requests take {wall:.1f} times as long ({processor:.1f})")


def _recover(requests: int, runs: int) -> tuple[float, float]:
    """Seconds, and those of the processor, which depend less on what else the machine is doing."""
    with tempfile.TemporaryDirectory(prefix="bxsim-bench-") as folder:
        with serve(Path(folder), [FLOODER]) as server:
            uvloop.run(_fill(server, requests))
        walls, processors = [], []
        for _ in range(runs):
            before = os.times()
            with serve(Path(folder), [FLOODER]) as server:
                walls.append(server.seconds_to_ready)
            after = os.times()
            processors.append(sum(after[2:4]) - sum(before[2:4]))  # of child processes
        journal = server.file("journal").read_bytes()
    if LAST_ID.encode() not in journal[-200:]:
        raise BenchmarkError("the recovered journal does not end with the last request")
    wall, processor = median(walls), median(processors)
    size = f"{len(journal) / 2**20:5.1f} MiB of journal"
    print(f"  {requests:>9,} requests, {size}: {wall:6.2f} s ({processor:.2f})", flush=True)
    return wall, processor


async def _fill(server: Server, requests: int) -> None:
    sender = Peer("otto", FLOODER)
    await sender.connect(server)
    try:
        await asyncio.wait_for(sender.ask(b"".join(flood(requests)), LAST_ID), PATIENCE)
    except TimeoutError:
        raise BenchmarkError(f"the server had not answered after {PATIENCE} seconds") from None


if __name__ == "__main__":
    typer.run(main)
