"""Fixtures for tests over real sockets: a venue in this process, with the manual clock."""

import gc
from contextlib import AsyncExitStack

import pytest
import structlog

from tests.support.floor import Floor
from tests.support.in_process import Venue
from tests.support.restarts import Site
from tests.support.small_venue import BUYING, SELLING, small_config

pytest_plugins = ["tests.left_out"]


def pytest_collection_finish():
    """A venue collects garbage at each day's end, and would otherwise look at every test each time."""
    gc.collect()
    gc.freeze()


@pytest.fixture
async def start_venue():
    """`await start_venue(venue={"start": "08:00:00"}, clock="running")`: tables are merged into SMALL."""
    async with AsyncExitStack() as stack:

        async def start(clock="manual", data=None, **tables):
            return await stack.enter_async_context(Venue(small_config(**tables), clock=clock, data=data))

        yield start


@pytest.fixture
async def venue(start_venue):
    return await start_venue()


@pytest.fixture
def open_floor(start_venue):
    """Takes the arguments of `start_venue`."""

    async def open_(**options):
        return await Floor().connect(await start_venue(**options))

    return open_


@pytest.fixture
async def floor(open_floor):
    return await open_floor()


@pytest.fixture(params=[BUYING, SELLING], ids=["buy", "sell"])
def way(request):
    return request.param


@pytest.fixture
async def site(tmp_path):
    """It stops cleanly, unless a test sets `crashes`."""
    site = Site(tmp_path)
    yield site
    site.crashes = False
    await site.stop()


@pytest.fixture(params=["crash", "clean stop"])
def any_site(site, request):
    site.crashes = request.param == "crash"
    return site


@pytest.fixture
def logged():
    with structlog.testing.capture_logs() as lines:
        yield lines


@pytest.fixture(autouse=True)
def _default_logging():
    """A command that runs in this process configures the log."""
    yield
    structlog.reset_defaults()
