"""`python -m benchmarks.whole_market`."""

import sys
import tempfile
from collections.abc import Iterator
from math import ceil
from pathlib import Path
from time import perf_counter
from typing import Annotated

import typer

from benchmarks import BenchmarkError, builds, quoting, servers, venues
from benchmarks.builds import Build
from benchmarks.client import Connection, transfer
from benchmarks.quoting import BLOCK, Market
from bxsim.protocol import sqf

_IN_A_CHAIN = 820  # series; a chain has a few more, on average
_MOST_CHAINS = 3600  # that the limit on series allows


def main(
    series: Annotated[int, typer.Option(min=BLOCK, max=3_000_000)] = 1_000_000,
    python: Annotated[Path, typer.Option(help="An interpreter with bxsim installed.")] = Path(sys.executable),
) -> None:
    """Starts a venue of many series, quotes each three times, stops the venue and starts it again.

    The config names the series, in classes of 200; a start with chains that
    the listing rules make is timed too. Memory is the most that the
    server has had resident. A start lasts until the ready file appears, and a
    stop from SIGTERM until the process has ended. After the second start each
    market maker requotes a class. The run counts only if both feeds then show
    every quote, with those as replaced. Last, one market maker purges all of
    its quotes, as a disconnect would.
    """
    try:
        for line in measure(builds.find(python), series):
            print(line, flush=True)
    except BenchmarkError as error:
        raise SystemExit(f"The benchmark failed: {error}") from None


def measure(build: Build, series: int) -> Iterator[str]:
    market = Market(ceil(series / BLOCK), makers=3, requotes=1, seed=1)
    yield f"{build.name}, {market.classes * BLOCK:,} series with {market.makers} quotes each"
    yield _start_with_chains(build, market)
    with tempfile.TemporaryDirectory(prefix="bxsim-bench-") as name:
        folder = Path(name)
        (folder / "venue.toml").write_text(quoting.venue(market))
        with servers.exchange_in(folder, "--config", "venue.toml", python=build.python) as server:
            yield f"ready: {server.seconds_to_ready:.1f} s, {server.peak_bytes() / 1e6:,.0f} MB"
            with quoting.makers_on(server, market) as makers:
                began = perf_counter()
                transfer(makers.first_quotes)
                yield f"quoted: {perf_counter() - began:.1f} s, {server.peak_bytes() / 1e6:,.0f} MB"
            began = perf_counter()
            peak = server.stop()
            yield f"stopped: {perf_counter() - began:.1f} s, {peak / 1e6:,.0f} MB"
        with servers.exchange_in(folder, "--config", "venue.toml", python=build.python) as server:
            yield f"started again: {server.seconds_to_ready:.1f} s, {server.peak_bytes() / 1e6:,.0f} MB"
            with quoting.makers_on(server, market) as makers:
                transfer(makers.requotes)
                makers.check(blocks=market.requotes)
                began = perf_counter()
                transfer(makers.purge)
                yield f"purged: {perf_counter() - began:.1f} s"


def _start_with_chains(build: Build, market: Market) -> str:
    """About as many series, in classes whose chains the listing rules make."""
    classes = "".join(
        f'[[classes]]\nsymbol = "C{index}"\nprice = {50 + index % 200}\n'
        'programs = ["weekly", "leaps"]\nselected_elsewhere = true\n'
        for index in range(min(ceil(market.classes * BLOCK / _IN_A_CHAIN), _MOST_CHAINS))
    )
    with servers.exchange(build, venues.VENUE + classes + venues.market_makers(market.badges)) as server:
        with Connection(server.ports["sqf"], market.badges[0]) as connection:
            transfer({connection: quoting.marked(b"", market.badges[0])})
            listed = sum(each.startswith(sqf.InstrumentDirectory.code) for each in connection.take_messages())
        return f"ready with {listed:,} series by the listing rules: {server.seconds_to_ready:.1f} s"


if __name__ == "__main__":
    typer.run(main)
