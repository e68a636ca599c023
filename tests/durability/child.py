"""`bxsim serve` in a process of its own, with the calls of a Venue."""

import asyncio
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import aiohttp

from tests.venue import SMALL, Venue

CHECKOUT = Path(__file__).parents[2]
PATIENCE = 60  # seconds; only a failing test waits this long
BXSIM = (sys.executable, "-m", "bxsim.exchange.cli")


def toml(**tables):
    """SMALL, with tables replaced."""
    return "".join(f"{name} = {_value(table)}\n" for name, table in {**SMALL, **tables}.items())


def _value(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_value(each)}" for key, each in value.items()) + "}"
    return f"[{', '.join(map(_value, value))}]" if isinstance(value, list) else json.dumps(value)


class Child(Venue):
    """It keeps its config, its log and its data folder in `folder`. Leaving `async with` kills it."""

    def __init__(self, folder, clock="manual", command=BXSIM, environment=None, **tables):
        super().__init__(None)
        folder.mkdir(exist_ok=True)
        (folder / "venue.toml").write_text(toml(**tables))
        self.folder, self.data, self.ready_file = folder, folder / "data", folder / "ready.json"
        self.environment = {
            **os.environ,
            "BXSIM_TOKEN": "",
            "PYTHONPATH": str(CHECKOUT),
            **(environment or {}),
        }
        self.command = [*command, "serve", "--config", "venue.toml", "--clock", clock, "--any-ports"]
        self.command += ["--data", "data", "--ready-file", "ready.json"]

    def launch(self):
        with (self.folder / "log").open("ab") as log:
            self.process = subprocess.Popen(
                self.command, cwd=self.folder, env=self.environment, stdout=log, stderr=log
            )
        self._stack.callback(self.kill)

    async def __aenter__(self):
        self.ready_file.unlink(missing_ok=True)
        self.launch()
        try:
            await until(lambda: self.ready_file.exists() or self.process.poll() is not None)
            assert self.process.poll() is None, self.log()
        except BaseException:
            self.kill()
            raise
        self.ports = json.loads(self.ready_file.read_text())
        self.token = self.ports.pop("token")
        self.http = await self._stack.enter_async_context(
            aiohttp.ClientSession(f"http://127.0.0.1:{self.ports['http']}")
        )
        return self

    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        """The exit status."""
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(PATIENCE)


async def until(condition):
    """For what another process does, where there is nothing to await."""
    async with asyncio.timeout(PATIENCE):
        while not condition():
            await asyncio.sleep(0.005)
