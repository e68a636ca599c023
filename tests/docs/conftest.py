"""Without curl, the examples that use it are left out. CI installs it."""

import shutil

import pytest

LEFT_OUT = pytest.StashKey[int]()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if not shutil.which("curl"):
        left_out = [each for each in items if each.get_closest_marker("curl")]
        items[:] = [each for each in items if each not in left_out]
        config.hook.pytest_deselected(items=left_out)
        config.stash[LEFT_OUT] = len(left_out)


def pytest_terminal_summary(terminalreporter, config):
    if count := config.stash.get(LEFT_OUT, 0):
        terminalreporter.write_line(
            f"Left out {count} of the manual's examples, which need curl.", yellow=True
        )
