"""Without curl, the examples that use it are left out. CI installs it."""

import shutil

import pytest

from tests.left_out import leave_out


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if not shutil.which("curl"):
        left_out = [each for each in items if each.get_closest_marker("curl")]
        leave_out(config, items, left_out, "the manual's examples, which need curl")
