"""The pytest plugin: a fresh venue for each test. Turn it on with `-p bxsim.pytest_plugin`.

PYTEST_DONT_REWRITE: it has no asserts, and pytest would warn if it had been imported under its other name.
"""

import asyncio
import datetime as dt
import logging
import sys
import threading
from collections.abc import Awaitable, Iterator, Mapping
from contextlib import AbstractAsyncContextManager, AsyncExitStack, contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, Final, TypeVar

import pytest
import structlog
from msgspec.structs import replace

from bxsim.clients import (
    Address,
    Client,
    ControlClient,
    DepthClient,
    FeedClient,
    FixClient,
    OrderClient,
    QuoteClient,
)
from bxsim.clients.blocking import Blocking, Bridge
from bxsim.exchange.cli.hosting import host_venue
from bxsim.exchange.cli.real_time import RealTimeLoop, ignore_freezegun
from bxsim.exchange.config import Config, ConfigError, load_config, parse_config

__all__ = ["Venue", "bxsim", "bxsim_config"]

_T = TypeVar("_T")
_THREAD: Final = "bxsim venue"
_TIMEOUT: Final = 30  # seconds


class Venue:
    """A venue with the manual clock. It runs on a thread of its own, so a test may block on its sockets.

    `address` has its host, ports and token. `control` and the clients are those of `bxsim.clients`, except
    that their calls block and are not awaited.
    """

    address: Address
    control: Any

    def __init__(self, config: Config, loop: asyncio.AbstractEventLoop) -> None:
        self._config = config
        self._bridge = Bridge(loop, self._standstill)
        self._stack = AsyncExitStack()

    def orders(self, user: str | None = None, **options: Any) -> Any:
        """A connected OrderClient for this login, by default the config's first."""
        return self._connect(OrderClient, user, options)

    def fix(self, user: str | None = None, **options: Any) -> Any:
        """A connected FixClient for this login, by default the first that has a `fix` table."""
        with_fix = [login.username for login in self._config.logins if login.fix]
        if not with_fix or (user and user.upper() not in map(str.upper, with_fix)):
            known = f"those that have are {', '.join(with_fix)}" if with_fix else "no login has"
            raise LookupError(f'FIX needs a login with a table such as fix = {{ comp_id = "FIRM" }}; {known}')
        return self._connect(FixClient, user or with_fix[0], options)

    def quotes(self, user: str | None = None, **options: Any) -> Any:
        """A connected QuoteClient."""
        return self._connect(QuoteClient, user, options)

    def feed(self, user: str | None = None, **options: Any) -> Any:
        """A connected FeedClient."""
        return self._connect(FeedClient, user, options)

    def depth(self, user: str | None = None, **options: Any) -> Any:
        """A connected DepthClient."""
        return self._connect(DepthClient, user, options)

    def advance(self, ms: int) -> None:
        """Moves the clock. A timer that is due at exactly the new time fires."""
        self.control.advance(ms)

    def now(self) -> dt.datetime:
        """The market's clock, in Eastern Time."""
        return dt.datetime.fromisoformat(self.control.call("GET", "/api/clock")["now"])

    def run(self, awaitable: Awaitable[_T], timeout: float = _TIMEOUT) -> _T:
        """Waits for something of these clients', such as `order.wait()`. Raises TimeoutError."""
        try:
            return self._bridge.call(lambda: asyncio.wait_for(awaitable, timeout))  # type: ignore[no-any-return]
        except TimeoutError as error:
            if error.args:
                raise
            raise TimeoutError(f"the wait did not end in {timeout:g} s; {self._standstill()}") from None

    def _standstill(self) -> str:
        return f"the manual clock stands still at {self.now():%H:%M:%S}, and only bxsim.advance(ms) moves it"

    def _enter(self, context: AbstractAsyncContextManager[_T]) -> _T:
        return self.run(self._stack.enter_async_context(context))

    def _start(self) -> None:
        self.address = Address._of(self._enter(host_venue(self._config)).ready())
        self.control = Blocking(self._enter(ControlClient(self.address)), self._bridge)

    def _stop(self) -> None:
        try:
            self.run(self._stack.aclose())
        finally:
            self._bridge.close()

    def _connect(self, kind: type[Client], user: str | None, options: dict[str, Any]) -> Any:
        for login in self._config.logins:
            if user is None or user.upper() == login.username.upper():
                if kind is FixClient and login.fix:
                    options.setdefault("comp_id", login.fix.comp_id)
                if kind in (OrderClient, FixClient) and login.participants:
                    # Or OrderClient would ask SQF, and its logout there would purge the login's quotes.
                    options.setdefault("participant", login.participants[0])
                client = kind(self.address, login.username, login.password, **options)
                blocking = Blocking(client, self._bridge)
                blocking.on_message = client.on_message
                self._enter(client)
                return blocking
        known = ", ".join(login.username for login in self._config.logins)
        raise LookupError(f"the venue has no login {user!r}; it has {known}")


