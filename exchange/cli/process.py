"""The life of a `bxsim serve` process: its limits, its banner, its ready file and its signals."""

import asyncio
import gc
import json
import os
import signal
from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager, nullcontext, suppress
from ipaddress import ip_address
from pathlib import Path
from time import monotonic
from typing import NamedTuple

import structlog
import uvloop

from bxsim.exchange.cli.hosting import CannotListen, Hosted, host_venue, mold_configs
from bxsim.exchange.cli.stopping import stop_signals
from bxsim.exchange.cli.usage import fail
from bxsim.exchange.config import Config
from bxsim.exchange.day.times import eastern
from bxsim.exchange.gateways.ports import PORTS
from bxsim.exchange.runtime.clock import ClockKind
from bxsim.exchange.runtime.sequencer import Sequencer
from bxsim.exchange.storage.folder import DataFolder, write_file
from bxsim.exchange.storage.journal import DataError
from bxsim.exchange.storage.replay import Progress
from bxsim.protocol.fix.dialect import EXCHANGE_COMP_ID

_LOOPBACK_OF = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}  # of each way to say "every address"

log = structlog.get_logger()


class Options(NamedTuple):
    builtin: bool
    clock: ClockKind
    host: str
    any_ports: bool
    ready_file: Path | None
    data: Path | None
    bots: str | None  # their pace, if the command line gave one
    log_level: str


class _Interrupted(Exception):
    """A signal came during recovery, which has written nothing."""


def run(config: Config, options: Options) -> None:
    # Full collections walk every resting order, and trading makes almost no cyclic garbage.
    gc.set_threshold(50_000, 20, 20)
    gc.disable()  # until the venue is ready: what a start makes is there to stay
    try:
        uvloop.run(_serve(config, options))
    except _Interrupted:
        log.info("stopping")
    except (CannotListen, DataError) as error:
        fail(error)
    finally:
        gc.freeze()  # or Python's exit would take a large venue apart, which takes seconds


async def _serve(config: Config, options: Options) -> None:
    loop = asyncio.get_running_loop()
    stop = asyncio.Event()
    for number in stop_signals():  # the loop's own handlers would not run until recovery had ended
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
        own_process=True,
    ) as hosted:
        gc.freeze()  # with the next line, this makes every object old without walking it
        gc.unfreeze()
        gc.enable()
        for number in stop_signals():
            loop.add_signal_handler(number, stop.set)
        _collect_past_sessions(hosted.server.sequencer)
        log.info("limits on connections", **hosted.server.limits._asdict())
        warn_of_public_passwords(hosted.server.sequencer.config, options.host)
        with suppress(OSError):
            print(_banner(hosted, options), flush=True)
        if ready_file is not None:
            try:
                write_file(ready_file, json.dumps(hosted.ready()).encode())
            except OSError as error:
                fail(f"cannot write the ready file {ready_file}: {error.strerror}")
        async with _bots(hosted, options):
            await stop.wait()
            gc.disable()
            log.info("stopping")
            if ready_file is not None:
                ready_file.unlink(missing_ok=True)


def warn_of_public_passwords(config: Config, host: str) -> None:
    """The sandbox's passwords are its usernames, in a copy that `bxsim init` wrote too."""
    try:
        loopback = ip_address(host).is_loopback
    except ValueError:
        loopback = host.lower() == "localhost"
    public = [each.username for each in config.logins if each.password == each.username]
    if public and not loopback:
        log.warning(
            "the sandbox's demo passwords are in use on an address other than loopback: whoever can reach "
            "it can log in. `bxsim init` writes a config in which to change them",
            host=host,
            logins=len(public),
        )


def _pace(hosted: Hosted, options: Options) -> str:
    """Bots would spoil what the manual clock or a recording repeats, so there only the flag starts them."""
    config = hosted.server.sequencer.config
    return options.bots or ("off" if options.clock == "manual" or config.playback.file else config.bots.pace)


def _bots(hosted: Hosted, options: Options) -> AbstractAsyncContextManager[None]:
    if (pace := _pace(hosted, options)) == "off":
        return nullcontext()
    from bxsim.exchange.cli import bots

    address = bots.address_of(_LOOPBACK_OF.get(hosted.host, hosted.host), hosted.ready())
    return bots.running_bots(bots.plan_for(hosted.server.sequencer.config, address, pace), options.log_level)


def _banner(hosted: Hosted, options: Options) -> str:
    builtin = options.builtin
    sequencer, ports = hosted.server.sequencer, hosted.ports
    venue, clock, logins = sequencer.day.venue, sequencer.clock, sequencer.config.logins
    bots, pace = sequencer.config.bots, _pace(hosted, options)
    if pace != "off":
        live = bots.live_classes
        pace += f", in {'every class' if live is None else _some(live) or 'no class'}"
    # The banner may end up in a log, so it has the token only for the sandbox, or where nothing else has.
    token = hosted.token if builtin or options.ready_file is None else f"in {options.ready_file}"
    if os.environ.get("BXSIM_TOKEN", "").strip():
        token = "from BXSIM_TOKEN"
    host = _LOOPBACK_OF.get(hosted.host, hosted.host)
    console = f"http://{f'[{host}]' if ':' in host else host}:{ports['http']}/"
    names = [
        f"{each.username} / {each.password}" if builtin else each.username
        for each in logins
        if each.username not in bots.quote_logins + bots.order_logins
    ]
    has_fix = any(PORTS[name].is_fix for name in PORTS.keys() & ports.keys())
    comp_ids = [each.fix.comp_id for each in logins if has_fix and each.fix is not None]
    return "\n".join(
        [
            f"bxsim is ready on {hosted.host} with {len(venue.instruments):,} series",
            f"  clock        {eastern(clock.now()):%a %Y-%m-%d %H:%M:%S} Eastern, {clock.kind}",
            *_port_lines(ports),
            *(
                f"  MoldUDP64    {name} to {mold.address}:{mold.port}, requests {ports[f'{name}_request']}"
                for name, mold in mold_configs(sequencer.config).items()
            ),
            f"  control API  port {ports['http']}, token {token}",
            f"  console      {console}{f'#token={token}' if token == hosted.token else ''}",
            *([] if pace == bots.pace == "off" else [f"  bots         {pace}"]),
            *(f"  playing      {file}" for file in [sequencer.config.playback.file] if file),
            f"  log in as    {_some(names)}" + ("" if builtin else " (passwords as in the config)"),
            *(
                [f"  over FIX as  {_some(comp_ids)}, with TargetCompID {EXCHANGE_COMP_ID}"]
                if comp_ids
                else []
            ),
        ]
    )


def _port_lines(numbers: dict[str, int]) -> list[str]:
    by_purpose: dict[str, list[str]] = {}
    for name, port in PORTS.items():
        if name in numbers:
            by_purpose.setdefault(port.purpose, []).append(f"port {numbers[name]} ({port.title})")
    return [f"  {purpose:<13}{', '.join(ports)}" for purpose, ports in by_purpose.items()]


def _some(names: Sequence[str]) -> str:
    return ", ".join([*names[:8], "..."] if len(names) > 8 else names)


def _collect_past_sessions(sequencer: Sequencer) -> None:
    """A day's state is all cycles, and the collector would by itself come to it only after many days."""
    loop = asyncio.get_running_loop()
    due: asyncio.Handle | None = None

    def collect_soon() -> None:
        nonlocal due
        if due is not None:
            due.cancel()
        due = loop.call_soon(gc.collect)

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
