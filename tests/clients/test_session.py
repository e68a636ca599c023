"""The session layer, against a scripted server."""

import asyncio
import subprocess
import sys
from pathlib import Path

import pytest

from bxsim.clients import (
    ConnectionFailed,
    FeedClient,
    LoginRejected,
    MessagesLost,
    NoReply,
    OrderClient,
    ProtocolError,
    QuoteClient,
    Reconnected,
    SessionEnded,
    UnknownSeries,
)
from bxsim.protocol import feed, otto, soup, sqf
from tests.clients.scripted import CALL, Server, accepted, directory, event


@pytest.fixture
async def server():
    async with Server() as server:
        yield server


def broker(server, **options):
    return OrderClient(server.address, participant="BRK1", **options)


async def buy(client, peer, quantity=1):
    """Starts an order, and gives its task and the request that the server got."""
    task = asyncio.ensure_future(client.buy(CALL, quantity, "1.00"))
    return task, await peer.request()


async def test_a_refused_connection_names_the_address(server):
    server.stop()
    with pytest.raises(ConnectionFailed, match=f"127.0.0.1:{server.address.otto}: connection refused"):
        await broker(server).connect()


@pytest.mark.parametrize(
    ("reply", "error", "text"),
    [
        (soup.packet(b"J", b"A"), LoginRejected, "login of demo: not authorized"),
        (soup.packet(b"+", b"too many\x1b logins"), ProtocolError, "closed the connection: too many  logins"),
        (soup.packet(b"S", b"z"), ProtocolError, "is it the right port"),
        (b"", ConnectionFailed, "closed the connection"),
    ],
)
async def test_a_failed_login_says_why(server, reply, error, text):
    connecting = server.start(broker(server))
    peer = await server.accept()
    peer.writer.write(reply)
    peer.close()
    with pytest.raises(error, match=text):
        await connecting


async def test_an_unanswered_login_times_out(server):
    with pytest.raises(ConnectionFailed, match="did not answer the login"):
        await broker(server, timeout=0.05).connect()


async def test_an_idle_client_sends_heartbeats_and_then_a_logout(server):
    client = broker(server, heartbeat=0.02)
    peer = await server.connect(client)
    assert [await peer.packet(), await peer.packet()] == [b"R", b"R"]
    closing = asyncio.ensure_future(client.close())
    while (packet := await peer.packet()) == b"R":
        pass
    peer.close()
    await closing
    assert packet == b"O"
    assert [message async for message in client] == []
    with pytest.raises(ConnectionFailed, match="the client is closed"):
        await client.sync()


async def test_a_silent_server_counts_as_dead(server):
    client = broker(server, silence=0.3, reconnect_for=0)
    await server.connect(client)
    with pytest.raises(ConnectionFailed, match=r"no heartbeat for 0\.3 s"):
        await client.receive()


async def test_it_resumes_at_the_next_number_and_resends_only_what_is_unanswered(server):
    client = broker(server)
    peer = await server.connect(client)
    (first, one), (second, two), (third, three) = [await buy(client, peer, size) for size in (1, 2, 3)]
    peer.send(accepted(one, 1))
    peer.writer.write(soup.packet(b"S", accepted(two, 2).encode())[:20])
    peer.close()

    peer = await server.accept()
    assert (peer.login.session, peer.login.sequence) == ("DAY1", 4)
    peer.admit()
    assert [await peer.request(), await peer.request()] == [two, three]
    peer.send(accepted(two, 2), accepted(three, 3))
    await peer.answer_barrier()

    assert [(await task).order_id for task in (first, second, third)] == [1, 2, 3]
    notice = Reconnected(f"127.0.0.1:{server.address.otto} closed the connection", new_session=False)
    assert client.take() == [accepted(one, 1), notice, accepted(two, 2), accepted(three, 3)]


async def test_a_request_that_the_server_closed_on_raises_its_words_and_is_not_resent(server):
    client = broker(server)
    peer = await server.connect(client)
    task, _ = await buy(client, peer)
    peer.write(soup.DEBUG, b"wrong length")
    peer.close()
    with pytest.raises(ProtocolError, match="wrong length"):
        await task
    peer = await server.accept()
    peer.admit()
    await peer.answer_barrier()


@pytest.mark.parametrize("same_name", [False, True])
async def test_a_new_session_starts_from_nothing(server, same_name):
    client = broker(server)
    peer = await server.connect(client)
    task, request = await buy(client, peer)
    peer.send(accepted(request))
    resting = await task
    unanswered, _ = await buy(client, peer)
    if not same_name:
        peer.write(soup.END_OF_SESSION)
    peer.close()

    peer = await server.accept()
    if same_name:
        peer.admit(sequence=2)  # restarted, and its stream is shorter than ours
    else:
        peer.write(soup.LOGIN_REJECTED, b"S")
    peer.close()
    peer = await server.accept()
    assert (peer.login.session, peer.login.sequence) == ("", 1)
    later = asyncio.ensure_future(client.buy(CALL, 1, "1.00"))
    peer.admit("DAY2")
    peer.send(directory(8))
    await peer.answer_barrier()

    request = await peer.request()
    assert (request.instrument_id, client.session, client.open_orders) == (8, "DAY2", {})
    peer.send(accepted(request))
    await later
    assert (await client.receive(Reconnected)).new_session
    for void in (unanswered, resting.wait()):
        with pytest.raises(SessionEnded):
            await void