def pytest_addoption(pluginmanager: pytest.PytestPluginManager) -> None:
    """Lets a run name this plugin by its released name too. pytest refuses one module under two names.

    Blocking the other name instead could block a firm's own module.
    """
    register, this = pluginmanager.register, sys.modules[__name__]

    def register_once(plugin: object, name: str | None = None) -> str | None:
        return None if plugin is this and pluginmanager.is_registered(this) else register(plugin, name)

    pluginmanager.register = register_once  # type: ignore[method-assign]


def pytest_configure() -> None:
    ignore_freezegun()


@pytest.fixture
def bxsim_config() -> Mapping[str, Any] | str | PathLike[str]:
    """The config of the `bxsim` fixture. Override it to give a TOML file's path, or its tables as a dict."""
    makers = ["MM1", "MM2"]
    risk = {"interval_ms": 1000, "volume": 1_000_000}
    series = ["XYZ270115C00100000", "XYZ270115P00100000"]
    return {
        "venue": {"date": "2026-12-21"},
        "classes": [{"symbol": "XYZ", "price": "100", "mpv": "penny_all", "series": series}],
        "away_markets": [{"name": "CBOE"}],
        "participants": [
            {"id": "BRK1"},
            {"id": "BRK2"},
            *({"id": id, "market_maker": ["XYZ"], "risk": dict(risk)} for id in makers),
        ],
        "logins": [
            {
                "username": "demo",
                "password": "demo",
                "participants": ["BRK1", "MM1"],
                "fix": {"comp_id": "DEMO"},
            },
            {
                "username": "other",
                "password": "other",
                "participants": ["BRK2", "MM2"],
                "fix": {"comp_id": "OTHER"},
            },
        ],
    }


@pytest.fixture
def bxsim(bxsim_config: Mapping[str, Any] | str | PathLike[str]) -> Iterator[Venue]:
    """A fresh venue with the manual clock: its address, clients and clock."""
    config = _with_login_ports(_read(bxsim_config))
    with _logs_to_pytest(), _loop_in_a_thread() as loop:
        venue = Venue(config, loop)
        try:
            venue._start()
            yield venue
        finally:
            venue._stop()


def _read(given: object) -> Config:
    try:
        if isinstance(given, Mapping):
            return parse_config(given, "bxsim_config")
        if isinstance(given, str | PathLike):
            return load_config(Path(given))
        problem = f"bxsim_config must give a path or a dict, not {type(given).__name__}"
    except ConfigError as error:
        problem = str(error)
    pytest.fail(problem, pytrace=False)


def _with_login_ports(config: Config) -> Config:
    """The fixture takes any free ports, so a login's `fix` or `cti` table is enough to open its ports."""
    ports = config.ports
    if any(login.fix for login in config.logins):
        ports = replace(ports, fix=ports.fix or 9104, drop=ports.drop or 9105)
    if any(login.cti for login in config.logins):
        ports = replace(ports, cti=ports.cti or 9106)
    return replace(config, ports=ports)


@contextmanager
def _loop_in_a_thread() -> Iterator[asyncio.AbstractEventLoop]:
    runner = asyncio.Runner(loop_factory=RealTimeLoop)  # a factory leaves the test's loop alone
    loop, stop = runner.get_loop(), asyncio.Event()

    def serve() -> None:
        with runner:
            runner.run(stop.wait())

    thread = threading.Thread(target=serve, name=_THREAD, daemon=True)
    thread.start()
    try:
        yield loop
    finally:
        loop.call_soon_threadsafe(stop.set)
        thread.join()


@contextmanager
def _logs_to_pytest() -> Iterator[None]:
    """Left to itself, structlog would print the venue's log among the test's own output."""
    if structlog.is_configured():
        yield
        return

    def logger(*_: object) -> object:
        ours = threading.current_thread().name == _THREAD
        return logging.getLogger("bxsim") if ours else structlog.PrintLogger()

    structlog.configure(logger_factory=logger)
    try:
        yield
    finally:
        structlog.reset_defaults()
