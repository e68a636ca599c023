"""What pyproject.toml cannot say: the `bxsim.pth` file, and the compiled build.

With BXSIM_COMPILE=1 at build time, mypyc compiles the modules that every message passes through.
"""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from setuptools import setup
from setuptools.command.build_py import build_py

HOT = [
    "protocol/framing.py",
    "protocol/fix/checks.py",
    "protocol/fix/encoding.py",
    "protocol/fix/events.py",
    "protocol/fix/framing.py",
    "protocol/fix/gaps.py",
    "protocol/fix/heartbeats.py",
    "protocol/fix/parsing.py",
    "protocol/fix/rejects.py",
    "protocol/fix/session.py",
    "protocol/fix/states.py",
    "protocol/fix/tags.py",
    "exchange/int_table.py",
    "exchange/matching/*.py",
    "exchange/gateways/**/*.py",
    "exchange/oversight/obligations.py",
    "exchange/oversight/widths.py",
    "exchange/day/books_in_use.py",
    "exchange/day/listed_series.py",
    "exchange/day/option_class.py",
    "exchange/day/oversight.py",
    "exchange/day/publisher.py",
    "exchange/day/record_file.py",
    "exchange/day/trade_log.py",
    "exchange/storage/append_file.py",
    "exchange/storage/snapshot_stream.py",
    "exchange/storage/stream.py",
    "exchange/network/cursor.py",
    "exchange/network/fix_numbering.py",
]
# mypyc drops a msgspec Struct's class options, so the modules that declare one stay interpreted.
INTERPRETED = {
    "__init__.py",
    "checkpoint.py",
    "executions.py",
    "sent_reports.py",
    "settings.py",
    "allocation_details.py",
}

# Python runs this at every start, so it imports nothing until one of the names is asked for. A broken install
# of bxsim must not stop a firm from importing its own package. The rest is in bxsim/released_names.py.
PTH_CODE = """\
class BxsimReleasedNames:
    def find_spec(name, path=None, target=None):
        if name in ("exchange", "clients", "protocol"):
            try:
                from bxsim.released_names import find_package
            except ImportError:
                return None
            return find_package(name)
sys.meta_path.insert(0, BxsimReleasedNames)
"""


class BuildWithPth(build_py):
    def run(self):
        super().run()
        # An editable wheel takes nothing from build_lib.
        folder = self.get_finalized_command("install").install_lib if self.editable_mode else self.build_lib
        Path(folder, "bxsim.pth").write_text(f"import sys; exec({PTH_CODE!r}, {{'sys': sys}})\n")


def compiling():
    if os.environ.get("BXSIM_COMPILE") != "1":
        return {}
    if {"egg_info", "dist_info"} & set(sys.argv):  # pip is only asking what the build needs
        return {"setup_requires": ["mypy>=2.5,<2.6", "holidays", "librt", "msgspec", "structlog"]}
    from mypyc.build import mypycify

    modules = [
        path for pattern in HOT for path in Path("bxsim").glob(pattern) if path.name not in INTERPRETED
    ]
    extensions = mypycify(sorted(map(str, modules)), group_name="bxsim.compiled", debug_level="0")
    if sys.platform == "linux":  # most of what the code does is call CPython, and this saves a jump each time
        for extension in extensions:
            extension.extra_compile_args = [*extension.extra_compile_args, "-fno-plt"]
    return {"ext_modules": extensions}


# A wheel takes all that is in build/lib, where an earlier version may have left modules and whole packages.
with TemporaryDirectory() as fresh:
    setup(cmdclass={"build_py": BuildWithPth}, options={"build": {"build_lib": fresh}}, **compiling())
