"""Running a command that prints lines until it is done or interrupted."""

import asyncio
import contextlib
import errno
import os
import signal
import sys
from collections.abc import Coroutine, Iterable
from decimal import Decimal
from typing import Any

PATIENCE = 3.0  # seconds for which a command tries to reconnect


def run(command: Coroutine[Any, Any, None], signals: Iterable[int]) -> None:
    """The signals cancel the command. One that was only following takes that as its normal end."""

    async def main() -> None:
        task = asyncio.ensure_future(command)
        for number in signals:
            with contextlib.suppress(RuntimeError, ValueError):  # not the main thread
                asyncio.get_running_loop().add_signal_handler(number, task.cancel)
        await task

    try:
        asyncio.run(main())
    except asyncio.CancelledError:
        raise SystemExit(128 + signal.SIGINT) from None
    except BrokenPipeError:  # as in `bxsim watch | head`
        _discard_output()


def say(line: str) -> None:
    try:
        print(line, flush=True)
    except OSError as error:
        if error.errno != errno.EIO:
            raise
        _discard_output()  # the terminal has hung up, and its SIGHUP ends the command


def _discard_output() -> None:
    """Python would otherwise complain again at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def clock(nanoseconds: int) -> str:
    seconds, milliseconds = divmod(nanoseconds // 10**6, 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{milliseconds:03}"


def size_at(price: Decimal | str | None, size: int) -> str:
    return f"{size}@{price}" if size else "-"
