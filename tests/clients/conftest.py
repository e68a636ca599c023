from contextlib import AsyncExitStack

import pytest

from bxsim.clients import Address, ControlClient, OrderClient, QuoteClient


@pytest.fixture
def address(venue):
    return Address(**venue.ports, token=venue.token)


@pytest.fixture
async def connect(address):
    async with AsyncExitStack() as stack:

        async def connect(kind, user="BROKER", address=address, **options):
            return await stack.enter_async_context(kind(address, user, "secret", **options))

        yield connect


@pytest.fixture
async def broker(connect):
    return await connect(OrderClient)


@pytest.fixture
async def maker(connect):
    return await connect(QuoteClient, "MAKER")


@pytest.fixture
async def control(address):
    async with ControlClient(address) as control:
        yield control