async def test_without_reconnecting_iteration_ends_with_the_session(server):
    client = broker(server, reconnect_for=0)
    peer = await server.connect(client)
    peer.send(event(1))
    peer.write(soup.END_OF_SESSION)
    assert [message async for message in client] == [event(1)]
    with pytest.raises(SessionEnded):
        await client.buy(CALL, 1, "1.00")


async def test_it_gives_up_on_a_server_that_stays_away(server):
    client = broker(server, reconnect_for=0.1)
    peer = await server.connect(client)
    task, _ = await buy(client, peer)
    server.stop()
    with pytest.raises(ConnectionFailed, match=r"0\.1 s of trying.*connection refused"):
        await task


async def test_an_unreadable_message_ends_the_client(server):
    client = broker(server)
    peer = await server.connect(client)
    peer.write(soup.SEQUENCED, b"?")
    with pytest.raises(ProtocolError, match="unknown OTTO message type"):
        await client.receive()


async def test_the_backlog_is_bounded_and_a_loss_is_reported_once(server):
    client = broker(server, backlog=2)
    peer = await server.connect(client)
    syncing = asyncio.ensure_future(client.sync())
    peer.send(*map(event, range(5)))
    await peer.answer_barrier()
    await syncing
    with pytest.raises(MessagesLost, match="3 unread"):
        await client.receive()
    assert client.take() == [event(3), event(4)]


@pytest.mark.parametrize(("replay", "expected"), [(False, []), (True, [directory(7), event(1)])])
async def test_earlier_messages_are_passed_on_only_if_asked_for(server, replay, expected):
    client = broker(server, replay=replay)
    await server.connect(client, event(1))
    assert client.take() == expected


async def test_an_error_in_the_callback_reaches_the_program(server):
    client = broker(server, on_message=lambda message: 1 / 0)
    peer = await server.connect(client)
    task, _ = await buy(client, peer)
    peer.send(event(1))
    with pytest.raises(ZeroDivisionError):
        await task


async def test_series_come_and_go_during_the_day(server):
    client = broker(server)
    peer = await server.connect(client)
    peer.send(directory(9, "102.5"), directory(7, tradable="N"), event(1))
    await client.receive(otto.SystemEvent)
    assert [(s.symbol, s.tradable) for s in client.series] == [(CALL, False), ("XYZ270115C00102500", True)]
    assert client.series["xyz   270115c00102500"].instrument_id == 9
    with pytest.raises(
        UnknownSeries, match=r"XYZ270115C00101000 is not listed; nearest: XYZ270115C00102500$"
    ):
        client.series["XYZ270115C00101000"]


async def test_a_pending_cancel_outlasts_the_timeout(server):
    client = broker(server, timeout=0.3)
    peer = await server.connect(client)
    task, request = await buy(client, peer)
    peer.send(accepted(request))
    order = await task
    cancelling = asyncio.ensure_future(client.cancel(order))
    await peer.request()
    names = {"timestamp": 0, "firm_id": "BRK1", "instrument_id": 7, "cl_ord_id": order.id}
    peer.send(otto.Pending(pending_msg_type="C", **names))
    with pytest.raises(NoReply, match="the login has used today"):
        await client.buy(CALL, 1, "1.00", id="AGAIN")
    assert order.pending
    peer.send(otto.OrderCanceled(order_id=1, cancel_reason="U", **names))
    assert (await cancelling).cancel_reason == "U"
    assert (order.pending, order.done) == (False, True)


async def test_an_sqf_request_is_not_resent(server):
    async def log_in():
        peer = await server.accept()
        peer.admit()
        barrier = await peer.request(sqf)
        peer.send(sqf.SubscriptionReply(badge="MM1", message_id=barrier.message_id, status=" "))
        return peer, barrier

    client = QuoteClient(server.address, participant="MM1")
    connecting = server.start(client)
    peer, _ = await log_in()
    await connecting
    purging = asyncio.ensure_future(client.purge())
    await peer.request(sqf)
    peer.close()
    with pytest.raises(ConnectionFailed, match="was not resent"):
        await purging
    peer, first = await log_in()
    assert isinstance(first, sqf.SubscriptionRequest)
    assert peer.login.sequence == 1  # unsequenced replies have no number


async def test_end_of_replay_has_no_sequence_number(server):
    client = FeedClient(server.address)
    connecting = server.start(client)
    peer = await server.accept()
    peer.admit()
    (await server.accept()).admit(sequence=2)
    peer.send(feed.SystemEvent(timestamp=0, event_code="O"), feed.EndOfReplay(sequence="2"))
    await connecting
    assert await client.receive() == feed.EndOfReplay(sequence="2")
    assert client.next_sequence == 2


def test_importing_the_package_does_not_import_aiohttp():
    code = "import sys, clients; sys.exit('aiohttp' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2]).returncode == 0


async def test_a_connection_that_is_cut_while_catching_up_is_resumed(server):
    connecting = server.start(client := broker(server))
    peer = await server.accept()
    peer.admit()
    peer.send(directory(7))
    await peer.request()
    peer.close()

    peer = await server.accept()
    assert (peer.login.session, peer.login.sequence) == ("DAY1", 2)
    peer.admit()
    await peer.answer_barrier()
    await connecting
    assert client.series[CALL].instrument_id == 7
