"""Times an import, its venue's start, and a recording's playing: python -m benchmarks.real_markets"""

import asyncio
import datetime as dt
import os
import platform
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.servers import Server, exchange_in
from bxsim.clients import Address, ControlClient

_STRIKES = 125  # of an expiration


def main(
    series: Annotated[int, typer.Option(min=2, max=200_000)] = 7500,
    rows: Annotated[int, typer.Option(min=1, max=2_000_000, help="Of the recording.")] = 200_000,
) -> None:
    """Every series has a quote, and every recorded row a time of its own. Times are processor time."""
    with tempfile.TemporaryDirectory(prefix="bxsim-bench-") as name:
        folder = Path(name)
        symbols = _write_chain(folder / "chain.csv", series)
        with (folder / "burst.csv").open("w") as file:
            file.write("time,symbol,bid,bid_size,ask,ask_size\n")
            for row in range(rows):
                time = f"09:31:{row // 100_000:02}.{row % 100_000:05}"
                file.write(f"{time},{symbols[row % len(symbols)]},1.{row % 97:02},10,2.00,{row % 50 + 1}\n")
        command = [sys.executable, "-m", "bxsim.exchange.cli", "import", "chain.csv", "--output", "venue"]
        subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, timeout=600, check=True)
        importing = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        options = "--config", "venue/venue.toml", "--clock", "manual", "--play", "burst.csv"
        with exchange_in(folder, *options) as server:
            starting, before = server.scheduled_seconds()[0], server.peak_bytes()
            if asyncio.run(_play(server)) != rows:
                raise SystemExit("The benchmark failed: not every row was played")
            playing, grown = server.scheduled_seconds()[0] - starting, server.peak_bytes() - before
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    print(f"{len(symbols):,} series: import {importing:.1f} s, start {starting:.1f} s")
    print(f"{rows:,} rows: {rows / playing:,.0f} a second, and {grown / 1e6:.0f} MB more memory")


def _write_chain(path: Path, series: int) -> list[str]:
    symbols: list[str] = []
    lines = ["Last: 450.00", "Date: 2026-12-21", "Calls,Bid,Ask,IV,OI,Puts,Bid,Ask,IV,OI"]
    for pair in range(series // 2):
        expiration = dt.date(2026, 12, 24) + dt.timedelta(weeks=pair // _STRIKES)
        call, put = (f"SPY{expiration:%y%m%d}{right}{390 + pair % _STRIKES:05}000" for right in "CP")
        rest = (
            f"{pair % 60 + 1}.{pair % 89:02},{pair % 60 + 1}.{pair % 89 + 7:02},0.{1500 + pair % 999},{pair}"
        )
        lines.append(f"{call},{rest},{put},{rest}")
        symbols += call, put
    path.write_text("\n".join(lines))
    return symbols


async def _play(server: Server) -> int:
    async with ControlClient(Address.from_ready_file(server.ready_file)) as control:
        await control.advance(60_000)
        for _ in range(21):
            await control.advance(1000)
        status = await control.call("GET", "/api/playback")
    return 0 if status["left_out"] else int(status["rows"])


if __name__ == "__main__":
    typer.run(main)
