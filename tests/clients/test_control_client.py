"""ControlClient against a venue."""

import socket

import pytest

from bxsim.clients import Address, ConnectionFailed, ControlClient, ControlError
from tests.support.small_venue import CALL


async def test_calls_give_the_reply(control, broker):
    await control.away_quote("CBOE", "XYZ   270115C00100000", bid="1.00", bid_size=10)
    assert (await control.book(CALL))["abbo"] == {"bid": "1.00", "ask": None}
    assert (await control.venue())["session"] == broker.session
    assert await control.health()
    assert await control.reenter("MM1")


async def test_a_refusal_names_the_field(control):
    with pytest.raises(ControlError, match="whole cents") as caught:
        await control.away_quote("CBOE", CALL, bid="1.001", bid_size=10)
    assert (caught.value.status, caught.value.field) == (400, "bid")


async def test_the_token_may_come_from_the_environment(address, monkeypatch):
    monkeypatch.setenv("BXSIM_TOKEN", address.token)
    bare = Address(http=address.http)
    async with ControlClient(bare) as right, ControlClient(bare, "wrong") as wrong:
        assert await right.venue()
        with pytest.raises(ControlError, match="HTTP 401"):
            await wrong.venue()
    assert address.token not in repr(address)


async def test_a_refused_connection():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        async with ControlClient(Address(http=unheard.getsockname()[1])) as control:
            with pytest.raises(ConnectionFailed, match="connection refused"):
                await control.health()
