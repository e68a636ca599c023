"""The life of a `bxsim serve` process: its limits, its banner, its ready file and its signals."""

import asyncio
import gc
import json
import os
import resource
import signal
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import NamedTuple

import structlog
import uvloop

from exchange.cli.hosting import CannotListen, Hosted, host_venue
from exchange.cli.usage import fail
from exchange.config import Config
from exchange.runtime.clock import ClockKind, eastern
from exchange.runtime.folder import DataFolder, write_file
from exchange.runtime.journal import DataError
from exchange.runtime.replay import Progress
from exchange.runtime.sequencer import Sequencer

_SIGNALS = (signal.SIGTERM, signal.SIGINT)

log = structlog.get_logger()


class Options(NamedTuple):
    builtin: bool
    clock: ClockKind
    host: str
    any_ports: bool
    ready_file: Path | None
    data: Path | None


class _Interrupted(Exception):
    """A signal came during recovery, which has written nothing."""


def run(config: Config, options: Options) -> None:
    _allow_connections(config.limits.connections)
    # Full collections walk every resting order, and trading makes almost no cyclic garbage.
    gc.set_threshold(50_000, 20, 20)
    gc.freeze()
    try:
        uvloop.run(_serve(config, options))
    except _Interrupted:
        log.info("stopping")
    except (CannotListen, DataError) as error:
        fail(error)


async def _serve(config: Config, options: Options) -> None:
    loop = asyncio.get_running_loop()
    stop = asyncio.Event()
    for number in _SIGNALS:  # the loop's own handlers would not run until recovery had ended
        signal.signal(number, lambda *_: stop.set())
    if options.data is not None:
        DataFolder(options.data).close()  # if another server has the folder, the ready file may be its own
    ready_file = options.ready_file
    if ready_file is not None and ready_file.is_file():  # left by a server that was killed
        with suppress(OSError):
            ready_file.unlink()
    async with host_venue(
        config,
        clock=options.clock,
        host=options.host,
        any_ports=options.any_ports,
        data=options.data,
        token=os.environ.get("BXSIM_TOKEN", "").strip(),
        builtin=options.builtin,
        progress=_log_progress(stop),
    ) as hosted:
        for number in _SIGNALS:
            loop.add_signal_handler(number, stop.set)
        _collect_past_sessions(hosted.server.sequencer)
        with suppress(OSError):
            print(_banner(hosted, options), flush=True)
        if ready_file is not None:
            try:
                write_file(ready_file, json.dumps(hosted.ready()).encode())
            except OSError as error:
                fail(f"cannot write the ready file {ready_file}: {error.strerror}")
        await stop.wait()
        log.info("stopping")
        if ready_file is not None:
            ready_file.unlink(missing_ok=True)


def _banner(hosted: Hosted, options: Options) -> str:
    builtin = options.builtin
    sequencer, ports = hosted.server.sequencer, hosted.ports
    venue, clock, logins = sequencer.day.venue, sequencer.clock, sequencer.config.logins
    feeds = sequencer.config.feeds
    # The banner may end up in a log, so it has the token only for the sandbox, or where nothing else has.
    token = hosted.token if builtin or options.ready_file is None else f"in {options.ready_file}"
    if os.environ.get("BXSIM_TOKEN", "").strip():
        token = "from BXSIM_TOKEN"
    host = "127.0.0.1" if hosted.host in ("", "0.0.0.0", "::") else hosted.host
    console = f"http://{f'[{host}]' if ':' in host else host}:{ports['http']}/"
    names = [f"{each.username} / {each.password}" if builtin else each.username for each in logins]
    return "\n".join(
        [
            f"bxsim is ready on {hosted.host} with {len(venue.instruments):,} series",
            f"  clock        {eastern(clock.now()):%a %Y-%m-%d %H:%M:%S} Eastern, {clock.kind}",
            f"  orders       port {ports['otto']} (OTTO)",
            f"  quotes       port {ports['sqf']} (SQF)",
            f"  market data  port {ports['top']} (Top of Market), port {ports['depth']} (Depth of Market)",
            *(
                f"  MoldUDP64    {name} to {mold.address}:{mold.port}, requests {ports[f'{name}_request']}"
                for name, mold in (("top", feeds.top), ("depth", feeds.depth))
                if mold is not None
            ),
            f"  control API  port {ports['http']}, token {token}",
            f"  console      {console}{f'#token={token}' if token == hosted.token else ''}",
            f"  log in as    {', '.join(names[:8])}{', ...' if len(names) > 8 else ''}"
            + ("" if builtin else " (passwords as in the config)"),
        ]
    )


def _collect_past_sessions(sequencer: Sequencer) -> None:
    """A day's state is all cycles, and the collector would by itself come to it only after many days."""
    due: asyncio.TimerHandle | None = None

    def collect_soon() -> None:
        nonlocal due
        if due is not None:
            due.cancel()
        due = asyncio.get_running_loop().call_later(0.001, gc.collect)

    sequencer.on_session_start.append(collect_soon)


def _log_progress(stop: asyncio.Event) -> Progress:
    logged = monotonic()

    def progress(done: int, total: int) -> None:
        nonlocal logged
        if stop.is_set():
            raise _Interrupted
        if monotonic() - logged > 2:
            logged = monotonic()
            log.info("recovering", percent=100 * done // total)

    return progress


def _allow_connections(connections: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = connections + 1024
    if 0 <= soft < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted if hard < 0 else min(wanted, hard), hard))
