"""With BXSIM_COMPILE=1 at build time, mypyc compiles the modules that every message passes through."""

import os
import sys
from pathlib import Path

from setuptools import setup

HOT = [
    "protocol/framing.py",
    "exchange/matching/*.py",
    "exchange/gateways/*.py",
    "exchange/oversight/obligations.py",
    "exchange/oversight/widths.py",
    "exchange/runtime/classes.py",
    "exchange/runtime/cursor.py",
    "exchange/runtime/ledger.py",
    "exchange/runtime/oversight_desk.py",
    "exchange/runtime/publisher.py",
    "exchange/runtime/stream.py",
]
# mypyc drops a msgspec Struct's class options, so the modules that declare one stay interpreted.
INTERPRETED = {"__init__.py", "executions.py", "settings.py", "workings.py"}

if os.environ.get("BXSIM_COMPILE") != "1":
    setup()
elif {"egg_info", "dist_info"} & set(sys.argv):  # pip is only asking what the build needs
    setup(setup_requires=["mypy>=2.5,<2.6", "holidays", "msgspec", "structlog"])
else:
    from mypyc.build import mypycify

    modules = [path for pattern in HOT for path in Path().glob(pattern) if path.name not in INTERPRETED]
    setup(ext_modules=mypycify(sorted(map(str, modules)), group_name="exchange.compiled", debug_level="0"))
