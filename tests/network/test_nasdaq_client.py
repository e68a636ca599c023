"""Nasdaq's own SoupBinTCP client, from the nasdaq-protocols package."""

import asyncio

import pytest
from nasdaq_protocols import soup as nasdaq

from bxsim.protocol import otto
from tests.support.otto_messages import accepted, buy, cancel, cancelled, filled, sell
from tests.support.small_venue import MAKER, TAKER
from tests.support.wire import TIMEOUT


class Session:
    async def log_in(self, venue, password="secret", **request):
        self.packets = asyncio.Queue()
        address = ("127.0.0.1", venue.ports["otto"])
        self.soup = await nasdaq.connect_async(
            address, "broker", password, on_msg_coro=self.packets.put, **request
        )
        return self

    def send(self, *requests):
        for request in requests:
            self.soup.send_unseq_data(request.encode())

    async def take(self, count):
        async with asyncio.timeout(TIMEOUT):
            return [otto.decode((await self.packets.get()).data) for _ in range(count)]


async def test_it_trades_reconnects_and_resumes_with_no_gap(floor):
    await floor.rest(sell(1, 4, "1.00", "BRK2"))
    first, bid = await Session().log_in(floor.venue), buy(2, 10, "1.00")
    seen = await first.take(6)
    first.send(bid)
    seen += await first.take(3)
    assert seen[6:] == [accepted(bid), *filled(bid, 4, "1.00", TAKER, 1, 2)]
    await first.soup.close()

    await floor.other.ask(sell(3, 5, "1.00", "BRK2"))
    session_id = first.soup.session_id.session
    second = await Session().log_in(floor.venue, session_id=session_id, sequence=first.soup.sequence + 1)
    second.send(bid, cancel(bid))  # a client resends what it is unsure of
    seen += await second.take(3)
    assert seen[9:] == [*filled(bid, 5, "1.00", MAKER, 2, 3), cancelled(bid, "U")]
    assert second.soup.sequence == len(seen)
    await second.soup.close()

    whole = await floor.venue.connect("otto", sequence=1)
    assert await whole.heard() == seen


async def test_it_understands_a_rejected_login(venue):
    with pytest.raises(ConnectionRefusedError, match="NOT_AUTHORIZED"):
        await Session().log_in(venue, "wrong")
