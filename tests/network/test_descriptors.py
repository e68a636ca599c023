"""Sockets never take the descriptors that storage needs."""

import asyncio
import json
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

from bxsim.exchange.network.descriptors import STORAGE
from tests.support.child_process import CHECKOUT, Child
from tests.support.otto_messages import accepted, buy

LIMIT = "import resource\nresource.setrlimit(resource.RLIMIT_NOFILE, (256, {hard}))\n"
# It takes storage's share for itself once the limits are set, but for what the day's files need.
SERVE = f"""
import os
from bxsim.exchange.cli import hosting, main
fit = hosting.fit_limits
hosting.fit_limits = lambda *given: (fit(*given), [os.dup(2) for _ in range({STORAGE - 16})])[0]
main.main()
"""
A_USERS_TEST = """
import socket

def test_idle_sockets(bxsim):
    idle = [socket.create_connection(("127.0.0.1", bxsim.address.otto)) for _ in range(130)]
    assert b"the exchange takes at most" in idle[0].recv(100)
    bxsim.control.reset()
    bxsim.orders()
    for each in idle:
        each.close()
"""


def lowered(venue):
    return [json.loads(line) for line in venue.log().splitlines() if "limit on open files" in line]


async def test_a_burst_of_idle_sockets_on_every_port_stops_no_trading(tmp_path):
    async with Child(tmp_path, command=(sys.executable, "-c", LIMIT.format(hard=256) + SERVE)) as venue:
        (line,) = lowered(venue)
        assert line["open_files"] == 256
        assert line["connections_per_login"] < line["connections"] < 256 - STORAGE - line["http_connections"]
        wire = await venue.connect("otto")
        with ExitStack() as stack:
            venue.process.send_signal(signal.SIGSTOP)  # so that they all wait to be accepted at once
            idle = [
                stack.enter_context(socket.create_connection(("127.0.0.1", port), 10))
                for port in venue.ports.values()
                for _ in range(100)
            ]
            venue.process.send_signal(signal.SIGCONT)
            assert await wire.ask(bid := buy(1, 5, "1.00")) == [accepted(bid)]
            told = await asyncio.to_thread(idle[0].recv, 100)
            assert told[2:] == b"+the exchange takes at most %d connections" % line["connections"]
            await venue.advance(days=1)
            assert await (await venue.connect("otto")).ask(bid := buy(2, 5, "1.00")) == [accepted(bid)]
            assert await venue.call("GET", "/healthz") == {"status": "ok"}
    assert "Too many open files" not in venue.log()


async def test_a_soft_limit_is_raised_instead(tmp_path):
    soft = LIMIT.format(hard="resource.getrlimit(resource.RLIMIT_NOFILE)[1]")
    async with Child(
        tmp_path, command=(sys.executable, "-c", soft + SERVE), limits={"connections": 300}
    ) as venue:
        assert lowered(venue) == []


def test_the_pytest_plugin_leaves_descriptors_for_the_tests_own_sockets(tmp_path):
    (tmp_path / "test_it.py").write_text(A_USERS_TEST)
    run = (
        LIMIT.format(hard=256) + "import pytest\nraise SystemExit(pytest.main(['-p', 'bxsim.pytest_plugin']))"
    )
    done = subprocess.run(
        [sys.executable, "-c", run],
        cwd=tmp_path,
        env={"PYTHONPATH": str(CHECKOUT)},
        capture_output=True,
        timeout=60,
    )
    assert done.returncode == 0, done.stdout.decode()
