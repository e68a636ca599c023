"""The feeds over MoldUDP64, and the re-request server."""

from time import monotonic

import pytest

from bxsim.exchange.network.mold import MAX_DATAGRAM
from bxsim.protocol import top
from bxsim.protocol.mold import Downstream, Request
from tests.support.in_process import Venue
from tests.support.otto_messages import buy
from tests.support.small_venue import small_config
from tests.support.udp import Datagrams

SESSION, NEXT_SESSION = "2612210001", "2612220002"
REPEATS = 15  # of End of Session, by default
BIDS = [buy(number, 1, "1.00") for number in range(1, 301)]


@pytest.fixture(params=["top", "depth"])
def feed(request):
    return request.param


@pytest.fixture
def listener():
    with Datagrams() as listener:
        yield listener


@pytest.fixture
def requester():
    with Datagrams() as requester:
        yield requester


@pytest.fixture
async def venue(start_venue, feed, listener):
    return await start_venue(feeds={feed: listener.table})


@pytest.fixture
def ask(venue, feed, requester):
    async def ask(*requests):
        for request in requests:
            requester.send(request, venue.ports[f"{feed}_request"])
        return await requester.receive()

    return ask


async def over_soup(venue, feed):
    wire = await venue.connect(feed, sequence=1)
    return tuple(each.encode() for each in await wire.heard())


def in_order(packets, session=SESSION, first=1):
    messages = ()
    for packet in packets:
        assert (packet.session, packet.sequence) == (session, first + len(messages))
        messages += packet.messages
    return messages


async def test_it_is_off_unless_configured(start_venue):
    assert sorted((await start_venue()).ports) == ["depth", "http", "otto", "sqf", "top"]


async def test_every_message_has_the_number_that_it_has_on_soup(venue, feed, listener):
    assert [name for name in venue.ports if "request" in name] == [f"{feed}_request"]
    await (await venue.connect("otto")).ask(*BIDS)
    packets = listener.packets()
    assert in_order(packets) == await over_soup(venue, feed)
    assert MAX_DATAGRAM - 40 < max(len(each.encode()) for each in packets) <= MAX_DATAGRAM


async def test_an_idle_feed_beats_with_the_next_number(venue, feed, listener):
    sent = in_order(listener.packets())
    venue.server.tick(monotonic() + 1)
    assert listener.waiting() == [Downstream(SESSION, len(sent) + 1).encode()]
    venue.server.tick(monotonic())
    assert listener.waiting() == []


def tick(venue, times):
    """Each is long enough after the last packet for another."""
    for _ in range(times):
        venue.server.tick(monotonic() + 1, check_silence=False)


async def test_a_session_ends_and_the_next_begins_at_one(venue, feed, listener, ask):
    await venue.advance(days=1)
    tick(venue, REPEATS + 1)
    packets = listener.packets()
    end = next(index for index, each in enumerate(packets) if each.end_of_session)
    sent = in_order(packets[:end])
    assert top.decode(sent[-1]).event_code == "C"
    ends = [Downstream(SESSION, len(sent) + 1, end_of_session=True)] * (1 + REPEATS)
    assert packets[end : end + len(ends)] == ends
    assert in_order(packets[end + len(ends) :], NEXT_SESSION) == await over_soup(venue, feed)

    assert await ask(Request(SESSION, len(sent), 5)) == Downstream(SESSION, len(sent), sent[-1:])
    assert await ask(Request(SESSION, len(sent) + 1, 5)) == packets[end]


async def test_the_next_session_waits_while_a_gap_is_filled_but_not_for_ever(venue, feed, listener, ask):
    await venue.advance(days=1)
    assert await (await venue.connect("otto")).ask(BIDS[0]) != []
    for _ in range(20):
        tick(venue, 10)
        assert (await ask(Request(SESSION, 1, 1))).messages
    packets = listener.packets()
    ends = [index for index, each in enumerate(packets) if each.end_of_session]
    assert len(ends) == 1 + 10 * REPEATS
    assert {each.session for each in packets[: ends[-1]]} == {SESSION}
    assert in_order(packets[ends[-1] + 1 :], NEXT_SESSION) == await over_soup(venue, feed)


