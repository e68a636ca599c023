"""SoupBinTCP: logins, replay, heartbeats, time-outs and faults."""

import asyncio
from time import monotonic

import pytest

from bxsim.protocol import otto, soup, top
from tests.support.feed_messages import best
from tests.support.otto_messages import accepted, buy, cancel, cancelled, filled, rejected, sell
from tests.support.small_venue import MAKER, TAKER, at, timestamp
from tests.support.wire import TIMEOUT

PORTS = ["otto", "sqf", "top", "depth"]
SESSION = b"2612210001"
HEARTBEAT = b"\x00\x01H"
FIRST_NEW = 7  # on OTTO, after three system events and three directory messages


def login(username=b"BROKER", password=b"secret", session=b"", sequence=b"1", timeout=b""):
    return soup.packet(
        b"L", username.ljust(6) + password.ljust(10) + session.ljust(10) + sequence.ljust(20) + timeout
    )


def login_accepted(sequence):
    return b"A" + SESSION + str(sequence).encode().rjust(20)


async def answer_to(venue, port, data):
    wire = await venue.open(port)
    wire.writer.write(data)
    return await wire.packet()


async def read(wire, count):
    async with asyncio.timeout(TIMEOUT):
        return await wire.reader.readexactly(count)


async def assert_trading_goes_on(wire):
    first, second = sell(1, 5, "1.00", "BRK2"), buy(2, 5, "1.00", "BRK2")
    assert await wire.ask(first, second) == [
        accepted(first),
        accepted(second),
        *filled(first, 5, "1.00", MAKER, 1, 1),
        *filled(second, 5, "1.00", TAKER, 1, 2),
    ]


@pytest.mark.parametrize("port", PORTS)
async def test_every_form_of_login_is_accepted(venue, port):
    forms = [
        login(sequence=b"2"),
        login(sequence=b"2".rjust(20)),
        login(sequence=b"2".zfill(20)),
        login(b"bRoKeR", b"SECRET", sequence=b"2"),
        login(session=SESSION, sequence=b"2"),
        login(sequence=b"2", timeout=b"     "),
        login(sequence=b"2", timeout=b"0    "),
        login(sequence=b"2", timeout=b" 2000"),
        soup.packet(b"+", b"hello") + login(sequence=b"2"),
    ]
    assert [await answer_to(venue, port, form) for form in forms] == [login_accepted(2)] * len(forms)


@pytest.mark.parametrize("port", PORTS)
async def test_a_rejected_login_is_closed(venue, port):
    for request, reply in [
        (login(password=b"wrong"), b"JA"),
        (login(password=b""), b"JA"),
        (login(b"NOBODY"), b"JA"),
        (login(b"NOBODY", b""), b"JA"),
        (login(session=b"2612180001"), b"JS"),
        (login(password=b"wrong", session=b"2612180001"), b"JA"),
        (login(session=bytes(10)), b"JS"),
        (login(sequence=b"one"), b"JS"),
        (login(sequence=b"-1"), b"JS"),
        (login(timeout=b"never"), b"JS"),
        (login(password=b"wrong", sequence=b"one"), b"JA"),
        (login(b"BR\0KER"), b"JA"),
        (login(password=b"secret\0\0\0\0"), b"JA"),
    ]:
        wire = await venue.open(port)
        wire.writer.write(request)
        assert await wire.until_closed() == [reply]


async def test_guessing_locks_out_only_that_user(start_venue):
    venue = await start_venue(limits={"failed_logins": 2})
    attempts = [login(password=b"one"), login(password=b"two"), login(), login(b"OTHER")]
    assert [await answer_to(venue, "otto", each) for each in attempts] == [
        b"JA",
        b"JA",
        b"+too many failed logins as this user: wait 10 seconds",
        login_accepted(1),
    ]


async def test_a_login_has_a_limit_of_connections(start_venue):
    venue = await start_venue(limits={"connections_per_login": 1})
    assert [await answer_to(venue, "otto", each) for each in (login(), login(), login(b"OTHER"))] == [
        login_accepted(1),
        b"+a login may have at most 1 connections",
        login_accepted(1),
    ]


async def test_zero_blank_and_beyond_the_end_start_at_the_next_new_message(venue):
    numbers = [b"0", b"", str(FIRST_NEW).encode(), b"1000", b"9" * 20]
    replies = [await answer_to(venue, "otto", login(sequence=each)) for each in numbers]
    assert replies == [login_accepted(FIRST_NEW)] * len(numbers)


