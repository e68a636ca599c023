"""OTTO's kill switch, and its release by staff."""

import pytest

from bxsim.protocol import otto
from tests.support.otto_messages import (
    accepted,
    amended,
    buy,
    cancel,
    cancelled,
    mass_cancel,
    rejected,
    replace,
)
from tests.support.small_venue import ABC, SMALL, timestamp
from tests.support.sqf_messages import answered, block, quote, sweep, sweep_rejected

KILL = otto.KillSwitchRequest(firm_id="MM2", cl_request_id="KILL", target_firm_id="MM1")
ABOUT_MM1 = {"timestamp": timestamp(0), "target_firm_id": "MM1"}
KILLED = otto.KillSwitchNotification(**ABOUT_MM1, firm_id="MM2", cl_request_id="KILL", kill_action="A")
RELEASED = otto.KillSwitchNotification(**ABOUT_MM1, firm_id="", cl_request_id="", kill_action="R")


@pytest.fixture
async def floor(open_floor):
    """`desk` acts for every market maker, and `backup` for MM1."""
    backup = {"username": "BACKUP", "password": "secret", "participants": ["MM1"]}
    floor = await open_floor(logins=[*SMALL["logins"], backup])
    floor.desk = await floor.venue.connect("otto", "MAKER")
    floor.backup = await floor.venue.connect("otto", "BACKUP")
    return floor


async def test_it_cancels_the_firms_orders_on_every_login_and_leaves_quotes(floor):
    own, spared, elsewhere = (
        buy(1, 5, "1.00", "MM1"),
        buy(2, 5, "0.99", "MM2"),
        buy(3, 5, "1.00", "MM1", series=ABC),
    )
    await floor.desk.ask(own, spared)
    await floor.backup.ask(elsewhere)
    await floor.maker.ask(block(quote(ask=(10, "1.10"))))
    assert await floor.desk.ask(KILL) == [cancelled(own, "K"), KILLED]
    assert await floor.backup.heard() == [cancelled(elsewhere, "K"), KILLED]
    assert await floor.broker.heard() == await floor.maker.heard() == []
    assert await floor.resting() == [[("MM2", 5, "0.99", "0.99")], [("MM1", 10, "1.10", "1.10")]]


async def test_it_blocks_orders_and_sweeps_until_staff_release_it(floor):
    await floor.desk.ask(old := buy(1, 5, "1.00", "MM1"), KILL)
    blocked = [
        buy("NEW", 5, "1.00", "MM1"),
        cancel(old),
        replace(old, amended(old, 2)),
        mass_cancel("ALL", firm="MM1"),
    ]
    assert await floor.desk.ask(*blocked) == [rejected(each, 105) for each in blocked]
    quoted, swept = block(quote(ask=(10, "1.10"))), sweep("B", 1, "1.00", "MM1")
    assert await floor.maker.ask(quoted, swept) == [answered(quoted, 1), sweep_rejected(swept, "C")]
    assert (await floor.call("GET", "/api/participants/MM1"))["kill_switch"] is True

    assert (await floor.call("POST", "/api/participants/MM1/release"))["kill_switch"] is False
    assert await floor.desk.ask(again := buy(3, 5, "1.00", "MM1")) == [RELEASED, accepted(again)]
    assert await floor.backup.heard() == [KILLED, RELEASED]
