"""FIX sessions across a restart, and a `fix` table that comes or goes."""

from msgspec.structs import replace as changed

from bxsim.exchange.config import builtin_config
from tests.support.commands import bxsim
from tests.support.fix_wire import FixWire, brief, cancel, fix_tables, order
from tests.support.in_process import Venue
from tests.support.otto_messages import buy, sell
from tests.support.small_venue import CALL, SMALL


async def test_numbers_and_a_missed_fill_survive(any_site):
    venue = await any_site.start(**fix_tables())
    await (await FixWire.connect(venue)).log_out()
    wire = await FixWire.connect(venue, rest="141=Y|")
    await wire.ask(order("a", "B", 5, "1.00"), order("b", "B", 1, "1.01"))
    await venue.call("POST", "/api/logins/BROKER/cut", {})
    await (await venue.connect("otto", "OTHER")).ask(sell(1, 3, "1.00", "BRK2"))

    wire = await FixWire.connect(await any_site.restart(), number=wire.number)
    answers = await wire.ask(
        ("2", "7=5|16=0|"), order("a", "B", 9, "1.00"), cancel("c", "b"), cancel("d", "a")
    )
    assert brief([wire.logon, *answers], 35, 34, 43, 11, 14, 58) == [
        "35=A 34=7",
        "35=8 34=5 43=Y 11=b 14=1",
        "35=8 34=6 43=Y 11=a 14=2",
        "35=4 34=7 43=Y",
        "35=9 34=8 11=c 58=TARGET FILLED",
        "35=8 34=9 11=d 14=2 58=USER REQUESTED",
    ]
    assert bxsim("replay", any_site.data).exit_code == 0


async def test_a_pending_cancel_keeps_its_id(any_site):
    venue = await any_site.start(**fix_tables(), away_markets=[{"name": "CBOE", "delay_ms": 100}])
    await venue.call("PUT", f"/api/away/CBOE/{CALL}", {"ask": "1.10", "ask_size": 4})
    wire = await FixWire.connect(venue)
    await wire.ask(order("a", "B", 10, "1.10", "76=FIND|"))
    await venue.advance(200)
    await wire.ask(cancel("b", "a"))
    venue = await any_site.restart()
    wire = await FixWire.connect(venue, number=wire.number)
    await venue.advance(100)
    assert brief(await wire.heard(), 11, 150, 14) == ["11=a 150=1 14=4", "11=b 150=4 14=4"]


async def test_a_fix_table_works_at_once_and_its_removal_too(any_site):
    venue = await any_site.start()
    await (await venue.connect("otto")).ask(buy(1, 5, "1.00"), sell(2, 2, "1.00"))
    venue = await any_site.restart(**fix_tables())
    wire, drop = await FixWire.connect(venue), await FixWire.connect(venue, "drop")
    await wire.ask(order("a", "S", 1, "1.00"), order("b", "B", 1, "0.50", "59=1|"))
    assert brief(await drop.heard(), 11, 14)[:2] == ["11=a 14=0", "11=1 14=3"]

    venue = await any_site.restart(logins=SMALL["logins"])
    wire = await FixWire.open(venue, number=wire.number)
    wire.send(("A", "98=0|108=0|"))
    assert await wire.until_closed() == []
    assert [
        each["cl_ord_id"] for each in (await venue.call("GET", "/api/orders?login=BROKER"))["orders"]
    ] == ["1"]
    await venue.advance(to="2026-12-22T09:31:00")
    assert "fix-BROKER" not in venue.sequencer.session.streams
    assert bxsim("replay", any_site.data).exit_code == 0


async def test_a_sandbox_from_before_fix_gains_its_comp_id(tmp_path):
    sandbox = builtin_config()
    earlier = changed(sandbox, logins=tuple(changed(each, fix=None) for each in sandbox.logins))
    async with Venue(earlier, data=tmp_path, builtin=True):
        pass
    async with Venue(sandbox, data=tmp_path, builtin=True) as venue:
        wire = await FixWire.connect(venue, comp_id="DEMO")
        assert brief(await wire.ask(order("a", "B", 1, "1.00")), 150) == ["150=0"]
