"""Leaves out tests whose tools are missing, and says so in the summary, under pytest-xdist too."""

import os
from importlib.util import find_spec

import pytest

LINES = pytest.StashKey[set[str]]()


def leave_out(config, items, left_out, what):
    if left_out:
        items[:] = [each for each in items if each not in left_out]
        config.hook.pytest_deselected(items=left_out)
        config.stash[LINES].add(f"Left out {len(left_out)} of {what}.")
        if hasattr(config, "workeroutput"):  # only the workers collect, and only the controller prints
            config.workeroutput["left_out"] = sorted(config.stash[LINES])


def pytest_configure(config):
    config.stash[LINES] = set()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """Tests in several folders need QuickFIX. CI installs it."""
    if not find_spec("quickfix") and os.environ.get("BXSIM_REQUIRE_QUICKFIX") != "1":
        left_out = [each for each in items if each.get_closest_marker("quickfix")]
        leave_out(config, items, left_out, "the FIX tests, which need QuickFIX: `make quickfix` installs it")


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    node.config.stash[LINES].update(getattr(node, "workeroutput", {}).get("left_out", ()))


def pytest_terminal_summary(terminalreporter, config):
    for line in sorted(config.stash[LINES]):
        terminalreporter.write_line(line, yellow=True)
