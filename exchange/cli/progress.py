"""How far a long command has come, on standard error. A short one shows nothing."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from rich.console import Console
from rich.progress import Progress

SECONDS = 2.0  # before the first word, and between lines where there is no terminal


@contextmanager
def showing_progress(label: str) -> Iterator[Callable[[int, int], None]]:
    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(label)
    terminal = sys.stderr.isatty()
    due = monotonic() + SECONDS

    def progress(done: int, total: int) -> None:
        nonlocal due
        if monotonic() < due:
            return
        due = monotonic() + (0.1 if terminal else SECONDS)
        if terminal:
            bar.update(task, completed=done, total=total)
            bar.start()
        else:
            print(f"{label}: {100 * done // max(total, 1)}%", file=sys.stderr, flush=True)

    try:
        yield progress
    finally:
        if terminal:
            bar.stop()