@pytest.mark.parametrize("port", PORTS)
async def test_replay_starts_at_any_number(floor, port):
    await floor.rest(buy(1, 5, "1.00"), sell(2, 5, "1.10"))
    count = (await floor.venue.connect(port)).sequence - 1
    whole = await (await floor.venue.connect(port, sequence=1)).take(count)
    for number in range(1, count + 1):
        wire = await floor.venue.connect(port, sequence=number)
        assert wire.accepted == soup.LoginAccepted(SESSION.decode(), number)
        assert await wire.take(count - number + 1) == whole[number - 1 :]


async def test_a_long_stream_is_replayed_and_then_goes_on_live(venue):
    orders = [buy(number, 1, "1.00") for number in range(1, 1502)]
    *earlier, live = orders
    first = await venue.connect("otto")
    first.send(*earlier)
    assert await first.take(len(earlier)) == [accepted(each) for each in earlier]
    replays = {
        skipped: await venue.connect("otto", sequence=FIRST_NEW + skipped) for skipped in (0, 511, 1024, 1499)
    }
    first.send(live)
    for skipped, wire in replays.items():
        assert await wire.take(len(orders) - skipped) == [accepted(each) for each in orders[skipped:]]


async def test_a_stream_grows_while_its_login_is_away(floor):
    offer = sell(1, 5, "1.00")
    await floor.rest(offer)
    await floor.broker.log_out()
    await floor.other.ask(buy(2, 3, "1.00", "BRK2"))
    back = await floor.venue.connect("otto", sequence=floor.broker.sequence)
    assert await back.heard() == filled(offer, 3, "1.00", MAKER, 1, 1)


async def test_a_second_connection_mirrors_the_first(floor):
    mirror = await floor.venue.connect("otto")
    bid = buy(1, 5, "1.00")
    assert await floor.broker.ask(bid) == [accepted(bid)]
    assert await mirror.ask(bid, cancel(bid)) == [accepted(bid), cancelled(bid, "U")]
    assert await floor.broker.heard() == [cancelled(bid, "U")]
    assert await floor.other.heard() == []


@pytest.mark.parametrize("port", PORTS)
async def test_an_idle_connection_gets_heartbeats(venue, port):
    wire = await venue.connect(port)
    for _ in range(2):
        venue.server.tick(monotonic() + 1)
        assert await read(wire, 3) == HEARTBEAT


@pytest.mark.parametrize(("timeout_ms", "seconds"), [(0, 15), (5000, 5), (60_000, 60)])
async def test_a_silent_client_is_dropped(venue, timeout_ms, seconds):
    began = monotonic()
    wire = await venue.connect("sqf", heartbeat_timeout_ms=timeout_ms)
    venue.server.tick(began + seconds - 0.001)
    assert await wire.heard() == []
    venue.server.tick(monotonic() + seconds + 0.001)
    assert await wire.until_closed() == [
        b"+nothing received for %d seconds: send a heartbeat each second" % seconds
    ]


async def test_a_heartbeat_keeps_a_client_connected(floor):
    before = monotonic()
    floor.top.writer.write(soup.packet(b"R"))
    await floor.rest(buy(1, 5, "1.00"))
    floor.venue.server.tick(before + 15)
    assert (await floor.depth.until_closed())[-1].startswith(b"+nothing received")
    await floor.rest(buy(2, 5, "1.01"))
    assert await floor.top.take(2) == [best("B", 5, "1.00"), best("B", 5, "1.01")]


async def test_a_connection_has_thirty_seconds_to_log_in(venue):
    began = monotonic()
    slow, silent = await venue.open("otto"), await venue.open("otto")
    await venue.call("GET", "/healthz")
    venue.server.tick(began + 29.999)
    await slow.log_in("BROKER")
    venue.server.tick(monotonic() + 30.001)
    assert await silent.until_closed() == [b"+no Login Request within 30 seconds"]


async def test_the_market_clock_times_nobody_out(floor):
    await floor.advance(3_600_000)
    await floor.rest(buy(1, 5, "1.00"), ms=3_600_000)


async def test_a_logout_closes_after_the_replies_and_ignores_what_follows(floor):
    first, second = buy(1, 5, "1.00"), buy(2, 5, "1.01")
    packets = [soup.packet(b"U", first.encode()), soup.packet(b"O"), soup.packet(b"U", second.encode())]
    floor.broker.writer.write(b"".join(packets))
    assert await floor.broker.until_closed() == [b"S" + accepted(first).encode()]
    assert await floor.top.heard() == [best("B", 5, "1.00")]


