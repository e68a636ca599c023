"""Passwords and the token stay secret, and a login has only what is its own."""

import asyncio
import datetime as dt
import re

from bxsim.exchange.control.app import ROUTES
from bxsim.exchange.day.rollover import first_day
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.gateways.sqf import requests as sqf_requests
from bxsim.exchange.inspection.recent_messages import latest_messages
from bxsim.protocol import otto, soup, sqf
from tests.support.child_process import Child
from tests.support.commands import bxsim
from tests.support.data_folders import contents, whole_stream
from tests.support.otto_messages import (
    accepted,
    amended,
    buy,
    cancel,
    mass_cancel,
    mass_cancelled,
    rejected,
    replace,
    sell,
)
from tests.support.small_venue import CALL, SMALL, small_config
from tests.support.sqf_messages import answered, block, purge, quote, reenter, sweep

WRITTEN, FROM_ENVIRONMENT, TOKEN = "WR1TTEN", "ENV1RON", "T0KEN-OF-STAFF"
PARAMETERS = {"series": CALL, "id": "MM1", "symbol": "XYZ", "market": "CBOE", "participant": "MM1"}
NOT_ENTITLED, NOT_FOUND = otto.RejectCode.INVALID_FIRM, otto.RejectCode.ORDER_NOT_FOUND


async def test_no_secret_reaches_a_log_a_file_or_an_answer(tmp_path):
    logins = [
        {"username": "BROKER", "password": WRITTEN, "participants": ["BRK1"]},
        {"username": "MAKER", "password_env": "MAKERS_PASSWORD", "participants": ["MM1"]},
    ]
    environment = {"MAKERS_PASSWORD": FROM_ENVIRONMENT, "BXSIM_TOKEN": TOKEN}
    said = []
    async with Child(tmp_path, environment=environment, logins=logins) as venue:
        await (await venue.connect("otto", "BROKER", password=WRITTEN)).ask(buy(1, 5, "1.00"))
        await venue.connect("sqf", "MAKER", password=FROM_ENVIRONMENT)
        whole = soup.LoginRequest("BROKER", WRITTEN).encode()
        misplaced = [whole[shift:] + whole[:shift] for shift in range(1, 46)]
        for payload in (*misplaced, whole[:-1], soup.LoginRequest("MAKER", WRITTEN).encode()):
            wire = await venue.open("otto")
            wire.writer.write(soup.packet(soup.LOGIN_REQUEST, payload))
            said += await wire.until_closed()

        for route in ROUTES:
            if route.method == "GET":
                path = re.sub(r"\{(\w+)\}", lambda name: PARAMETERS.get(name[1], "1"), route.path)
                for token in (TOKEN, f"{TOKEN}x"):
                    async with venue.http.get(path, headers={"Authorization": f"Bearer {token}"}) as response:
                        assert response.status < 500
                        said += [await response.read(), str(response.headers).encode()]
        reader, writer = await asyncio.open_connection("127.0.0.1", venue.ports["http"])
        writer.write(b"GET /api/clock HTTP/1.1\r\nAuthorization Bearer %s\r\n\r\n" % TOKEN.encode())
        assert b" 400 " in await reader.readline()
        writer.close()
        await venue.advance(days=1)
        assert venue.ready_file.stat().st_mode & 0o077 == 0
        assert venue.stop() == 0

    assert all(path.stat().st_mode & 0o077 == 0 for path in venue.data.glob("*/*"))
    said += [venue.log().encode(), *contents(venue.data).values(), bxsim("decode", venue.data).stdout_bytes]
    everything = b"\n".join(said).upper()
    assert b"LOGIN REJECTED" in everything
    assert [each for each in (WRITTEN, FROM_ENVIRONMENT, TOKEN) if each.encode() in everything] == []


async def test_a_password_in_a_data_packet_is_neither_stored_nor_echoed(start_venue, tmp_path, logged):
    logins = [
        {"username": "BROKER", "password": WRITTEN, "participants": ["BRK1"]},
        {"username": "MAKER", "password": FROM_ENVIRONMENT, "participants": ["MM1"]},
    ]
    venue = await start_venue(data=tmp_path, logins=logins)
    login, mistyped = (soup.LoginRequest("BROKER", each).encode() for each in (WRITTEN.lower(), "M1STYPED"))
    order, quotes = buy(WRITTEN, 5, "1.00").encode(), block(quote((5, "1.00"))).encode()
    wrapped = [login, b"L" + login, b"L" + mistyped, soup.packet(b"L", mistyped), FROM_ENVIRONMENT.encode()]
    malformed = {
        "otto": [order[:-1], order + b" ", order.replace(b"BRK1", b"BRK\0"), b"MBRK1" + login[6:]],
        "sqf": [quotes + login[6:27], b"ACMM1 " + login[6:], b"PuMM1 " + login[6:]],
    }
    said = []
    for port, requests in malformed.items():
        for request in (*wrapped, *requests):
            wire = await venue.connect(port, password=WRITTEN)
            connection = list(venue.server.connections.values())[-1]
            wire.send(request)
            said += [
                await wire.packet(),
                repr(latest_messages(connection, venue.sequencer.day.venue)).encode(),
            ]
            said += [each for _, batch in connection.recent for each in batch]
    venue.sequencer.store()

    everything = b"\n".join([*said, *contents(tmp_path).values(), repr(logged).encode()]).upper()
    assert b"LBROKER**********" in everything
    assert [each for each in (WRITTEN, FROM_ENVIRONMENT, "M1STYPED") if each.encode() in everything] == []
    assert bxsim("replay", tmp_path).exit_code == 0


