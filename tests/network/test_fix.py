"""The FIX acceptor: logons, numbers, resends, faults and bad bytes."""

import asyncio
import random
from time import monotonic

import pytest

from bxsim.exchange.config import ConfigError, builtin_config
from bxsim.exchange.day import inputs
from bxsim.exchange.network.logins import Logins
from bxsim.exchange.storage.journal import JournalReader
from tests.protocol.fix_messages import message
from tests.support.commands import bxsim
from tests.support.data_folders import contents, latest
from tests.support.fix_wire import FixWire, brief, cancel, fix_tables, order, replace
from tests.support.otto_messages import sell
from tests.support.small_venue import small_config

LOGON = "98=0|108=0|"


@pytest.fixture
async def venue(start_venue, tmp_path):
    return await start_venue(data=tmp_path, **fix_tables())


def reasons(logged, event):
    return [each["reason"] for each in logged if each["event"] == event]


async def test_a_port_opens_only_if_it_is_named_and_a_stream_only_for_a_fix_login(start_venue):
    venue = await start_venue(ports={"drop": 9105})
    assert list(venue.ports) == ["otto", "sqf", "top", "depth", "drop", "http"]
    assert not [each for each in venue.sequencer.session.streams if each.startswith(("fix", "drop"))]


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ({"comp_id": "ABC"}, "4 to 6 printable"),
        ({"comp_id": "NSDQ"}, "the exchange's own CompID"),
        ({"comp_id": "MAKR"}, "already"),
        ({"allow": ["10.0.0.0/33"]}, "an address or a network"),
    ],
)
def test_mistakes_in_a_fix_table(table, problem):
    with pytest.raises(ConfigError, match=problem):
        small_config(**fix_tables(fix=table))


@pytest.mark.parametrize(
    ("allow", "comp_id", "rest", "refusal"),
    [
        ("127.0.0.1", "BRKR", "", None),
        ("10.0.0.0/8", "BRKR", "554=secret|", None),
        ("10.0.0.0/8", "BRKR", "95=6|96=secret|", None),
        ("10.0.0.0/8", "BRKR", "", "not among the login's `allow` networks"),
        ("10.0.0.0/8", "BRKR", "554=secre\xe9|", "is not the login's password"),
        ("127.0.0.1", "BRKR", "554=wrong|", "is not the login's password"),
        ("127.0.0.1", "WHO", "", "SenderCompID (49) 'WHO' is no login's comp_id"),
    ],
)
async def test_who_gets_in(start_venue, logged, allow, comp_id, rest, refusal):
    wire = await FixWire.open(await start_venue(**fix_tables(fix={"allow": allow})), comp_id=comp_id)
    wire.send(("A", LOGON + rest), ("5", ""))
    assert brief(await wire.until_closed(), 35) == ([] if refusal else ["35=A", "35=5"])
    assert [refusal in each for each in reasons(logged, "logon rejected")] == [True] * bool(refusal)


def test_only_the_built_in_sandbox_lets_anyone_in_and_guessing_is_slowed():
    assert Logins(builtin_config(), True).fix_refusal("192.0.2.1", "DEMO", ()) is None
    copy = Logins(builtin_config(), False)
    assert copy.fix_refusal("192.0.2.1", "DEMO", ()) is not None
    assert copy.fix_refusal("::ffff:127.0.0.1", "DEMO", ()) is None
    for _ in range(20):
        copy.fix_refusal("192.0.2.1", "DEMO", (b"guess",))
    assert "too many failed logins" in copy.fix_refusal("192.0.2.1", "DEMO", (b"demo",))


async def test_a_second_connection_is_refused_and_the_first_stays(venue):
    first, second = await FixWire.connect(venue), await FixWire.open(venue, number=2)
    second.send(("A", LOGON + "141=Y|"))
    assert await second.until_closed() == []
    assert brief(await first.ask(order("a", "B", 1, "1")), 34, 150) == ["34=2 150=0"]


async def test_too_low_a_number_gets_a_logout_and_a_reset_starts_again(venue):
    wire = await FixWire.connect(venue)
    await wire.ask(order("a", "B", 1, "1"))
    await wire.log_out()
    wire = await FixWire.open(venue)
    wire.send(("A", LOGON))
    assert brief(await wire.until_closed(), 35, 34, 58) == [
        "35=5 34=5 58=MsgSeqNum (34) too low, expecting 5 but received 1"
    ]
    wire = await FixWire.connect(venue, rest="141=Y|")
    wire.send(order("b", "B", 1, "1"))
    wire.number = 1
    answers = await wire.ask(("A", LOGON + "141=Y|"), cancel("c", "a"), ("2", "7=1|16=0|"))
    assert brief([wire.logon, *answers], 35, 34, 43, 11, 36) == [
        "35=A 34=1",
        "35=8 34=2 11=b",
        "35=A 34=1",
        "35=8 34=2 11=c",
        "35=4 34=1 43=Y 36=2",
        "35=8 34=2 43=Y 11=c",
    ]


