"""What lets any command stop cleanly: open standard streams, and the signals that mean stop."""

import os
import signal
import sys
from collections.abc import Awaitable, Callable
from typing import TypeVar

_T = TypeVar("_T")


def open_standard_streams() -> None:
    """A closed one gets the null device, or a socket would take its number and libuv abort on closing it."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        try:
            os.fstat(number)
        except OSError:
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)  # the lowest free number is this one
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(number, "w" if number else "r", closefd=False))


def stop_signals() -> list[signal.Signals]:
    """SIGHUP is left out where it is ignored, as it is under `nohup`."""
    hangs_up = signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN
    return [signal.SIGINT, signal.SIGTERM, *([signal.SIGHUP] if hangs_up else [])]


async def play_until_signal(play: Callable[[], Awaitable[_T]], interrupt: Callable[[str], object]) -> _T:
    """`interrupt` is given the signal's name, and has `play` return early with its report."""
    import asyncio

    for number in stop_signals():
        asyncio.get_running_loop().add_signal_handler(number, interrupt, number.name)
    return await play()
