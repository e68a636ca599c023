"""The findings of the session layers, and those that only one protocol has."""

from time import monotonic

import pytest

from bxsim.protocol import soup
from tests.support import fix_wire
from tests.support.fix_wire import FixWire
from tests.support.otto_messages import buy


async def fill_while_away(audited):
    """Gives the number at which to resume, which is that of an execution."""
    wire = await audited.venue.connect("otto", sequence=1)
    await wire.ask(buy(1, 10, "1.00"))
    await wire.log_out()
    await audited.sell(4)
    return wire.sequence


@pytest.mark.parametrize(
    ("wrong_by", "expected"),
    [
        (0, []),
        (1, ["error resume_skipped"]),
        (-1, ["warning resume_repeated"]),
        (9, ["error resume_beyond_end"]),
    ],
)
async def test_a_resume(audited, wrong_by, expected):
    await audited.venue.connect("otto", sequence=await fill_while_away(audited) + wrong_by)
    assert audited.codes() == expected


async def test_a_resume_at_the_next_new_message_loses_an_execution(audited):
    lost = await fill_while_away(audited)
    await audited.venue.connect("otto", sequence=0)
    (finding,) = audited.findings()
    assert (finding.code, finding.severity) == ("resume_skipped", "error")
    assert [(each.sequence, each.text.split()[0]) for each in finding.messages] == [(lost, "OrderExecuted")]


async def test_starting_again_from_1_is_no_fault(audited):
    await fill_while_away(audited)
    await audited.venue.connect("otto", sequence=1)
    assert audited.codes() == []


async def test_counting_a_packet_that_was_cut(audited):
    wire = await audited.venue.connect("otto", sequence=1)
    await wire.heard()
    rest = await audited.cut_in_packet(wire, buy(1, 10, "1.00"))
    assert rest.replace(soup.packet(soup.SERVER_HEARTBEAT), b"")[:4] == b"\0\x42Sb" and len(rest) < 20
    await audited.venue.connect("otto", sequence=wire.sequence + 1)
    assert audited.codes() == ["error resume_skipped"]


async def test_what_a_stall_held_back_was_not_delivered(audited):
    wire = await audited.venue.connect("otto", sequence=1)
    await wire.ask(buy(1, 10, "1.00"))
    await audited.venue.call("PUT", "/api/logins/BROKER/faults", {"stall": True})
    await audited.sell(4)
    await audited.venue.call("POST", "/api/logins/BROKER/cut")
    await audited.venue.call("PUT", "/api/logins/BROKER/faults", {})
    await audited.venue.connect("otto", sequence=0)
    assert audited.codes() == ["error resume_skipped"]


async def test_a_feed(audited):
    wire = await audited.venue.connect("depth", sequence=1)
    await wire.take(3)
    await audited.drop(wire)
    await audited.venue.connect("depth", sequence=10_000)
    assert audited.codes() == ["error resume_beyond_end", "warning no_logout"]


@pytest.mark.parametrize("port", ["otto", "sqf", "top"])
async def test_late_heartbeats_and_silence(audited, port):
    wire = await audited.venue.connect(port)
    audited.venue.server.tick(monotonic() + 2.5)
    (finding,) = audited.report().findings
    assert (finding.code, finding.severity, finding.paragraph) == (
        "late_heartbeat", "warning", "SoupBinTCP 3.00, 1.3",
    )  # fmt: skip
    audited.venue.server.tick(monotonic() + 16)
    await wire.until_closed()
    assert audited.codes() == ["error silent_connection"]


async def test_a_cut_and_the_end_of_the_session_need_no_logout(audited):
    await audited.venue.connect("otto")
    await audited.venue.connect("sqf")
    await audited.venue.call("POST", "/api/logins/BROKER/cut", {"port": "otto"})
    assert (audited.codes(), audited.been_through()) == ([], {"cut"})


