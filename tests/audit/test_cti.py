"""CTI takes no requests, so it is audited as a feed is."""

from time import monotonic

import pytest

from bxsim.protocol import cti
from tests.audit.conftest import Audited
from tests.support.clearing import clearing_tables
from tests.support.otto_messages import buy


@pytest.fixture
async def audited(start_venue):
    return Audited(await start_venue(**clearing_tables()))


async def trade(audited):
    wire = await audited.venue.connect("otto")
    await wire.ask(buy(1, 4, "1.00"))
    await audited.sell(4)
    await wire.log_out()


async def read_to_a_trade(audited):
    wire = await audited.venue.connect("cti", sequence=1)
    await trade(audited)
    while not isinstance(await wire.receive(), cti.Trade):  # `heard` would log in again, with no logout
        pass
    return wire


async def test_a_right_resume_counts_and_is_no_fault(audited):
    wire = await read_to_a_trade(audited)
    await wire.log_out()
    await audited.venue.connect("cti", sequence=wire.sequence)
    (coverage,) = [each for each in audited.report().logins if each.port == "cti"]
    assert (coverage.login, coverage.been_through) == ("BROKER", {"resume": 1, "logout": 1})
    assert audited.codes() == []


@pytest.mark.parametrize(
    ("wrong_by", "severity", "code"),
    [
        (1, "warning", "resume_skipped"),
        (-1, "warning", "resume_repeated"),
        (99, "error", "resume_beyond_end"),
    ],
)
async def test_a_wrong_resume(audited, wrong_by, severity, code):
    wire = await read_to_a_trade(audited)
    await wire.log_out()
    await audited.venue.call("POST", "/api/trades/1/bust")
    await audited.venue.connect("cti", sequence=wire.sequence + wrong_by)
    assert [(each.port, each.severity, each.code) for each in audited.findings()] == [("cti", severity, code)]


async def test_closing_with_no_logout(audited):
    await audited.drop(await audited.venue.connect("cti"))
    assert [(each.port, each.code) for each in audited.findings()] == [("cti", "no_logout")]


async def test_late_heartbeats_and_silence(audited):
    wire = await audited.venue.connect("cti")
    audited.venue.server.tick(monotonic() + 2.5)
    assert [(each.port, each.code) for each in audited.report().findings] == [("cti", "late_heartbeat")]
    audited.venue.server.tick(monotonic() + 16)
    await wire.until_closed()
    assert audited.codes() == ["error silent_connection"]
