"""A real engine passes the fix suite."""

import sys

import pytest

from tests.certification.test_command import EXAMPLES, ROOT, grade

pytestmark = pytest.mark.quickfix


async def test_quickfix_passes_the_fix_suite(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    report = await grade("fix", sys.executable, str(EXAMPLES / "fix_quickfix.py"))
    assert (report.failed, report.summary()) == (None, "all 28 checks passed")
