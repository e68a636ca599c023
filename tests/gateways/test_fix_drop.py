"""The drop copy."""

import pytest

from bxsim.protocol import otto
from tests.support import otto_messages
from tests.support.fix_wire import FixWire, brief, fix_tables, order
from tests.support.otto_messages import amended, buy, cancel, replace, sell
from tests.support.sqf_messages import block, purge, quote, reenter, sweep


@pytest.fixture
async def floor(open_floor):
    return await open_floor(**fix_tables())


async def test_it_copies_the_orders_of_every_port_and_of_no_other_firm(floor):
    drop = await FixWire.connect(floor.venue, "drop")
    await floor.other.ask(sell(1, 1, "1.00", "BRK2"), sell(2, 2, "1.01", "BRK2"))
    first = otto_messages.order(
        "FIRST", "B", 10, "1.01", form=otto.NewOrderLong, cmta=7, clearing_account="AB", cust_acct="acct"
    )
    await floor.broker.ask(first, replace(first, second := amended(first, "SECOND", "0.90")), cancel(second))
    await (await FixWire.connect(floor.venue)).ask(order("fix", "B", 1, "0.50", "59=3|76=SRCH|58=note|"))
    copies = await drop.heard()
    assert brief(copies, 57, 37, 11, 41, 150, 38, 14, 151, 6, 9730, 58) == [
        "57=FIRS 37=3 11=FIRST 150=0 38=10 14=0 151=10 6=0 9730=0",
        "57=FIRS 37=3 11=FIRST 150=1 38=10 14=1 151=9 6=1.00 9730=2",
        "57=FIRS 37=3 11=FIRST 150=1 38=10 14=3 151=7 6=1.006667 9730=2",
        "57=SECO 37=3 11=SECOND 41=FIRST 150=5 38=10 14=3 151=7 6=1.006667 9730=0",
        "57=SECO 37=3 11=SECOND 150=4 38=10 14=3 151=0 6=1.006667 9730=0 58=#USR",
        "57=fix 37=5 11=fix 150=0 38=1 14=0 151=1 6=0 9730=0 58=note",
        "57=fix 37=5 11=fix 150=4 38=1 14=0 151=0 6=0 9730=0 58=note#IOC",
    ]
    assert brief(copies[1:3], 50, 109, 17, 70, 1, 440, 439, 76, 541) == [
        "50=INET 109=BRK1 17=2 70=1 1=acct 440=AB 439=7 76=DNR",
        "50=INET 109=BRK1 17=4 70=2 1=acct 440=AB 439=7 76=DNR",
    ]


async def test_quotes_sweeps_and_their_busts(floor):
    drop = await FixWire.connect(floor.venue, "drop", "MAKR")
    await floor.maker.ask(quotes := block(quote(ask=(10, "1.10"))))
    await floor.broker.ask(buy(1, 4, "1.10"), buy(2, 3, "1.00"))
    await floor.maker.ask(swept := sweep("B", 5, "1.00", "MM1"))
    for cross_id in (1, 2):
        await floor.call("POST", f"/api/trades/{cross_id}/bust")
    quote_id, sweep_id = (f"{each.message_id:016X}" for each in (quotes, swept))
    assert brief(await drop.heard(), 109, 117, 59, 20, 17, 19, 150, 54, 32, 31, 151, 11, 77, 40, 76) == [
        f"109=MM1 117={quote_id} 59=0 20=0 17=1 150=1 54=2 32=4 31=1.10 151=6",
        f"109=MM1 117={sweep_id} 59=3 20=0 17=4 150=1 54=2 32=3 31=1.00 151=2",
        f"109=MM1 117={quote_id} 59=0 20=1 17=1-B 19=1 150=2 54=2 32=4 31=1.10 151=0",
        f"109=MM1 117={sweep_id} 59=3 20=1 17=4-B 19=4 150=2 54=2 32=3 31=1.00 151=0",
    ]


async def test_a_bust_is_on_the_drop_copy_alone(floor):
    wire, drop = [await FixWire.connect(floor.venue, each) for each in ("fix", "drop")]
    await floor.other.ask(sell(1, 1, "1.00", "BRK2"))
    await wire.ask(order("a", "B", 1, "1.00", "1=a long account name|"))
    await drop.heard()
    await floor.call("POST", "/api/trades/1/bust")
    assert await wire.heard() == []
    assert brief(await drop.heard(), 37, 11, 20, 19, 1, 77) == [
        "37=2 11=a 20=1 19=2 1=a long account name 77=O"
    ]


async def test_risk_notices(floor):
    drop = await FixWire.connect(floor.venue, "drop", "MAKR")
    await floor.maker.ask(purge("XYZ"), reenter("XYZ"), block(quote(ask=(999_999, "1.10"), bid=(9, "1.00"))))
    await floor.broker.ask(buy(1, 999_999, "1.10", form=otto.NewOrderLong), sell(2, 1, "1.00"))
    await (await floor.venue.connect("otto", "MAKER")).ask(
        otto.KillSwitchRequest(firm_id="MM1", cl_request_id="k", target_firm_id="MM1", kill_action="A")
    )
    assert brief([each for each in await drop.heard() if each[35] == "r"], 531, 530, 37, 109, 311) == [
        "531=8 530=2 37=1 109=MM1 311=XYZ",
        "531=8 530=8 37=2 109=MM1 311=XYZ",
        "531=9 37=3 109=MM1 311=XYZ",
        "531=K 530=2 37=MAKER-MM1-4 109=MM1",
    ]


async def test_it_is_read_only_and_keeps_what_came_before_the_logon(floor):
    await floor.broker.ask(buy(1, 1, "1.00"))
    drop = await FixWire.connect(floor.venue, "drop")
    assert drop.logon[34] == "2"
    assert brief(await drop.ask(("2", "7=1|16=1|"), order("a", "B", 1, "1")), 35, 34, 43, 11, 373) == [
        "35=8 34=1 43=Y 11=1",
        "35=3 34=3 373=11",
    ]
