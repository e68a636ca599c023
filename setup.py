"""With BXSIM_COMPILE=1 at build time, mypyc compiles the modules that every message passes through."""

import os
import sys
from pathlib import Path

from setuptools import setup

HOT = [
    "protocol/framing.py",
    "exchange/matching/*.py",
    "exchange/gateways/**/*.py",
    "exchange/oversight/obligations.py",
    "exchange/oversight/widths.py",
    "exchange/day/option_class.py",
    "exchange/day/oversight.py",
    "exchange/day/publisher.py",
    "exchange/day/trade_log.py",
    "exchange/storage/stream.py",
    "exchange/network/cursor.py",
]
# mypyc drops a msgspec Struct's class options, so the modules that declare one stay interpreted.
INTERPRETED = {"__init__.py", "executions.py", "sent_reports.py", "settings.py", "allocation_details.py"}

if os.environ.get("BXSIM_COMPILE") != "1":
    setup()
elif {"egg_info", "dist_info"} & set(sys.argv):  # pip is only asking what the build needs
    setup(setup_requires=["mypy>=2.5,<2.6", "holidays", "msgspec", "structlog"])
else:
    from mypyc.build import mypycify

    modules = [
        path for pattern in HOT for path in Path("bxsim").glob(pattern) if path.name not in INTERPRETED
    ]
    setup(ext_modules=mypycify(sorted(map(str, modules)), group_name="bxsim.compiled", debug_level="0"))
