"""A network namespace with loopback alone. Where none can be made, the tests that need one are left out."""

import subprocess

import pytest

from tests.left_out import leave_out

IN_A_NAMESPACE = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def why_there_is_no_namespace():
    try:
        tried = subprocess.run(
            [*IN_A_NAMESPACE, "true"], capture_output=True, text=True, timeout=30, check=False
        )
    except FileNotFoundError:
        return "unshare is not on PATH"
    return " ".join(tried.stderr.split()) or "unshare failed" if tried.returncode else None


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    needing = [each for each in items if "in_a_namespace" in getattr(each, "fixturenames", ())]
    if needing and (why := why_there_is_no_namespace()):
        leave_out(config, items, needing, f"the multicast tests, which need a network namespace: {why}")


@pytest.fixture
def in_a_namespace():
    """What goes before a command."""
    return IN_A_NAMESPACE
