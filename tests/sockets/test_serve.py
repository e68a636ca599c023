"""`bxsim serve` as a process."""

import asyncio
import json
import os
import signal
import socket
import sys
from asyncio.subprocess import PIPE
from contextlib import suppress

import aiohttp
import pytest

from tests.sockets.orders import accepted, buy
from tests.venue import Wire

PATIENCE = 60  # seconds; only a failing test waits this long
CONFIG = """
[venue]
date = 2026-12-21

[[classes]]
symbol = "XYZ"
price = "100.00"
series = ["XYZ270115C00100000"]

[[participants]]
id = "BRK1"

[[logins]]
username = "broker"
password = "hush"
participants = ["BRK1"]
"""


@pytest.fixture
async def serve(tmp_path, pytestconfig):
    started = []

    async def start(*arguments, config=None, token=""):
        if config is not None:
            (tmp_path / "venue.toml").write_text(config)
            arguments = (*arguments, "--config", "venue.toml")
        environment = {**os.environ, "BXSIM_TOKEN": token, "PYTHONPATH": str(pytestconfig.rootpath)}
        command = (sys.executable, "-m", "bxsim.exchange.cli", "serve", *arguments)
        started.append(
            await asyncio.create_subprocess_exec(
                *command, cwd=tmp_path, env=environment, stdout=PIPE, stderr=PIPE
            )
        )
        return started[-1]

    yield start
    for process in started:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()


async def ready(process, path):
    async with asyncio.timeout(PATIENCE):
        while not path.exists():  # another process writes it, so there is nothing to await
            assert process.returncode is None, await process.stderr.read()
            await asyncio.sleep(0.01)
    return json.loads(path.read_text())


async def outcome(process):
    async with asyncio.timeout(PATIENCE):
        out, err = await process.communicate()
    return process.returncode, out.decode(), err.decode()


async def test_it_serves_a_config_until_sigterm(serve, tmp_path):
    arguments = ("--clock", "manual", "--any-ports", "--ready-file", "ready.json")
    process = await serve(*arguments, config=CONFIG, token="from-the-environment")
    ports = await ready(process, tmp_path / "ready.json")
    assert sorted(ports) == ["depth", "http", "otto", "sqf", "token", "top"]
    assert ports["token"] == "from-the-environment"

    wire = Wire("otto", *await asyncio.open_connection("127.0.0.1", ports["otto"]))
    await wire.log_in("broker", "hush", sequence=0)
    assert await wire.ask(bid := buy(1, 5, "1.00")) == [accepted(bid)]
    url, headers = (
        f"http://127.0.0.1:{ports['http']}/api/clock",
        {"Authorization": f"Bearer {ports['token']}"},
    )
    async with aiohttp.request("GET", url, headers=headers) as response:
        assert (await response.json())["time"] == "09:30:00.000"

    process.send_signal(signal.SIGTERM)
    status, banner, log = await outcome(process)
    wire.close()
    assert status == 0
    assert banner.splitlines() == [
        "bxsim is ready on 127.0.0.1 with 1 series",
        "  clock        Mon 2026-12-21 09:30:00 Eastern, manual",
        f"  orders       port {ports['otto']} (OTTO)",
        f"  quotes       port {ports['sqf']} (SQF)",
        f"  market data  port {ports['top']} (Top of Market), port {ports['depth']} (Depth of Market)",
        f"  control API  port {ports['http']}, token from BXSIM_TOKEN",
        f"  console      http://127.0.0.1:{ports['http']}/",
        "  log in as    broker (passwords as in the config)",
    ]
    assert {"logged in", "stopping"} <= {json.loads(line)["event"] for line in log.splitlines()}
    assert "hush" not in log and ports["token"] not in log
    assert not (tmp_path / "ready.json").exists()


async def test_the_sandbox_says_how_to_log_in_and_stops_on_an_interrupt(serve, tmp_path):
    process = await serve("--any-ports", "--ready-file", "ready.json")
    ports = await ready(process, tmp_path / "ready.json")
    process.send_signal(signal.SIGINT)
    status, banner, log = await outcome(process)
    assert status == 0 and "Traceback" not in log
    assert f"token {ports['token']}" in banner and "demo / demo" in banner and "Eastern, running" in banner


async def test_a_mistake_in_the_config_exits_with_2(serve):
    process = await serve("--any-ports", config=CONFIG.replace('"100.00"', '"100.005"'))
    message = 'bxsim: venue.toml, line 7: classes[0].price: expected whole cents, got "100.005"\n'
    assert await outcome(process) == (2, "", message)


async def test_a_port_in_use_exits_with_2(serve, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        process = await serve("--ready-file", "ready.json", config=f"{CONFIG}\n[ports]\notto = {port}\n")
        assert await outcome(process) == (
            2,
            "",
            f"bxsim: cannot listen for otto on 127.0.0.1 port {port}: Address already in use; "
            "use --any-ports, or set [ports] in the config\n",
        )
    assert not (tmp_path / "ready.json").exists()
