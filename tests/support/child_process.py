"""The way to start `bxsim serve` in a process of its own. It has the calls of a Venue."""

import asyncio
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import aiohttp

from tests.support.commands import BXSIM
from tests.support.in_process import Venue
from tests.support.small_venue import toml

CHECKOUT = Path(__file__).parents[2]
PATIENCE = 60  # seconds; only a failing test waits this long


class Child(Venue):
    """A server that runs in `folder`. `async with` waits until it is ready, and kills it at the end.

    It serves the small venue, with `tables` replaced, and keeps a data folder. `arguments` takes the place of
    that and of `clock`. Its output goes to a file that `log` reads or, if it is `piped`, waits for `outcome`.
    """

    def __init__(
        self,
        folder,
        clock="manual",
        *,
        arguments=None,
        any_ports=True,
        piped=False,
        command=BXSIM,
        environment=None,
        **tables,
    ):
        super().__init__(None)
        folder.mkdir(exist_ok=True)
        if arguments is None:
            (folder / "venue.toml").write_text(toml(**tables))
            arguments = ["--config", "venue.toml", "--clock", clock, "--data", "data"]
        self.folder, self.data, self.ready_file = folder, folder / "data", folder / "ready.json"
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("BXSIM_")}
        self.environment = {**inherited, "PYTHONPATH": str(CHECKOUT), **(environment or {})}
        self._command = [*command, "serve", *arguments, "--ready-file", "ready.json"]
        self._command += ["--any-ports"] if any_ports else []
        self._piped = piped

    def launch(self):
        """Starts it, and does not wait."""
        with (self.folder / "log").open("ab") as log:
            output = subprocess.PIPE if self._piped else log
            self.process = subprocess.Popen(
                self._command, cwd=self.folder, env=self.environment, stdout=output, stderr=output
            )
        return self

    def start(self):
        """Starts it, and waits until it is ready. For a test that has no event loop."""
        self.ready_file.unlink(missing_ok=True)
        self.launch()
        deadline = time.monotonic() + PATIENCE
        try:
            while not self.ready_file.exists():
                assert self.process.poll() is None, self.outcome() if self._piped else self.log()
                assert time.monotonic() < deadline, f"the server is not ready: {self.log()}"
                time.sleep(0.005)
        except BaseException:
            self.kill()
            raise
        self.ports = json.loads(self.ready_file.read_text())
        self.token = self.ports.pop("token")
        return self

    async def __aenter__(self):
        self.start()
        self._stack.callback(self.kill)
        self.http = await self._stack.enter_async_context(
            aiohttp.ClientSession(f"http://127.0.0.1:{self.ports['http']}")
        )
        return self

    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def kill(self):
        with self.process:  # closes its pipes, and waits
            self.process.kill()

    def stop(self, number=signal.SIGTERM):
        """The exit status."""
        self.process.send_signal(number)
        return self.process.wait(PATIENCE)

    def outcome(self, number=None):
        """Sends any signal, and gives the status, output and log once it and its bots have ended."""
        try:
            if number:
                self.process.send_signal(number)
            output, log = self.process.communicate(timeout=PATIENCE)
        finally:
            self.kill()
        return self.process.returncode, output.decode(), log.decode()


async def until(condition):
    """For what another process does, where there is nothing to await."""
    async with asyncio.timeout(PATIENCE):
        while not condition():
            await asyncio.sleep(0.005)