async def test_a_gap_in_the_clients_numbers_is_asked_for(venue):
    wire = await FixWire.connect(venue)
    wire.number = 3
    wire.send(order("late", "B", 1, "1"))
    assert brief(await wire.take(1), 35, 7, 16) == ["35=2 7=2 16=0"]
    wire.number = 2
    wire.send(order("early", "B", 1, "1"))
    assert brief(await wire.take(2), 11) == ["11=early", "11=late"]


async def test_a_long_resend_comes_whole_and_before_what_is_new(venue):
    wire = await FixWire.connect(venue)
    await wire.ask(*(order(each, "B", 1, "1") for each in range(1200)), ("1", f"112={'x' * 8000}|"))
    answers = await wire.ask(("2", "7=600|16=999999|"), ("2", "7=5000|16=0|"), order("new", "B", 1, "1"))
    assert brief(answers, 34, 43, 11, 36) == [
        *(f"34={each} 43=Y 11={each - 2}" for each in range(600, 1202)),
        "34=1202 43=Y 36=1204",
        "34=1204 11=new",
    ]


async def test_resend_requests_that_are_never_read_are_bounded(venue):
    wire = await FixWire.connect(venue)
    await wire.ask(*(order(each, "B", 1, "1") for each in range(200)))
    await venue.call("PUT", "/api/logins/BROKER/faults", {"stall": True})
    wire.send(*(("2", f"7={1 + each % 2}|16=0|") for each in range(1100)))
    async with asyncio.timeout(10):
        while await venue.call("GET", "/api/connections"):
            pass
    await venue.call("PUT", "/api/logins/BROKER/faults", {})
    assert "more than 1000 Resend Requests" in (await wire.until_closed())[-1][58]


async def test_heartbeats_a_test_request_and_the_end_of_patience(venue):
    wire = await FixWire.open(venue)
    wire.send(("A", "98=0|108=100|"))
    await wire.receive()
    for seconds in (101, 121, 242):
        venue.server.tick(monotonic() + seconds)
    assert brief(await wire.until_closed(), 35, 34) == ["35=0 34=2", "35=1 34=3"]


async def test_a_run_of_heartbeats_is_one_small_input(venue, tmp_path):
    await (await FixWire.connect(venue)).ask(*[("0", "")] * 20)
    stored = [each.input for each in JournalReader(latest(tmp_path))]
    assert [
        (len(each.received), each.next_expected) for each in stored if type(each) is inputs.SessionMessages
    ] == [
        (1, 2),
        (2, 23),
    ]


@pytest.mark.parametrize(
    ("fault", "seen"),
    [
        ("skip_every", ["34=2", "34=4"]),
        ("repeat_every", ["34=2", "34=3", "34=3 43=Y", "34=4"]),
        ("garble_every", ["34=2", "", "34=4"]),
    ],
)
async def test_faults_in_the_numbers_leave_the_resend_whole(venue, fault, seen):
    wire = await FixWire.connect(venue)
    await venue.call("PUT", "/api/logins/BROKER/faults", {fault: 2})
    assert brief(await wire.ask(*(order(each, "B", 1, "1") for each in "abc")), 34, 43) == seen
    assert brief(await wire.ask(("2", "7=3|16=3|")), 34, 11) == ["34=3 11=b"]
    status, error = await venue.request("PUT", "/api/logins/BROKER/faults", {fault: 2, "port": "otto"})
    assert status == 409, error


async def test_no_password_is_stored_logged_or_shown(venue, tmp_path, logged):
    wire = await FixWire.connect(venue, rest="554=secret|553=secret|")
    await wire.ask(
        order("a", "B", "secret", "1"), ("BE", "554=secret|925=other|58=secret|"), ("0", "secret|")
    )
    await wire.ask(order("b", "B", 1, "1", "554=secret|"))
    shown = await venue.call("GET", "/api/connections/1/messages")
    assert [each["text"].split()[0] for each in shown[:2]] == ["Logon", "Logon"]
    assert (1, "b") in [(each["order_id"], each["cl_ord_id"]) for each in shown]
    assert "secret" not in repr([contents(tmp_path), logged, shown, wire.raw])


