"""Keeps a reserve on the data folder's disk, by refusing the login that is using it up."""

import os
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Final

import structlog

from bxsim.exchange.runtime.sequencer import Sequencer

_MIB: Final = 1 << 20
_MOST_RESERVE: Final = 256 * _MIB  # by default; a small volume keeps a quarter of its size
_MOST_SPARE: Final = 4 * _MIB
_CHECK_BYTES: Final = 1 << 15  # of requests. A flood can fill a small volume between two ticks
_RECORD_BYTES: Final = 40  # what the journal adds to an input, roughly
_MOST_ECHO: Final = 8  # bytes in other streams for each of a login's own; more is the doing of staff or time
_SHARE: Final = 4  # one login may write a quarter as much as is still free

log = structlog.get_logger()


class DiskSpace:
    """Only what is written during a shortage counts, so a quiet login can trade on a nearly full disk."""

    def __init__(self, sequencer: Sequencer, refuse: Callable[[str, str], None]) -> None:
        self.refused: dict[str, str] = {}  # the reason, by login
        self.short = False
        self._sequencer = sequencer
        self._refuse = refuse
        self._folder = sequencer.session.folder.parent
        total, self.free = self._usage()
        chosen = sequencer.config.storage.reserve_mib
        self.reserve = min(total // 4, _MOST_RESERVE) if chosen is None else chosen * _MIB
        self._spare: IO[bytes] | None = None
        self._unchecked = 0
        self._journalled: Counter[str] = Counter()  # by login, since the last check
        self._written: Counter[str] = Counter()  # by login, in this shortage and this session
        self._sizes: dict[str, int] = {}  # of the streams at the last check
        sequencer.on_session_start.append(self._count_afresh)
        self.tick()

    def charge(self, login: str, size: int) -> None:
        """An input of this login's, with `size` bytes of requests, has gone to the journal."""
        self._unchecked += size + _RECORD_BYTES
        if self.short:
            self._journalled[login] += size + _RECORD_BYTES
        if self._unchecked > _CHECK_BYTES:
            self._check()

    def tick(self) -> None:
        self._check()
        size = min(self.reserve // 4, _MOST_SPARE)
        if self._spare is None and 0 < 2 * size <= self.free:
            self._hold_spare(size)

    def make_room(self) -> None:
        """Frees the space that was held back for a reset's new session, if the disk needs it."""
        self._check()
        if self.short or self._sequencer.disk_error is not None:
            self.close()

    def close(self) -> None:
        if self._spare is not None:
            with suppress(OSError):
                self._spare.close()
            self._spare = None

    def _hold_spare(self, size: int) -> None:
        """The file has no name, so it is gone when the process ends. It is only a help, and may be short."""
        with suppress(OSError):
            self._spare = tempfile.TemporaryFile(dir=self._folder, buffering=0)  # noqa: SIM115
            if hasattr(os, "posix_fallocate"):
                os.posix_fallocate(self._spare.fileno(), 0, size)
            else:
                self._spare.write(bytes(size))

    def _usage(self) -> tuple[int, int]:
        """The volume's size and its free bytes. A file system that does not tell has no size."""
        try:
            total, _, free = shutil.disk_usage(self._folder)
        except OSError:
            return 0, 0
        return total, free

    def _check(self) -> None:
        self._unchecked = 0
        total, self.free = self._usage()
        short = total > 0 and self.free < self.reserve
        if short != self.short:
            self.short = short
            self.refused.clear()
            self._count_afresh()
            event = "the disk is nearly full" if short else "the disk has room again"
            log.warning(event, free_bytes=self.free, reserve_bytes=self.reserve)
        elif short:
            self._share_out()
            self._refuse_heaviest()

    def _count_afresh(self) -> None:
        self._journalled.clear()
        self._written.clear()
        self._sizes = self._stream_sizes()

    def _stream_sizes(self) -> dict[str, int]:
        return {name: stream.size for name, stream in self._sequencer.session.streams.items()}

    def _share_out(self) -> None:
        """A sender pays for its journal and its streams, and in that proportion for all other streams."""
        sizes = self._stream_sizes()
        own, self._journalled, others = self._journalled, Counter(), 0
        for name, size in sizes.items():
            login, growth = name.partition("-")[2], size - self._sizes.get(name, 0)
            if login in own:
                own[login] += growth
            else:
                others += growth
        self._sizes = sizes
        total = own.total()
        for login, size in own.items():
            if login not in self.refused:
                self._written[login] += size + min(others * size // total, _MOST_ECHO * size)

    def _refuse_heaviest(self) -> None:
        if self._sequencer.disk_error is not None:  # too late, and whoever wrote last need not be the cause
            self._written.clear()
        for login, written in self._written.most_common(1):
            if written > max(self.free // _SHARE, _CHECK_BYTES):
                del self._written[login]
                self.refused[login] = reason = (
                    "the exchange's disk is nearly full, and this login writes most: "
                    "it is refused until there is room"
                )
                log.error(
                    "login refused: the disk is nearly full, and it writes most",
                    login=login,
                    written_bytes=written,
                    free_bytes=self.free,
                )
                self._refuse(login, reason)
