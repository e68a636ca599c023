"""The commands that go through the control API, series in words, and the help."""

import asyncio
import json
import re
import shlex

import pytest
import typer

from bxsim.clients import Address, LoginRejected, OrderClient
from bxsim.exchange.cli.main import app
from bxsim.exchange.cli.parsing import with_occ_symbols
from tests.support.commands import bxsim
from tests.support.otto_messages import buy, sell
from tests.support.small_venue import ABC, CALL, PUT


@pytest.fixture
def run(venue, tmp_path, monkeypatch):
    """Gives a command's status and lines."""
    (ready_file := tmp_path / "ready.json").write_text(json.dumps({**venue.ports, "token": venue.token}))
    monkeypatch.setenv("BXSIM_USER", "broker")
    monkeypatch.setenv("BXSIM_PASSWORD", "secret")

    async def run(words):
        result = await asyncio.to_thread(bxsim, *shlex.split(words), "--ready-file", ready_file)
        lines = (" ".join(each.split()) for each in (result.stdout + result.stderr).splitlines())
        return result.exit_code, [each for each in lines if "[info ]" not in each]  # the venue's log

    return run


async def test_orders_are_listed_replaced_and_cancelled(venue, run):
    assert await run("orders") == (0, ["broker has no open order"])
    broker, other = await venue.connect("otto"), await venue.connect("otto", "OTHER")
    await broker.ask(buy("mine", 10, "1.00"), buy("b", 1, "0.50"), buy("c", 1, "0.50", series=ABC))
    await other.ask(sell(1, 3, "1.05", "BRK2"))
    assert (await run("orders --limit 1"))[1][1:] == [
        "3 c BRK1 ABC270115C00050000 buy 0.50 1 0 day dnr otto",
        "and 2 older",
    ]
    assert await run("replace mine --price 1.05") == (
        0,
        ["replaced: order 1 is now order 5 (id WEB5)", "filled 3 at 1.05", "7 open"],
    )
    assert (await run("fills"))[1][1:] == [f"09:30:00.000 BRK1 {CALL} buy 3 1.05 taker 5 no"]
    assert (await run("positions"))[1][1:] == [
        f"BRK1 {CALL} 3 0 3 1.05 1.05 0.00 0.00 0.00",
        "in this session, in dollars before fees: realized 0.00, unrealized 0.00, total 0.00",
    ]
    assert (await run("report positions --format csv"))[1][
        2
    ] == f"BRK2,{CALL},0,3,-3,1.05,1.05,0.00,0.00,0.00"
    assert await run("cancel 1 b") == (1, ["cancelled order 2", "bxsim: order_id: there is no open order 1"])
    assert await run("cancel --all XYZ 2027-01-15 100 put abc") == (
        0,
        [f"cancelled 0 orders of broker in {PUT}", "cancelled 1 order of broker in ABC"],
    )
    status, (line,) = await run("replace 5 --quantity 3")
    assert status == 1 and "rejected: invalid quantity (code 13), and order 5 is cancelled" in line


async def test_a_market_order_says_why_it_rests_and_a_reject_what_to_explain(venue, run):
    assert await run("away cboe XYZ 2027-01-15 100 call 10@1.00 5@1.10") == (
        0,
        [f"CBOE quotes {CALL} 10@1.00 x 5@1.10; the NBBO is 1.00 x 1.10"],
    )
    assert "--routing seek" in (await run(f"order buy 1 {CALL} market"))[1][1]
    assert "Route Timer" in (await run(f"order buy 1 {CALL} market --routing seek"))[1][1]
    for command in (f"order buy 1 {CALL} 9.00", "replace 1 --price 9.00"):
        status, (line,) = await run(command)
        assert status == 1
        assert "Order Price Protection" in (await run(re.search("`bxsim (.*)`", line)[1]))[1][-1]
    assert await run("halt xyz") == (0, ["XYZ is halted"])
    assert "waits for its opening" in (await run(f"order buy 1 {PUT} market"))[1][1]
    assert await run("resume xyz") == (0, ["XYZ is trading"])
    for words, moment in [
        ("200ms", "09:30:00.200 on 2026-12-21"),
        ("1.5m", "09:31:30.200 on 2026-12-21"),
        ("1d", "09:31:30.200 on 2026-12-22"),
        ("15:00", "15:00:00.000 on 2026-12-22"),
        ("2026-12-23 9:00", "09:00:00.000 on 2026-12-23"),
    ]:
        assert await run(f"advance {words}") == (0, [f"it is {moment}"])
    assert "waits for its opening" in (await run(f"order buy 1 {PUT} market"))[1][1]


async def test_an_order_does_not_disturb_the_logins_quotes(venue, run):
    await venue.call("PUT", f"/api/quotes/{CALL}", {"login": "maker", "bid": "1.00", "bid_size": 5})
    assert (await run(f"order buy 1 {PUT} 1.00 --user maker"))[0] == 0
    assert (await venue.call("GET", f"/api/books/{CALL}"))["bbo"]["bid"] == "1.00"


async def test_the_participant_is_learnt_with_no_request_and_after_the_login(venue):
    address, day = Address(**venue.ports), venue.sequencer.day
    day.venue.logins["BROKER"].accounts["sqf"].subscription = b"E"
    async with OrderClient(address, "broker", "secret") as client:
        assert client.participant == "BRK1"
    assert (day.venue.rejects, day.venue.logins["BROKER"].accounts["sqf"].subscription) == ({}, b"E")
    with pytest.raises(LoginRejected, match=f":{address.otto} rejected"):
        await OrderClient(address, "broker", "wrong").connect()


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("cancel", "give an order's id"),
        ("cancel 1 --participant BRK1", "needs --all"),
        ("replace 1", "give a new --price"),
        ("advance 5", "expected a length such as 200ms"),
        ("advance 0.5ms", "whole milliseconds"),
        (f"away CBOE {CALL} 1.00 0", "the bid must be SIZE@PRICE"),
        ("order buy 1 XYZ 2027-01-15 100 1.10", "expected a series such as"),
        ("watch XYZ 2027-02-30 100 put", "is not a date"),
        ("series check XYZ 2027-01-15 0 put", "strike"),
    ],
)
def test_mistakes(words, text, tmp_path):
    result = bxsim(*words.split(), *([] if "check" in words else ["--ready-file", tmp_path / "none"]))
    assert result.exit_code == 2 and text in result.output


@pytest.mark.parametrize(
    "words",
    [
        "XYZ 2027-01-15 102.5 call",
        "'xyz  2027-1-15 $102.50 C'",
        "XYZ 2027-01-15 102.5c",
        "XYZ Jan 15 \N{RIGHT SINGLE QUOTATION MARK}27 102.5 call",
        "XYZ 15 January 2027 102.5 calls",
    ],
)
def test_a_series_in_words(words):
    assert with_occ_symbols(["buy", "4", *shlex.split(words), "1.10"]) == [
        "buy",
        "4",
        "XYZ270115C00102500",
        "1.10",
    ]


def test_no_help_shows_python_types_or_doubled_brackets(capsys):
    def check(command):
        text = command.get_help(typer.Context(command)) + capsys.readouterr().out
        assert "--help" in text and not re.search(r"<(bool|str|int|list|path)|\[\[", text), command.name
        for each in getattr(command, "commands", {}).values():
            check(each)

    check(typer.main.get_command(app))
