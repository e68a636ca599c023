"""Starts a whole venue on the running event loop, and stops it again."""

import errno
import os
import secrets
import tempfile
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from dataclasses import dataclass
from pathlib import Path

from bxsim.exchange.config import Config, MoldConfig
from bxsim.exchange.control.app import application
from bxsim.exchange.gateways.ports import FEEDS, PORTS
from bxsim.exchange.network.descriptors import fit_limits
from bxsim.exchange.network.http_port import HttpPort
from bxsim.exchange.network.mold import MoldFeed
from bxsim.exchange.network.server import Server
from bxsim.exchange.runtime.clock import Clock, ClockKind
from bxsim.exchange.runtime.sequencer import Sequencer
from bxsim.exchange.storage.folder import DataFolder
from bxsim.exchange.storage.journal import DataError
from bxsim.exchange.storage.recovery import stored_sandbox
from bxsim.exchange.storage.replay import Progress


class CannotListen(Exception):
    pass


@dataclass
class Hosted:
    server: Server
    host: str
    ports: dict[str, int]
    token: str

    def ready(self) -> dict[str, int | str]:
        """What the ready file holds."""
        return {**self.ports, "token": self.token}


@asynccontextmanager
async def host_venue(
    config: Config,
    *,
    clock: ClockKind = "manual",
    host: str = "127.0.0.1",
    any_ports: bool = True,
    data: Path | None = None,
    token: str | None = None,
    builtin: bool = False,
    progress: Progress | None = None,
    own_process: bool = False,
) -> AsyncIterator[Hosted]:
    """Enters once every port accepts and the day has been brought up to the clock's time."""
    token = token or secrets.token_hex(16)
    limits = fit_limits(config.limits, own_process)
    async with AsyncExitStack() as stack:
        if data is None:
            data = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bxsim-")))
        folder = DataFolder(data)
        stack.callback(folder.close)
        if builtin:
            config = stored_sandbox(data, config)
        try:
            sequencer = Sequencer(config, builtin, Clock(clock), folder, progress)
        except OSError as error:
            raise DataError(f"the data folder {data} cannot be used: {error}") from None
        stack.callback(sequencer.close)
        server = Server(sequencer, limits)
        stack.push_async_callback(server.wait_closed)
        stack.callback(server.close)

        wanted = {name: 0 if any_ports else getattr(config.ports, name) for name in (*PORTS, "http")}
        ports: dict[str, int] = {}
        for name, port in PORTS.items():
            if getattr(config.ports, name) is None:
                continue
            with _listening(name, host, wanted[name]):
                ports[name] = server.listen(port, host, wanted[name])
        ports |= _start_mold(server, config, host, any_ports)
        http = HttpPort(application(server, token), limits)
        stack.push_async_callback(http.close)
        with _listening("http", host, wanted["http"]):
            ports["http"] = await http.listen(host, wanted["http"])
        yield Hosted(server, host, ports, token)


def mold_configs(config: Config) -> dict[str, MoldConfig]:
    """Of the feeds that are sent over MoldUDP64."""
    return {name: mold for name in FEEDS if (mold := getattr(config.feeds, name, None)) is not None}


def _start_mold(server: Server, config: Config, host: str, any_ports: bool) -> dict[str, int]:
    ports = {}
    for name, mold in mold_configs(config).items():
        try:
            feed = server.mold_feeds[name] = MoldFeed(name, mold, server.sequencer)
        except OSError as error:
            raise CannotListen(f"cannot send feeds.{name} from {mold.interface}: {error.strerror}") from None
        port = 0 if any_ports else mold.request_port
        with _listening(f"{name}_request", host, port, f"feeds.{name}.request_port"):
            ports[f"{name}_request"] = feed.listen(host, port)
    return ports


@contextmanager
def _listening(name: str, host: str, port: int, key: str = "[ports]") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
        hint = f"; use --any-ports, or set {key} in the config" if error.errno == errno.EADDRINUSE else ""
        raise CannotListen(f"cannot listen for {name} on {host} port {port}: {cause}{hint}") from None