async def test_a_clients_debug_packet_is_ignored(floor):
    floor.broker.writer.write(soup.packet(b"+", b"just saying") + soup.packet(b"R"))
    await floor.rest(buy(1, 5, "1.00"))


async def test_faults_before_a_login_are_named(floor):
    for port in PORTS:
        for data, named in [
            (soup.packet(b"U", buy(1, 5, "1.00").encode()), b"data before a Login Request"),
            (soup.packet(b"L", b"BROKERsecret"), b"Login Request"),
            (b"\xff\xffL", b"a Login Request must have length 47, or 52"),
            (b"\0\0", b"length 0"),
            (b"GET / HTTP/1.1\r\n\r\n", b"unknown SoupBinTCP packet type"),
        ]:
            wire = await floor.venue.open(port)
            wire.writer.write(data)
            (packet,) = await wire.until_closed()
            assert packet[:1] == b"+" and named in packet and b"secret" not in packet
    await assert_trading_goes_on(floor.other)


async def test_faults_after_a_login_are_named(floor):
    unprintable = buy(1, 5, "1.00").encode().replace(b"BRK1", b"BRK\x07")
    on_any_port = [
        (login(), b"a second Login Request on one connection"),
        (soup.packet(b"S", b"data"), b"unknown SoupBinTCP packet type b'S'"),
        (soup.packet(b"R", b"!"), b"a packet of type R must have length 1, not 2"),
        (soup.packet(b"O", b"!"), b"a packet of type O must have length 1, not 2"),
        (b"\0\0", b"a packet has length 0: the length counts the type byte"),
    ]
    for port, data, text in [
        *((port, *case) for port in PORTS for case in on_any_port),
        ("top", soup.packet(b"U", b"x"), b"a market data port takes no requests"),
        ("depth", soup.packet(b"U", b"x"), b"a market data port takes no requests"),
        ("otto", soup.packet(b"U"), b"an Unsequenced Data packet is empty: it must hold one OTTO request"),
        (
            "otto",
            soup.packet(b"U", unprintable),
            b"a text field of NewOrderShort holds a byte that is not printable ASCII",
        ),
        ("sqf", soup.packet(b"U", b"ZZ\xff"), b"unknown SQF request type 'ZZ'"),
        ("sqf", soup.packet(b"U"), b"unknown SQF request type ''"),
    ]:
        wire = await floor.venue.connect(port)
        wire.writer.write(data)
        assert await wire.until_closed() == [b"+" + text]
    await assert_trading_goes_on(floor.other)


async def test_a_fault_follows_the_replies_to_what_came_before_it(floor):
    first, bad, unread = buy(1, 5, "1.00"), buy(9, 0, "1.00"), buy(2, 5, "1.01")
    floor.broker.send(first, bad, b"", unread)
    assert await floor.broker.until_closed() == [
        b"S" + accepted(first).encode(),
        b"S" + rejected(bad, 13).encode(),
        b"+an Unsequenced Data packet is empty: it must hold one OTTO request",
    ]
    assert await floor.top.heard() == [best("B", 5, "1.00")]


async def test_half_a_packet_delays_nobody_else(floor):
    floor.broker.writer.write(soup.packet(b"U", buy(1, 5, "1.00").encode())[:20])
    await assert_trading_goes_on(floor.other)


async def test_a_reset_ends_the_session_on_every_port(floor):
    await floor.call("POST", "/api/reset")
    for wire in (floor.broker, floor.maker, floor.top, floor.depth):
        assert await wire.until_closed() == [b"Z"]
    assert await answer_to(floor.venue, "otto", login(session=SESSION)) == b"JS"
    again = await floor.venue.connect("otto", sequence=1)
    assert again.accepted == soup.LoginAccepted("2612210002", 1)
    assert await again.receive() == otto.SystemEvent(timestamp=timestamp(at("00:00")), event_code="O")


@pytest.mark.parametrize("port", ["top", "depth"])
async def test_a_replay_only_feed_ends_with_the_next_number_and_then_only_beats(open_floor, port):
    floor = await open_floor(feeds={"replay_only": True})
    wire = await floor.venue.connect(port, sequence=1)
    replay = await wire.take(15)  # three system events; a directory message and three states for each series
    assert await wire.receive() == top.EndOfReplay(sequence=str(len(replay) + 1))
    await floor.rest(buy(1, 5, "1.00"))
    floor.venue.server.tick(monotonic() + 1)
    assert await read(wire, 3) == HEARTBEAT
