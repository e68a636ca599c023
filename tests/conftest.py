"""Fixtures for tests over real sockets: a venue in this process, with the manual clock."""

from contextlib import AsyncExitStack

import pytest

from tests.venue import Venue, small_config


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