async def test_a_message_that_is_too_long_gets_a_logout(venue, logged):
    wire = await FixWire.connect(venue)
    wire.send(order("a", "B", 1, "1", f"5000={'x' * 9000}|"))
    assert brief(await wire.until_closed(), 35) == ["35=5"]
    assert "BodyLength (9)" in reasons(logged, "protocol fault")[0]


@pytest.mark.parametrize("seed", range(3))
async def test_random_and_mutated_bytes_give_no_traceback(venue, tmp_path, logged, seed):
    chance = random.Random(seed)
    values = [
        "",
        "0",
        "1",
        "2",
        "4",
        "-1",
        "1.5",
        "Y",
        "G",
        "M",
        "POST",
        "9" * 31,
        "00000000",
        "\xff\x00",
        "=",
        " ",
    ]
    tags = [1, 7, 11, 16, 18, 36, 38, 40, 41, 43, 44, 47, 54, 55, 58, 59, 76, 77, 96, 109, 110, 123, 141]
    tags += [200, 201, 202, 205, 439, 440, 530, 541, 554]
    for round_ in range(15):
        wire = await FixWire.connect(venue, chance.choice(["fix", "fix", "drop"]), rest="141=Y|")
        for number in range(2, 60):
            name, earlier = f"{round_}-{number}", f"{round_}-{chance.randrange(number)}"
            kind, rest = chance.choice(
                [order(name, chance.choice("BS"), 5, "1.10")] * 6
                + [replace(name, earlier, "B", 4, "1.09")] * 4
                + [cancel(name, earlier), ("q", "11=a|311=X|530=2|"), ("2", "7=1|16=0|"), ("1", "112=a|")]
            )
            fields = dict(each.split("=") for each in rest.split("|")[:-1])
            fields |= {str(chance.choice(tags)): chance.choice(values) for _ in range(chance.randrange(3))}
            data = message(kind, number, "".join(f"{tag}={value}|" for tag, value in fields.items()))
            if number > 50:
                at = chance.randrange(len(data))
                data = data[:at] + chance.randbytes(chance.randrange(40)) + data[at + chance.randrange(3) :]
            wire.writer.write(data)
        wire.writer.write_eof()
        await wire.until_closed()
        stranger = await FixWire.open(venue)
        stranger.writer.write(chance.randbytes(50))
        assert await stranger.until_closed() == []
    assert [each for each in logged if each["log_level"] in ("error", "exception")] == []
    assert (await venue.call("GET", "/api/reports/trades")) != []
    for command in ("replay", "decode"):
        assert bxsim(command, tmp_path).exit_code == 0


async def test_explain_and_decode(venue, tmp_path):
    wire, otto = await FixWire.connect(venue), await venue.connect("otto")
    await otto.ask(sell("a", 2, "1.10"), sell("far", 1, "1.20"))
    await wire.ask(order("a", "B", 5, "1.10"), replace("b", "a", "B", 6, "1.00"), cancel("c", "b"))
    await wire.ask(order("d", "B", 1, "9"))
    assert (await venue.request("GET", "/api/orders/a/explain"))[0] == 409
    for name in ("3", "4", "b", "a"):
        steps = (await venue.call("GET", f"/api/orders/{name}/explain?protocol=fix"))["steps"]
        assert [each["text"].split()[0] for each in steps] == ["accepted", "bought", "replaced", "cancelled:"]
    assert len((await venue.call("GET", "/api/orders/d/explain"))["steps"]) == 1

    lines = bxsim("decode", tmp_path, "--order", "b").output.splitlines()
    assert [each.split()[4] for each in lines] == ["OrderCancelReplaceRequest", "OrderCancelRequest"]
    assert lines[0].endswith("(XYZ270115C00100000, order 3)")
    stream = bxsim("decode", latest(tmp_path, "fix-BROKER.stream"), "--order", "3").output
    assert stream.count("ExecutionReport") == 4
    for delimiter in (b"\x01", b"|"):
        log = tmp_path / "messages.log"
        log.write_bytes(
            wire.raw.replace(b"8=FIX", b"\n20261221-14:30:00 : 8=FIX").replace(b"\x01", delimiter)
        )
        output = bxsim("decode", log, "--order", "d", "--format", "json").output
        assert '"login":"BRKR"' in output and '"Text":"LIMIT TOO FAR ABOVE ASK"' in output
