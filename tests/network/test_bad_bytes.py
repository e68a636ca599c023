"""Random and mutated bytes on every port, with a well-behaved client trading beside them."""

import asyncio
import random
import socket
import struct
from contextlib import suppress

from bxsim.clients import Address, MoldFeedClient, OrderClient
from bxsim.protocol import mold, otto, soup, sqf
from tests.support.child_process import Child
from tests.support.commands import bxsim
from tests.support.otto_messages import mass_cancel
from tests.support.random_requests import Flow
from tests.support.small_venue import CALL, SMALL
from tests.support.sqf_messages import reenter
from tests.support.udp import Datagrams, free_table
from tests.support.wire import TIMEOUT

OWN_SERIES = "OWN270115C00020000"
CLASSES = [*SMALL["classes"], {"symbol": "OWN", "price": "20", "series": [OWN_SERIES]}]
LOGIN = soup.packet(soup.LOGIN_REQUEST, soup.LoginRequest("MAKER", "secret", sequence=0).encode())
SEED, ROUNDS = 1, 120
CALLS = [
    ("GET", "/healthz", ""),
    ("GET", f"/api/books/{CALL}", ""),
    ("GET", "/api/reports/trades?format=csv&participant=MM1", ""),
    ("GET", "/api/orders/1/explain", ""),
    ("PUT", f"/api/away/CBOE/{CALL}", '{"bid": "2.90", "bid_size": 10, "ask": "3.10", "ask_size": 10}'),
    ("PATCH", "/api/away/ISE", '{"delay_ms": 10, "fill_percent": 50, "sweeps": true}'),
    ("POST", "/api/clock/advance", '{"ms": 20}'),
    ("POST", "/api/participants/MM1/purge", '{"symbol": "XYZ"}'),
]


def mutated(chance, data):
    data = bytearray(data)
    for _ in range(chance.choice([0, 1, 1, 1, 2, 5])):
        at, length = chance.randrange(len(data) + 1), chance.choice([1, 1, 1, 2, 4, 8])
        patch = chance.choice([chance.randbytes(length), b"\xff" * length, bytes(length), b"Z" * length])
        data[at : at + chance.choice([length] * 6 + [0, 99])] = patch
    return bytes(data)


def soup_bytes(chance, flow, port):
    rare = {
        "otto": [
            mass_cancel("ALL", firm="MM1"),
            otto.KillSwitchRequest(firm_id="MM3", cl_request_id="K", target_firm_id="MM3"),
            otto.SubscriptionRequest(firm_id="MM1", cl_request_id="S", subscription="SHT"),
        ],
        "sqf": [
            reenter("*"),
            sqf.RapidFireRequest(badge="MM1", underlying="XYZ", percentage=100, interval=1000, volume=50),
        ],
    }
    request = flow.sqf_request if port == "sqf" else flow.otto_request
    requests = [request() for _ in range(15)] + rare.get(port, [])
    chance.shuffle(requests)
    whole = b"".join(soup.packet(soup.UNSEQUENCED, each.encode()) for each in requests)
    inside = b"".join(soup.packet(soup.UNSEQUENCED, mutated(chance, each.encode())) for each in requests)
    noise = chance.randbytes(chance.choice([1, 3, 50, 5000]))
    return chance.choice(
        [noise, LOGIN + noise, mutated(chance, LOGIN), LOGIN + mutated(chance, whole)] + [LOGIN + inside] * 6
    )


def http_bytes(chance, token):
    method, path, body = chance.choice(CALLS)
    path, body = path.encode(), body.encode()
    part = chance.choice(["path", "body", "body", "any", "noise"])
    path = mutated(chance, path) if part == "path" else path
    body = mutated(chance, body) if part == "body" else body
    header = chance.choice(
        [b"", b"", b"", b"Content-Encoding: gzip\r\n", b"Transfer-Encoding: chunked\r\n", b"Origin: \xff\r\n"]
    )
    request = b"%s %s HTTP/1.1\r\nHost: x\r\nConnection: close\r\nAuthorization: Bearer %s\r\n%s" % (
        method.encode(),
        path,
        token.encode(),
        header,
    )
    request += b"Content-Length: %d\r\n\r\n%s" % (len(body), body)
    return {"any": mutated(chance, request), "noise": chance.randbytes(200)}.get(part, request)


async def throw(chance, port, data, wait):
    """Sends, and then leaves in one of the ways that a client can. Gives what came back."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(data)
    answer = b""
    with suppress(OSError):
        if chance.random() < 0.15:
            writer.get_extra_info("socket").setsockopt(
                socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)
            )
        elif wait:  # for an answer, unless the server is itself waiting for the rest
            with suppress(TimeoutError):
                answer = await asyncio.wait_for(reader.read(), 0.03)
        else:
            writer.write_eof()
            answer = await asyncio.wait_for(reader.read(), TIMEOUT)
    writer.close()
    return answer


async def test_no_bytes_on_any_port_hurt_the_exchange_or_another_client(tmp_path):
    feeds = {"top": free_table(), "depth": free_table()}
    async with Child(tmp_path, classes=CLASSES, feeds=feeds, limits={"failed_logins": 1000}) as venue:
        address = Address(**venue.ports)

        async def abuse(port):
            chance = random.Random(f"{SEED} {port}")
            flow = Flow(chance)
            answers = []
            for _ in range(ROUNDS):
                data = http_bytes(chance, venue.token) if port == "http" else soup_bytes(chance, flow, port)
                answers.append(await throw(chance, venue.ports[port], data, port == "http"))
            return answers

        async def abuse_requests(port):
            chance = random.Random(f"{SEED} {port}")
            with Datagrams() as sender:
                for _ in range(ROUNDS * 5):
                    request = mold.Request("2612210001", chance.randint(1, 500), chance.randint(1, 500))
                    sender.send(mutated(chance, request.encode()), venue.ports[port])
                    await asyncio.sleep(0)
                assert (await sender.receive()).session == "2612210001"

        async with (
            OrderClient(address, "BROKER", "secret", participant="BRK1", reconnect_for=0) as broker,
            MoldFeedClient(address, ("127.0.0.1", feeds["top"]["port"]), reconnect_for=0) as feed,
        ):
            abusers = asyncio.gather(
                *map(abuse, ("http", "otto", "sqf", "top", "depth")),
                *map(abuse_requests, ("top_request", "depth_request")),
            )
            trades = 0
            while not abusers.done():
                bid = await broker.buy(OWN_SERIES, 3, "1.00")
                await broker.sell(OWN_SERIES, 3, "1.00")
                trades += (await bid.wait()).filled == 3
            answers = await abusers
            await broker.buy(OWN_SERIES, 7, "1.00")
            await feed.sync()
            assert trades > 10 and feed.best(OWN_SERIES).bid_size == 7

        statuses = {each[9:12] for each in answers[0]}
        assert {b"200", b"400"} <= statuses and b"500" not in statuses
        assert await venue.call("GET", "/healthz") == {"status": "ok"}
        assert venue.stop() == 0
    assert "Traceback" not in venue.log() and '"level": "error"' not in venue.log()
    assert venue.token not in venue.log() and "secret" not in venue.log()
    assert bxsim("replay", venue.data).exit_code == 0
    assert "Unreadable" in bxsim("decode", venue.data).output
