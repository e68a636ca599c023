"""The firm's program, as a child process that never outlives the run."""

import asyncio
import os
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Final

from bxsim.clients.certification.transcript import Transcript

_KEPT_BYTES: Final = 1 << 14
_SHOWN_LINES: Final = 40
_GRACE_SECONDS: Final = 1  # between SIGTERM and SIGKILL


class Program(asyncio.SubprocessProtocol):
    def __init__(self, command: Sequence[str], transcript: Transcript) -> None:
        self.status: int | None = None
        self._command = command
        self._transcript = transcript
        self._output = b""
        self._transport: asyncio.SubprocessTransport | None = None
        self._exited = asyncio.Event()
        self._drained = asyncio.Event()

    async def start(self, environment: Mapping[str, str]) -> None:
        try:
            self._transport, _ = await asyncio.get_running_loop().subprocess_exec(
                lambda: self,
                *self._command,
                stdin=subprocess.DEVNULL,
                stderr=subprocess.STDOUT,
                env={"PYTHONUNBUFFERED": "1", **os.environ, **environment},
                start_new_session=True,
            )
        except OSError as error:
            self._transcript.fault(
                f"The program could not be started: {self._command[0]!r}: {error.strerror}."
            )

    async def stop(self, grace: float = _GRACE_SECONDS) -> None:
        """Ends the program and whatever it started."""
        if self._transport is None:
            return
        pid = self._transport.get_pid()
        family = _family(pid)
        try:
            _signal(pid, family, signal.SIGTERM)
            await _briefly(self._exited, grace)
        finally:
            _signal(pid, family | _family(pid), signal.SIGKILL)
        await _briefly(self._exited)
        await _briefly(self._drained)
        self._transport.close()

    def tail(self) -> str:
        lines = self._output.decode(errors="replace").splitlines()
        if len(self._output) == _KEPT_BYTES and lines:
            lines[0] = f"...{lines[0][16:]}"  # it may begin inside a password, which would then not be found
        return "\n".join(lines[-_SHOWN_LINES:])

    def pipe_data_received(self, fd: int, data: bytes) -> None:
        self._output = (self._output + data)[-_KEPT_BYTES:]

    def pipe_connection_lost(self, fd: int, exc: Exception | None) -> None:
        self._drained.set()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.SubprocessTransport)
        self._transport = transport

    def process_exited(self) -> None:
        assert self._transport
        status = self.status = self._transport.get_returncode() or 0
        self._exited.set()
        self._transcript.end(
            f"exited with status {status}"
            if status >= 0
            else f"was killed by signal {-status} ({signal.strsignal(-status)})"
        )


async def _briefly(event: asyncio.Event, seconds: float = _GRACE_SECONDS) -> None:
    with suppress(TimeoutError):
        await asyncio.wait_for(event.wait(), seconds)


def _signal(group: int, pids: set[int], number: int) -> None:
    for target in (-group, *pids):
        with suppress(ProcessLookupError, PermissionError):
            os.kill(target, number)


def _family(leader: int) -> set[int]:
    """Where there is a /proc: the members of the program's session and their descendants.

    A shell or `timeout` puts its children in a process group of their own.
    """
    parents, family = {}, set()
    with suppress(OSError):
        for name in filter(str.isdigit, os.listdir("/proc")):
            with suppress(OSError, ValueError):
                stat = Path("/proc", name, "stat").read_bytes()
                _, parent, _, session = stat.rpartition(b")")[2].split()[:4]
                parents[int(name)] = int(parent)
                if int(session) == leader:
                    family.add(int(name))
    while children := {pid for pid, parent in parents.items() if parent in family} - family:
        family |= children
    return family
