"""Fits the limits on connections to the process's limit on open files, so that storage never runs out."""

import os
import resource
from contextlib import suppress
from typing import Final, NamedTuple

import structlog

from bxsim.exchange.config.model import LimitsConfig
from bxsim.exchange.gateways.ports import PORTS

STORAGE: Final = 64  # the journal and the streams

_OTHER: Final = 32  # listening sockets, nameless files, the bots' pipes, and modules that are imported late
_HTTP: Final = 256
_CLOSING: Final = 64
_ACCEPTING: Final = 16
_LEAST_SOCKETS: Final = 16


class SocketLimits(NamedTuple):
    connections: int
    connections_per_login: int
    http_connections: int
    closing: int  # those that have been told why they are closed, and have yet to read it
    accepting: int  # on each port: accepted, and not yet counted against a limit


def fit_limits(limits: LimitsConfig, own_process: bool) -> SocketLimits:
    """Raises the soft limit if it must and can. A process that has clients too leaves them half."""
    ports, parts = len(PORTS) + 1, 1 if own_process else 2
    wanted = limits.connections + _HTTP + _CLOSING + _ACCEPTING * ports
    taken = _open_now() + STORAGE + _OTHER
    needed = taken + parts * wanted
    allowed = _allow(needed)
    if allowed >= needed:
        return SocketLimits(limits.connections, limits.connections_per_login, _HTTP, _CLOSING, _ACCEPTING)
    sockets = max((allowed - taken) // parts, _LEAST_SOCKETS)
    accepting = min(max(sockets // (12 * ports), 1), _ACCEPTING)
    http, closing = min(sockets // 5, _HTTP), min(sockets // 10, _CLOSING)
    connections = min(sockets - http - closing - accepting * ports, limits.connections)
    # In proportion, so that one login cannot take them all unless the config lets it.
    per_login = max(limits.connections_per_login * connections // limits.connections, 1)
    fitted = SocketLimits(connections, per_login, http, closing, accepting)
    structlog.get_logger().warning(
        "the limit on open files lowers the limits on connections: raise it with `ulimit -n`",
        open_files=allowed,
        open_files_needed=needed,
        connections=connections,
        connections_per_login=per_login,
        http_connections=http,
    )
    return fitted


def _allow(needed: int) -> int:
    """The limit that is in force afterwards."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < needed:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (needed if hard < 0 else min(needed, hard), hard))
    soft = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return needed if soft < 0 else soft


def _open_now() -> int:
    try:
        return len(os.listdir("/dev/fd"))
    except OSError:
        return _OTHER