async def test_a_valid_request_may_hold_a_word_that_is_a_password(venue):
    wire, bid = await venue.connect("otto"), buy("my-secret-1", 5, "1.00")
    replies = await wire.ask(bid, b"?secret", cancel(bid))
    assert [type(each) for each in replies[::2]] == [otto.OrderAcceptedShort, otto.OrderCanceled]
    assert (replies[0].cl_ord_id, replies[2].cl_ord_id) == ("my-secret-1", "my-secret-1")


def test_every_request_that_the_sqf_gateway_reads_is_known_to_the_password_filter():
    gateways = TradingDay(first_day(small_config(), False, 1, dt.date(2026, 12, 21), 0)).gateways
    sqf_codes = {*sqf_requests._QUOTE_SIZES, *(code for code, _ in sqf_requests._SIZES)}
    assert sqf_codes == set(gateways["sqf"]._requests._readers)


async def test_a_login_cannot_touch_the_orders_of_another(start_venue):
    colleague = {"username": "SECOND", "password": "secret", "participants": ["BRK1"]}
    venue = await start_venue(logins=[*SMALL["logins"], colleague])
    owner, other, second = [await venue.connect("otto", each) for each in ("BROKER", "OTHER", "SECOND")]
    bid = buy(1, 5, "1.00")
    assert await owner.ask(bid) == [accepted(bid)]

    disguised = buy(1, 5, "1.00", "BRK2")
    attempts = [
        (cancel(bid), NOT_ENTITLED),
        (cancel(disguised), NOT_FOUND),
        (replace(bid, amended(bid, 2, "1.01")), NOT_ENTITLED),
        (replace(disguised, amended(disguised, 3, "1.01")), NOT_FOUND),
        (buy(4, 5, "1.00"), NOT_ENTITLED),
        (mass_cancel("M1"), NOT_ENTITLED),
        (otto.KillSwitchRequest(firm_id="BRK2", cl_request_id="K", target_firm_id="BRK1"), NOT_ENTITLED),
    ]
    for attempt, code in attempts:
        assert await other.ask(attempt) == [rejected(attempt, code)]
    assert await other.ask(own := mass_cancel("M2", firm="BRK2")) == [mass_cancelled(own, 0)]
    assert await second.ask(cancel(bid), shared := mass_cancel("M3")) == [
        rejected(cancel(bid), NOT_FOUND),
        mass_cancelled(shared, 0),
    ]
    assert await owner.heard() == []
    assert [each["size"] for each in (await venue.call("GET", f"/api/books/{CALL}"))["bids"]] == [5]


async def test_a_login_cannot_touch_the_quotes_of_another(venue):
    maker, other = await venue.connect("sqf", "MAKER"), await venue.connect("sqf", "OTHER")
    await maker.ask(block(quote((5, "1.00"), (5, "1.10"))))
    emptying = block(quote())
    assert await other.ask(emptying) == [answered(emptying, "A", status=sqf.Status.BADGE)]
    risk = sqf.RapidFireRequest(badge="MM1", underlying="XYZ", percentage=1, interval=1000, volume=1)
    replies = await other.ask(purge("XYZ"), purge("*"), reenter("XYZ"), risk, sweep("B", 5, "1.00"))
    assert [each.status for each in replies] == [sqf.Status.BADGE] * 5
    await other.log_out()
    assert await maker.heard() == []
    assert (await venue.call("GET", f"/api/books/{CALL}"))["bbo"]["bid_size"] == 5


async def test_no_stream_names_another_logins_participants(venue):
    watcher = await venue.connect("sqf", "OTHER")
    await (await venue.connect("sqf", "MAKER")).ask(block(quote((5, "1.00"), (5, "1.10"))))
    await venue.call("PUT", f"/api/away/CBOE/{CALL}", {"ask": "1.05", "ask_size": 1})
    await (await venue.connect("otto")).ask(
        sell("PRIVATE", 2, "1.00"), buy("PRIVATE2", 2, "1.05", routing="K")
    )
    await (await venue.connect("otto", "OTHER")).ask(sell(1, 1, "1.05", "BRK2"))
    await venue.call("POST", "/api/participants/MM1/purge", {})
    await venue.call("POST", "/api/trades/1/bust")

    alerts = await watcher.heard()
    assert {type(each) for each in alerts} == {sqf.AuctionNotification}
    seen = [each.encode() for each in alerts]
    for port in ("otto", "sqf", "top", "depth"):
        seen += await whole_stream(venue, port, "OTHER")
    assert [each for each in (b"BRK1", b"BRK2", b"MM1", b"PRIVATE") if each in b"".join(seen)] == [b"BRK2"]