async def test_a_session_that_passes_during_the_wait_is_not_sent(venue, feed, listener, ask):
    await venue.advance(days=3)
    assert (await ask(Request(SESSION, 1, 1))).messages
    tick(venue, REPEATS + 1)
    later = [each for each in listener.packets() if each.session != SESSION]
    assert in_order(later, "2612240004") == await over_soup(venue, feed)


async def test_a_venue_can_do_without_the_wait(start_venue, feed, listener):
    venue = await start_venue(feeds={feed: listener.table, "end_of_session_ms": 0})
    await venue.advance(days=1)
    packets = listener.packets()
    (end,) = [index for index, each in enumerate(packets) if each.end_of_session]
    assert in_order(packets[end + 1 :], NEXT_SESSION) == await over_soup(venue, feed)


async def test_a_request_gets_one_packet_with_what_fits(venue, feed, ask, requester):
    await (await venue.connect("otto")).ask(*BIDS)
    sent = await over_soup(venue, feed)
    for in_the_file in (False, True):
        if in_the_file:
            venue.sequencer.store()
        assert await ask(Request(SESSION, 2, 3)) == Downstream(SESSION, 2, sent[1:4])
        assert await ask(Request("", len(sent), 9)) == Downstream(SESSION, len(sent), sent[-1:])
        full = await ask(Request(SESSION, 100, 0xFFFF))
        assert full.messages == sent[99 : 99 + len(full.messages)]
        assert 0 <= MAX_DATAGRAM - len(full.encode()) < 2 + len(sent[-1])
        assert await ask(Request(SESSION, 2**64 - 1, 1)) == Downstream(SESSION, len(sent) + 1)
    assert requester.waiting() == []


async def test_what_is_no_request_gets_no_answer(venue, ask):
    whole = Request(SESSION, 1, 1)
    heartbeat = await ask(Request(SESSION, 10**6, 1))
    end = Downstream(SESSION, heartbeat.sequence, end_of_session=True)
    ignored = [b"", whole.encode()[:-1], whole.encode() + b" ", b"\xff" * 20, heartbeat, end]
    ignored += [Request("2612219999", 1, 1), Request(SESSION, 0, 1), Request(SESSION, 1, 0)]
    assert (await ask(*ignored, Request(SESSION, 3, 1))).sequence == 3


async def test_a_replay_only_connection_hands_over_to_mold(start_venue, feed, listener):
    venue = await start_venue(feeds={feed: listener.table, "replay_only": True})
    replayed = len(in_order(listener.packets()))
    wire = await venue.connect(feed, sequence=1)
    assert (await wire.take(replayed + 1))[-1] == top.EndOfReplay(sequence=str(replayed + 1))
    await (await venue.connect("otto")).ask(BIDS[0])
    assert len(in_order(listener.packets(), first=replayed + 1)) == 1
    await venue.call("POST", "/api/reset")
    assert await wire.until_closed() == [b"Z"]


async def test_a_restart_sends_nothing_again_but_answers_for_it(feed, listener, requester, tmp_path):
    config = small_config(feeds={feed: listener.table})
    async with Venue(config, data=tmp_path) as venue:
        await (await venue.connect("otto")).ask(BIDS[0])
    sent = in_order(listener.packets())
    async with Venue(config, data=tmp_path) as venue:
        assert listener.packets() == []
        requester.send(Request(SESSION, 1, 100), venue.ports[f"{feed}_request"])
        assert await requester.receive() == Downstream(SESSION, 1, sent)
        await (await venue.connect("otto")).ask(BIDS[1])
        assert len(in_order(listener.packets(), first=len(sent) + 1)) == 1


async def test_any_ports_overrides_the_request_port(start_venue, listener, requester):
    venue = await start_venue(feeds={"top": {**listener.table, "request_port": requester.port}})
    assert venue.ports["top_request"] != requester.port
