"""`bxsim order`, `quote` and `watch`, and the example, as a user runs them."""

import asyncio
import json
import os
import runpy
import signal
import socket
from pathlib import Path

import pytest
from typer.testing import CliRunner

from bxsim.clients import Address
from bxsim.exchange.cli.main import app
from tests.support.commands import BXSIM
from tests.support.small_venue import CALL

ROOT = Path(__file__).parents[2]


@pytest.fixture
async def bxsim(venue, tmp_path):
    ready_file, started = tmp_path / "ready.json", []
    ready_file.write_text(json.dumps({**venue.ports, "token": venue.token}))

    async def start(words, user="BROKER"):
        process = await asyncio.create_subprocess_exec(
            *(*BXSIM, *words.split(), "--ready-file", ready_file),
            cwd=ROOT,
            env=os.environ | {"BXSIM_USER": user, "BXSIM_PASSWORD": "secret"},
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.STDOUT,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        if process.returncode is None:
            process.kill()
        await process.wait()


async def line(process):
    return (await asyncio.wait_for(process.stdout.readline(), 20)).decode().rstrip()


async def rest(process):
    output, _ = await asyncio.wait_for(process.communicate(), 20)
    return process.returncode, output.decode().splitlines()


async def test_a_quote_and_an_order_trade_and_watch_shows_it(bxsim, control):
    quote = await bxsim(f"quote {CALL} 10@1.00 10@1.10", "MAKER")
    assert await line(quote) == f"quoting {CALL} 10@1.00 x 10@1.10 as LMM1"
    assert "Ctrl-C" in await line(quote)
    top, depth = await bxsim("watch xyz --count 2"), await bxsim(f"watch {CALL} --depth --count 1")
    for watch, series in ((top, 2), (depth, 1)):
        assert await line(watch) == f"now          {CALL} 10@1.00 x 10@1.10"
        assert await line(watch) == f"watching {series} series"

    status, (accepted, *lines) = await rest(await bxsim(f"order buy 4 {CALL} 1.10"))
    assert accepted.startswith(f"accepted: buy 4 {CALL} at 1.10 for BRK1 (order ")
    assert (status, lines) == (0, ["bought 4 at 1.10", "filled 4 of 4"])
    at = f"09:30:00.000 {CALL}"
    assert await rest(top) == (0, [f"{at} trade 4 at 1.10", f"{at} 10@1.00 x 6@1.10"])
    assert await rest(depth) == (0, [f"{at} trade 4 at 1.10, leaving 10@1.00 x 6@1.10"])

    assert await line(quote) == "09:30:00.000 sold 4 at 1.10"
    quote.send_signal(signal.SIGINT)
    assert await rest(quote) == (0, ["quote removed"])
    assert (await control.book(CALL))["bids"] == []


async def test_a_hang_up_removes_the_quote(bxsim, control):
    quote = await bxsim("quote XYZ 2027-01-15 100 call 10@1.00 0", "MAKER")
    await line(quote), await line(quote)
    quote.send_signal(signal.SIGHUP)
    assert await rest(quote) == (0, ["quote removed"])
    assert "bxsim_rejects_total{" not in await control.metrics()


async def test_wait_follows_an_order_to_its_end(bxsim, broker):
    order = await bxsim(f"order sell 5 {CALL} 1.10 --wait")
    await line(order)
    assert await line(order) == "filled 0 of 5; 5 resting with limit 1.10; following it until Ctrl-C"
    await broker.buy(CALL, 2, "1.10")
    await broker.mass_cancel()
    assert await rest(order) == (0, ["sold 2 at 1.10", "filled 2 of 5; 3 cancelled: user"])


@pytest.mark.parametrize(
    ("words", "text"),
    [
        (f"order buy 1 {CALL} 1.005", "rejected: invalid price"),
        ("watch XYZ270115C00101000", f"XYZ270115C00101000 is not listed; nearest: {CALL}"),
    ],
)
async def test_a_refusal_is_one_line_and_status_1(bxsim, words, text):
    status, (message,) = await rest(await bxsim(words))
    assert status == 1
    assert text in message


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [
        ("watch", 1, "connection refused"),
        ("watch XYZ2701", 2, "not an OCC symbol"),
        ("watch --ready-file nowhere", 2, "cannot read the ready file"),
        ("watch --user toolongname", 2, "at most 6 characters"),
        (f"quote {CALL} 10 10@1.10", 2, "the bid must be SIZE@PRICE"),
        (f"order buy 1 {CALL} 1.10", 2, "--port needs --participant"),
        (f"order buy 1 {CALL} cheap --participant A", 2, "price must be in dollars"),
        (f"order buy 1 {CALL} 1.10 --participant A --capacity boss", 2, "capacity must be one of"),
    ],
)
def test_mistakes_get_a_plain_message(words, status, text):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        result = CliRunner().invoke(app, [*words.split(), "--port", str(unheard.getsockname()[1])])
    assert (result.exit_code, type(result.exception)) == (status, SystemExit)
    assert text in result.output


async def test_the_example_trades(start_venue, monkeypatch, capsys):
    venue = await start_venue(
        logins=[{"username": "demo", "password": "demo", "participants": ["BRK1", "MM1"]}]
    )
    monkeypatch.setattr("bxsim.clients.client.Address", lambda: Address(**venue.ports))
    await asyncio.to_thread(runpy.run_path, str(ROOT / "examples/first_trade.py"))
    assert "bought 4 at 1.10" in capsys.readouterr().out.splitlines()
