"""Keeps a venue that runs inside a test on real time and real dates, whatever the test freezes."""

import asyncio
import datetime
import sys
import time
from importlib import import_module
from importlib.util import find_spec
from types import SimpleNamespace
from typing import Final

# The clients are not among them: a test may run one on its own event loop, whose time is then frozen too.
_PACKAGES: Final = ("bxsim.exchange", "bxsim.protocol")


class RealTimeLoop(asyncio.SelectorEventLoop):
    def time(self) -> float:
        return time.clock_gettime(time.CLOCK_MONOTONIC)


def ignore_freezegun() -> None:
    """Call it before anything is frozen, with the venue's modules imported."""
    if not find_spec("freezegun"):
        return
    import_module("freezegun").configure(extend_ignore_list=list(_PACKAGES))
    # freezegun also puts its subclasses into `datetime` itself, and the journal cannot encode those.
    real = SimpleNamespace(**vars(datetime))
    for name, module in list(sys.modules.items()):
        if name.startswith(_PACKAGES) and getattr(module, "dt", None) is datetime:
            vars(module)["dt"] = real
