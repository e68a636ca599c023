"""What the built-in sandbox costs to leave running: python -m benchmarks.sandbox --help"""

import json
import os
import platform
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Annotated, Literal

import typer
import uvloop

from benchmarks import BenchmarkError, servers
from bxsim.clients import Address, ControlClient, FeedClient, Received
from bxsim.clients.bots.running import Bots
from bxsim.exchange.cli.bots import plan_for
from bxsim.exchange.config import builtin_config

_SAMPLES = 10
_WHOLE_DAY = 24_300  # seconds from the opening to the late close


def main(
    pace: Literal["calm", "fast"] = "calm",
    seconds: Annotated[int, typer.Option(min=1, max=_WHOLE_DAY)] = 120,
    whole_day: Annotated[
        bool, typer.Option("--whole-day", help="Play 09:30 to 16:15 on the manual clock, without waiting.")
    ] = False,
) -> None:
    """Runs the sandbox with its bots, stops it, and starts it again on its data folder. Needs Linux.

    Times are processor time, so other work on the machine has little effect on
    them. The run fails if the log has a warning or an error.
    """
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores", flush=True)
    with tempfile.TemporaryDirectory(prefix="bxsim-bench-") as name:
        folder = Path(name)
        try:
            options = ["--clock", "manual"] if whole_day else ["--bots", pace]
            with servers.exchange_in(folder, *options) as server:
                print(f"Ready after {_busy(server.pid):.2f} s", flush=True)
                if whole_day:
                    uvloop.run(_play_a_day(Address.from_ready_file(server.ready_file), pace))
                    print(f"The server has {_resident(server.pid):.0f} MB")
                else:
                    _watch(server.pid, folder, seconds)
                server.stop()
            print(f"The data folder has {_megabytes(folder / 'data'):.1f} MB", flush=True)
            with servers.exchange_in(folder, "--clock", "manual") as server:
                print(f"Recovered and ready after {_busy(server.pid):.2f} s")
                uvloop.run(_read_the_feed(Address.from_ready_file(server.ready_file)))
                server.stop()
        except BenchmarkError as error:
            raise SystemExit(f"The benchmark failed: {error}") from None
        faults = [line for line in (folder / "log").read_text().splitlines() if not _is_routine(line)]
    print(f"Warnings and errors in the log: {len(faults)}")
    if faults:
        raise SystemExit("\n".join(faults[:10]))


def _watch(server: int, folder: Path, seconds: int) -> None:
    print("seconds  server CPU  bots CPU  server MB  bots MB  data MB")
    began = last = time.monotonic()
    at_first = was = (_busy(server), 0.0)
    for sample in range(1, _SAMPLES + 1):
        time.sleep(max(began + seconds * sample / _SAMPLES - time.monotonic(), 0))
        children = Path(f"/proc/{server}/task/{server}/children").read_text().split()
        if len(children) != 1:
            raise BenchmarkError("the bots are not running")
        now, bots = time.monotonic(), int(children[0])
        busy = (_busy(server), _busy(bots))
        shares = [(after - before) / (now - last) for before, after in zip(was, busy, strict=True)]
        print(
            f"{now - began:7.0f}  {shares[0]:10.1%}  {shares[1]:8.1%}  {_resident(server):9.1f}  "
            f"{_resident(bots):7.1f}  {_megabytes(folder / 'data'):7.1f}",
            flush=True,
        )
        was, last = busy, now
    print(f"In all, with the bots' start: {(sum(was) - sum(at_first)) / (last - began):.1%} of a core")


async def _play_a_day(address: Address, pace: str) -> None:
    def fail(bot: str, cause: str) -> None:
        raise BenchmarkError(f"{bot}: {cause}")

    plan = plan_for(builtin_config(), address, pace)
    async with Bots(plan, fail) as bots, ControlClient(address) as control:
        for _ in range(round(_WHOLE_DAY / plan.pace.step)):
            await bots.step()
            await control.advance(round(plan.pace.step * 1000))


async def _read_the_feed(address: Address) -> None:
    counts: Counter[str] = Counter()

    def count(message: Received) -> None:
        counts[type(message).__name__] += 1

    began = time.process_time()
    async with FeedClient(address, replay=True, backlog=0, on_message=count):
        print(
            f"Top of Market has {counts.total():,} messages, {counts['Trade']:,} of them trades; "
            f"a FeedClient catches up in {time.process_time() - began:.1f} s"
        )
    if not counts["Trade"]:
        raise BenchmarkError("nothing traded")


def _is_routine(line: str) -> bool:
    return line.startswith("{") and json.loads(line)["level"] == "info"


def _busy(process: int) -> float:
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")  # user and system time


def _resident(process: int) -> float:
    return int(Path(f"/proc/{process}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def _megabytes(folder: Path) -> float:
    return sum(each.stat().st_size for each in folder.rglob("*") if each.is_file()) / 1e6


if __name__ == "__main__":
    typer.run(main)