async def test_a_protocol_fault(audited):
    wire = await audited.venue.connect("otto")
    wire.writer.write(soup.packet(b"?"))
    await wire.until_closed()
    (finding,) = audited.findings()
    assert (finding.code, finding.severity) == ("protocol_fault", "error")
    assert "unknown SoupBinTCP packet type" in finding.message


async def test_a_client_that_does_not_read_its_replies(audited, monkeypatch):
    monkeypatch.setattr("bxsim.exchange.network.cursor.MAX_UNSEQUENCED", 100)
    wire = await audited.venue.connect("sqf")
    wire.send(*[b"ACBRK1" + bytes(8)] * 6)
    await wire.until_closed()
    assert audited.codes() == ["warning connection_refused"]


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        (buy(1, 1, "1.00").encode()[:-1], "error malformed_request"),
        (b"Z", "error malformed_request"),
        (buy(1, 1, "1.00", tif="?"), "warning invalid_field"),
        (buy("", 1, "1.00"), "warning invalid_field"),
        (buy(1, 1, "1.00", routing="K"), "warning only_ours"),
    ],
)
async def test_an_otto_request(audited, request_, expected):
    await (await audited.venue.connect("otto")).ask(request_)
    assert audited.codes() == [expected]


async def test_what_staff_send_for_a_login_is_not_held_against_it(audited):
    wire = await audited.venue.connect("otto")
    order = {"series": "XYZ270115C00100000", "side": "buy", "quantity": 1, "price": "1", "routing": "seek"}
    await audited.venue.call("POST", "/api/orders", order | {"login": "BROKER"})
    await wire.heard()
    assert audited.codes() == []


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        (("D", "11=a|"), "error malformed_request"),
        (("H", "11=a|"), "warning unsupported_request"),
        (("3", "45=1|"), "warning rejected_by_client"),
        (("2", "7=99|16=0|"), "error resume_beyond_end"),
        (fix_wire.order("a", "B", 1, "1.00", "59=0|109=NONE|"), "warning invalid_field"),
        (fix_wire.order("a", "B", 1, "1.00", "59=0|76=SEEK|"), "warning only_ours"),
        (fix_wire.order("a", "B", 1, "1.00"), "warning only_ours"),
    ],
)
async def test_a_fix_message(audited, request_, expected):
    await (await FixWire.connect(audited.venue)).ask(request_)
    assert audited.codes() == [expected]


@pytest.mark.parametrize("port", ["fix", "drop"])
async def test_a_fix_client_that_forgets_its_numbers(audited, port):
    await (await FixWire.connect(audited.venue, port)).log_out()
    wire = await FixWire.open(audited.venue, port)
    wire.send(("A", "98=0|108=0|"))
    await wire.until_closed()
    assert audited.codes() == ["error sequence_too_low"]


async def test_a_fix_number_that_goes_back(audited):
    wire = await FixWire.connect(audited.venue)
    wire.number = 1
    wire.send(("0", ""))
    await wire.until_closed()
    assert audited.codes() == ["error sequence_too_low"]


@pytest.mark.parametrize("resets", [False, True])
async def test_a_fix_client_that_does_not_ask_for_what_it_missed(audited, resets):
    wire = await FixWire.connect(audited.venue)
    await audited.cut_in_packet(wire, fix_wire.order("a", "B", 1, "1.00", "59=0|"))
    logon = {"rest": "141=Y|"} if resets else {"number": wire.number}
    wire = await FixWire.connect(audited.venue, **logon)
    assert ("error resume_skipped" in audited.codes()) == resets
    audited.much_later()
    await wire.log_out()
    assert audited.codes() == ["error resume_skipped"] + ["warning only_ours"] * resets
    assert audited.findings()[0].messages[0].sequence == 2


async def test_fix_heartbeats(audited):
    wire = await FixWire.open(audited.venue)
    wire.send(("A", "98=0|108=30|"))
    await wire.receive()
    audited.venue.server.tick(monotonic() + 37)
    assert [each.code for each in audited.report().findings] == ["late_heartbeat"]
    audited.venue.server.tick(monotonic() + 74)
    await wire.until_closed()
    assert audited.codes() == ["error silent_connection"]
