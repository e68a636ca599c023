"""`bxsim serve` with its bots' process."""

import asyncio
import json
import os
import signal
import sys
from asyncio.subprocess import PIPE
from contextlib import suppress

import pytest

from bxsim.clients import Address, FeedClient
from bxsim.protocol import top
from tests.durability.child import PATIENCE, until


@pytest.fixture
async def serve(tmp_path, pytestconfig):
    started, ready = [], tmp_path / "ready.json"
    (tmp_path / "clients.py").write_text("raise SystemExit('a module of the user was taken for ours')")

    async def start(*arguments):
        process = await asyncio.create_subprocess_exec(
            *(
                sys.executable,
                "-P",
                "-m",
                "bxsim.exchange.cli",
                "serve",
                "--any-ports",
                "--ready-file",
                ready,
            ),
            *arguments,
            cwd=tmp_path,
            env={**os.environ, "PYTHONPATH": str(pytestconfig.rootpath)},
            stdout=PIPE,
            stderr=PIPE,
        )
        started.append(process)
        await until(lambda: ready.exists() or process.returncode is not None)
        return process, Address.from_ready_file(ready)

    yield start
    for process in started:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()


async def stop(process, number):
    """The log is read to its end, which comes only when the bots' process has ended too."""
    process.send_signal(number)
    banner, log = await asyncio.wait_for(process.communicate(), PATIENCE)
    return process.returncode, banner.decode(), [json.loads(line) for line in log.splitlines()]


async def a_new_trade(address):
    async with FeedClient(address, timeout=PATIENCE) as feed:
        return feed.series.by_id((await feed.receive(top.Trade)).instrument_id)


async def test_the_sandbox_trades_by_itself_and_stops_cleanly(serve):
    process, address = await serve()
    assert (await a_new_trade(address)).underlying != "XYZ"
    status, banner, log = await stop(process, signal.SIGTERM)
    assert status == 0 and {line["level"] for line in log} == {"info"}
    assert "  bots         calm, in ACME, BLIMP, CENTS, DYNMO, EVERY\n" in banner
    assert "  log in as    demo / demo, maker / maker, broker / broker, watch / watch\n" in banner


async def test_with_the_manual_clock_only_the_flag_starts_them_and_they_end_with_a_killed_server(serve):
    process, _ = await serve("--clock", "manual", "--data", "data")
    status, banner, _ = await stop(process, signal.SIGTERM)
    assert status == 0 and "  bots         off\n" in banner

    process, address = await serve("--clock", "manual", "--data", "data", "--bots", "fast")
    await a_new_trade(address)
    status, banner, log = await stop(process, signal.SIGKILL)
    assert status == -signal.SIGKILL and "  bots         fast, in " in banner
    assert "error" not in {line["level"] for line in log}
