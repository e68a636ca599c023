"""The TCP ports, their connections and the limits on them."""

import asyncio
from functools import partial
from itertools import count
from time import monotonic
from typing import Final

import structlog

from bxsim.exchange.day.inputs import Ending
from bxsim.exchange.gateways.gateway import Glimpse, Port
from bxsim.exchange.network.connection import Connection
from bxsim.exchange.network.descriptors import SocketLimits
from bxsim.exchange.network.disk_space import DiskSpace
from bxsim.exchange.network.faults import NO_FAULTS, Faults
from bxsim.exchange.network.fix_connection import FixConnection
from bxsim.exchange.network.listener import Listener
from bxsim.exchange.network.logins import Logins
from bxsim.exchange.network.mold import MoldFeed
from bxsim.exchange.network.passwords import PasswordFilter
from bxsim.exchange.network.snapshots import Snapshots
from bxsim.exchange.network.soup_connection import SoupConnection
from bxsim.exchange.runtime.sequencer import Sequencer

SESSION_LAYERS: Final = {"SoupBinTCP": SoupConnection, "FIX": FixConnection}

_TICK_SECONDS: Final = 0.1
_TICKS_PER_STORE: Final = 10


class Server:
    def __init__(self, sequencer: Sequencer, limits: SocketLimits) -> None:
        self.sequencer = sequencer
        self.logins = Logins(sequencer.config, sequencer.builtin)
        self.password_filter = PasswordFilter(sequencer.config)
        self.disk = DiskSpace(sequencer, self._refuse)
        self.connections: dict[int, Connection] = {}
        self.mold_feeds: dict[str, MoldFeed] = {}
        self.faults: dict[tuple[str, str], Faults] = {}  # by login, which is empty for a whole feed
        self.limits = limits
        self.snapshots: dict[str, Snapshots] = {}  # by feed, once one has been asked for
        self._numbers = count(1)
        self._listeners: list[Listener] = []
        self._ticker = asyncio.create_task(self._tick_forever(), name="heartbeats")
        sequencer.on_session_end.append(self._end_session)

    def listen(self, port: Port, host: str, number: int) -> int:
        """Returns its number, which the system chooses if it is given as 0."""
        listener = Listener(partial(self._connection, port), self.limits.accepting)
        self._listeners.append(listener)
        return listener.listen(host, number)

    def close(self) -> None:
        """Sends no End of Session: the session goes on at the next start."""
        self._ticker.cancel()
        for feed in self.mold_feeds.values():
            feed.close()
        for listener in self._listeners:
            listener.close()
        for connection in list(self.connections.values()):
            connection.cut()
        self._close_snapshots()
        self.disk.close()

    async def wait_closed(self) -> None:
        for listener in self._listeners:
            await listener.wait_closed()

    def admit(self, connection: Connection) -> None:
        limit = self.limits.connections
        self.connections[connection.number] = connection
        if len(self.connections) <= limit:
            return
        closing = [each for each in self.connections.values() if each.closing]
        if len(self.connections) - len(closing) > limit:
            # The oldest without a login goes, so that idle sockets cannot keep a real client out.
            refused = next(each for each in self.connections.values() if not (each.closing or each.login))
            refused.fault(f"the exchange takes at most {limit} connections")
        if len(self.connections) > limit + self.limits.closing:
            closing[0].cut()
            self.forget(closing[0])

    def forget(self, connection: Connection) -> None:
        self.connections.pop(connection.number, None)
        for snapshots in self.snapshots.values():
            snapshots.forget(connection.number)

    def snapshots_of(self, glimpse: Glimpse) -> Snapshots:
        if glimpse.feed not in self.snapshots:
            self.snapshots[glimpse.feed] = Snapshots(glimpse, self.sequencer.session.streams[glimpse.feed])
        return self.snapshots[glimpse.feed]

    def refusal_for(self, login: str, read_only: bool = False) -> str | None:
        if login in self.disk.refused and not read_only:  # its reading is not journalled
            return self.disk.refused[login]
        limit = self.limits.connections_per_login
        if sum(each.login == login and not each.closing for each in self.connections.values()) >= limit:
            return f"a login may have at most {limit} connections"
        return None

    def set_faults(self, login: str, port: str, faults: Faults) -> None:
        self.faults[login, port] = faults
        if faults == NO_FAULTS:
            del self.faults[login, port]
        for connection in self.connections.values():
            if connection.login and connection.port.name == port:
                connection.set_faults(self.faults_for(connection))
        if not login and port in self.mold_feeds:
            self.mold_feeds[port].set_faults(faults)

    def clear_faults(self) -> None:
        for login, port in list(self.faults):
            self.set_faults(login, port, NO_FAULTS)

    def faults_for(self, connection: Connection) -> Faults:
        """A login's own faults come before its feed's."""
        of_feed = self.faults.get(("", connection.port.name), NO_FAULTS)
        return self.faults.get((connection.login, connection.port.name), of_feed)

    def tick(self, now: float, check_silence: bool = True) -> None:
        for connection in list(self.connections.values()):
            connection.tick(now, check_silence)
        for feed in self.mold_feeds.values():
            feed.tick(now)
        self.disk.tick()

    def _connection(self, port: Port) -> Connection:
        return SESSION_LAYERS[port.session_layer](self, port, next(self._numbers))

    def _refuse(self, login: str, reason: str) -> None:
        for connection in list(self.connections.values()):
            if connection.login == login and not connection.port.read_only:
                connection.fault(reason, Ending.REFUSED)

    def _end_session(self) -> None:
        for connection in list(self.connections.values()):
            connection.end_session()
        self._close_snapshots()

    def _close_snapshots(self) -> None:
        while self.snapshots:
            self.snapshots.popitem()[1].close()

    async def _tick_forever(self) -> None:
        for ticks in count(1):
            before = monotonic()
            await asyncio.sleep(_TICK_SECONDS)
            now = monotonic()
            try:
                # After a stall of our own, the clients' heartbeats may be waiting unread.
                self.tick(now, check_silence=now - before < 5 * _TICK_SECONDS)
                if not ticks % _TICKS_PER_STORE:
                    self.sequencer.store()
            except Exception:  # heartbeats must go on
                structlog.get_logger().exception("internal error")
