"""Cancel and purge on disconnect."""

from time import monotonic

import pytest

from bxsim.protocol import soup
from tests.support.feed_messages import best, both
from tests.support.otto_messages import buy, cancelled
from tests.support.small_venue import ABC, SMALL
from tests.support.sqf_messages import EMPTY, answered, block, quote

BID, ASK = (10, "1.00"), (10, "1.10")
MAKER_LOGIN, BROKER_LOGIN, OTHER_LOGIN = SMALL["logins"]
CANCELLING = [MAKER_LOGIN, {**BROKER_LOGIN, "cancel_orders_on_disconnect": True}, OTHER_LOGIN]


@pytest.fixture(params=["closed", "logout", "fault"])
def leave(request):
    def leave(wire):
        if request.param == "closed":
            wire.writer.transport.abort()
        else:
            wire.writer.write(soup.packet(b"O" if request.param == "logout" else b"?"))

    return leave


async def test_orders_are_cancelled_however_the_connection_ends(open_floor, leave):
    floor = await open_floor(logins=CANCELLING)
    day, till_cancelled = buy(1, 5, "1.00"), buy(2, 5, "1.00", series=ABC, routing="N", tif="G")
    await floor.rest(day, till_cancelled, buy(3, 2, "0.90", "BRK2"))
    await floor.skip()
    leave(floor.broker)
    assert await floor.top.take(2) == [best("B", 2, "0.90"), best("B", 0, "0", series=ABC)]
    back = await floor.venue.connect("otto", sequence=floor.broker.sequence)
    assert await back.heard() == [cancelled(day, "C"), cancelled(till_cancelled, "C")]


async def test_orders_stay_until_the_last_mirror_has_gone(open_floor):
    floor = await open_floor(logins=CANCELLING)
    mirror = await floor.venue.connect("otto")
    await floor.rest(buy(1, 5, "1.00"))
    await floor.broker.log_out()
    assert await floor.top.heard() == [best("B", 5, "1.00")]
    await mirror.log_out()
    assert await floor.top.heard() == [best("B", 0, "0")]


async def test_quotes_are_purged_however_the_connection_ends_and_need_no_reentry(floor, leave):
    request = block(quote(BID, ASK), quote(BID, ASK, ABC))
    await floor.maker.ask(request)
    await floor.skip()
    leave(floor.maker)
    assert await floor.top.take(2) == [both(EMPTY, EMPTY), both(EMPTY, EMPTY, series=ABC)]
    back = await floor.venue.connect("sqf", "MAKER")
    assert await back.ask(request) == [answered(request, 6, 6)]  # each of the four badges' purges took one


async def test_quotes_are_purged_when_the_market_maker_falls_silent(venue):
    maker = await venue.connect("sqf", "MAKER", heartbeat_timeout_ms=5000)
    top = await venue.connect("top")
    await maker.ask(block(quote(BID, ASK)))
    venue.server.tick(monotonic() + 6)
    assert await top.take(2) == [both(BID, ASK), both(EMPTY, EMPTY)]


async def test_quotes_stay_while_another_login_of_the_badge_is_connected(open_floor):
    backup = {"username": "BACKUP", "password": "secret", "participants": ["MM1"]}
    floor = await open_floor(logins=[*SMALL["logins"], backup])
    second = await floor.venue.connect("sqf", "BACKUP")
    await floor.maker.ask(block(quote(BID)), block(quote(ask=ASK), badge="MM2"))
    await floor.skip()
    await floor.maker.log_out()
    assert await floor.top.heard() == [best("S", 0, "0")]
    await second.log_out()
    assert await floor.top.heard() == [best("B", 0, "0")]


async def test_quotes_stay_if_the_login_says_so(open_floor):
    floor = await open_floor(logins=[{**MAKER_LOGIN, "purge_quotes_on_disconnect": False}, *CANCELLING[1:]])
    await floor.maker.ask(block(quote(BID, ASK)))
    await floor.maker.log_out()
    assert await floor.top.heard() == [both(BID, ASK)]


async def test_each_port_minds_its_own_interest(open_floor):
    floor = await open_floor(logins=[{**MAKER_LOGIN, "cancel_orders_on_disconnect": True}, *CANCELLING[1:]])
    orders = await floor.venue.connect("otto", "MAKER")
    await orders.ask(buy(1, 5, "1.00", "MM1", capacity="M"))
    await floor.maker.ask(block(quote(ask=ASK)))
    await floor.skip()
    await orders.log_out()
    assert await floor.top.heard() == [best("B", 0, "0")]
