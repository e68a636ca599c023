"""What comes back from a data folder, after a crash and after a clean stop."""

from bxsim.exchange.day import used_ids
from bxsim.exchange.storage.folder import sessions
from bxsim.protocol import otto, sqf
from tests.support import mixed_day
from tests.support.commands import bxsim
from tests.support.data_folders import whole_stream
from tests.support.in_process import Venue
from tests.support.otto_messages import accepted, buy, cancel, cancelled, filled, rejected, sell
from tests.support.small_venue import ABC_CALL, CALL, MAKER, PUT, ROUTED, SMALL, TAKER, small_config
from tests.support.sqf_messages import answered, block, quote

STREAMS = [("otto", "MAKER"), ("otto", "BROKER"), ("sqf", "MAKER"), ("top", "OTHER"), ("depth", "OTHER")]
STAYING = [{**each, "purge_quotes_on_disconnect": False} for each in SMALL["logins"]]
STATE = [
    *(f"/api/books/{each}" for each in (CALL, PUT, ABC_CALL)),
    *("/api/participants", "/api/venue", "/api/appointments"),
    *(f"/api/reports/{each}" for each in ("obligations", "trades", "small-orders")),
]


async def everything(venue):
    answers = {path: await venue.call("GET", path) for path in STATE}
    return answers, [await whole_stream(venue, *each) for each in STREAMS]


async def test_a_mixed_day_comes_back_whole(any_site):
    venue = await any_site.start(**mixed_day.TABLES, logins=STAYING)
    await mixed_day.play(venue)
    before = await everything(venue)
    assert await everything(await any_site.restart()) == before
    assert await everything(await any_site.restart()) == before


async def test_a_client_resumes_at_its_next_number_and_orders_keep_their_priority(any_site):
    wire = await (await any_site.start()).connect("otto")
    first, second, seller = buy(1, 5, "1.00"), buy(2, 5, "1.00"), sell(3, 6, "1.00")
    wire.send(first, second)
    assert await wire.receive() == accepted(first)
    await any_site.venue.call("GET", "/healthz")

    venue = await any_site.restart()
    wire = await venue.connect("otto", sequence=wire.sequence, session=wire.accepted.session)
    assert await wire.ask(first, second, seller) == [
        accepted(second),
        accepted(seller),
        *filled(first, 5, "1.00", MAKER, 1, 1),
        *filled(seller, 5, "1.00", TAKER, 1, 2),
        *filled(second, 1, "1.00", MAKER, 1, 3),
        *filled(seller, 1, "1.00", TAKER, 1, 4),
    ]


async def test_ids_that_have_left_memory_are_still_used(any_site, monkeypatch):
    monkeypatch.setattr(used_ids, "RECENT", 10)
    resting, passing = buy(1, 5, "1.00"), [buy(number, 1, "1.00", tif="I") for number in range(2, 300)]
    venue = await any_site.start()
    wire = await venue.connect("otto")
    await wire.ask(resting, *passing)
    await wire.ask(cancel(passing[0]))
    for _ in range(2):
        assert len(venue.sequencer.day.venue.logins["BROKER"].accounts["otto"].ids) < 15
        assert await wire.ask(resting, *passing, late := cancel(passing[0])) == [rejected(late, 108)]
        venue = await any_site.restart()
        wire = await venue.connect("otto")
    assert await wire.ask(cancel(resting)) == [cancelled(resting, "U")]


async def test_a_route_timer_runs_on_from_where_it_was(any_site):
    venue = await any_site.start()
    await venue.call("PUT", f"/api/away/CBOE/{CALL}", {"ask": "1.10", "ask_size": 10})
    await (await venue.connect("otto")).ask(seeking := buy(1, 4, "1.10", routing="K"))
    await venue.advance(150)

    venue = await any_site.restart()
    wire = await venue.connect("otto")
    assert (await venue.advance(49))["time"] == "09:30:00.199"
    assert await wire.heard() == []
    await venue.advance(1)
    assert await wire.heard() == filled(seeking, 4, "1.10", ROUTED, 1, 1, ms=200)


async def test_a_threshold_counts_on(any_site):
    venue = await any_site.start(**mixed_day.TABLES, logins=STAYING)
    await (await venue.connect("sqf", "MAKER")).ask(block(quote(ask=(50, "1.10"))))
    await (await venue.connect("otto")).ask(buy(1, 19, "1.10"))

    venue = await any_site.restart()
    maker = await venue.connect("sqf", "MAKER")
    await (await venue.connect("otto")).ask(buy(2, 1, "1.10"))
    assert [type(each) for each in await maker.heard()] == [sqf.QuoteExecuted, sqf.UnderlyingPurged]


async def test_blocks_stay_in_force(any_site):
    venue = await any_site.start(**mixed_day.TABLES)
    broker = await venue.connect("otto")
    await mixed_day.trip_the_multi_trigger(await venue.connect("sqf", "MAKER"), broker)
    await broker.ask(otto.KillSwitchRequest(firm_id="BRK1", cl_request_id="K", target_firm_id="BRK1"))
    await venue.call("POST", "/api/participants/MM3/purge", {})
    await venue.call("POST", "/api/classes/ABC/halt")

    venue = await any_site.restart()
    maker = await venue.connect("sqf", "MAKER")
    grouped, purged = (block(quote(ask=(5, "1.10")), badge=each) for each in ("MM2", "MM3"))
    assert await maker.ask(grouped, purged) == [answered(grouped, "K"), answered(purged, "I")]
    assert await (await venue.connect("otto")).ask(bid := buy(9, 1, "1.00")) == [
        rejected(bid, otto.RejectCode.KILL_SWITCH)
    ]
    assert (await venue.call("GET", f"/api/books/{ABC_CALL}"))["state"] == "halted"


async def test_connections_that_were_cut_count_as_disconnects(any_site):
    logins = [
        {**each, "cancel_orders_on_disconnect": each["username"] == "BROKER"} for each in SMALL["logins"]
    ]
    venue = await any_site.start(logins=logins)
    broker = await venue.connect("otto")
    await broker.ask(leaving := buy(1, 5, "1.00"))
    await (await venue.connect("otto", "OTHER")).ask(buy(2, 6, "0.90", "BRK2"))
    await (await venue.connect("sqf", "MAKER")).ask(block(quote((7, "0.80"), (7, "1.10"))))

    venue = await any_site.restart()
    assert await (await venue.connect("otto", sequence=broker.sequence)).heard() == [cancelled(leaving, "C")]
    book = await venue.call("GET", f"/api/books/{CALL}")
    assert [each["participant"] for each in book["bids"] + book["asks"]] == ["BRK2"]


async def test_what_outlives_a_day_needs_no_earlier_day(any_site):
    venue = await any_site.start(storage={"keep_days": 1})
    lasting, seller = buy(1, 5, "1.00", routing="N", tif="G"), sell(3, 2, "1.00")
    await (await venue.connect("otto")).ask(lasting, buy(2, 5, "1.01"))
    await (await venue.connect("sqf", "MAKER")).ask(block(quote((5, "0.90"), (5, "1.10"))))
    await venue.call("POST", "/api/participants/MM2/approve-lmm")
    await venue.call("POST", "/api/classes/ABC/lmm/transfer", {"participant": "MM2"})
    await venue.advance(days=2)
    month = await venue.call("GET", "/api/reports/obligations?period=month&format=json")

    venue = await any_site.restart()
    assert [each.name for each in sessions(any_site.data)] == ["000003-2026-12-23"]
    assert (await venue.call("GET", "/api/clock"))["now"] == "2026-12-23T09:30:00.000-05:00"
    assert (await venue.call("GET", "/api/appointments"))["appointments"]["ABC"]["lmm"] == "MM2"
    assert await venue.call("GET", "/api/reports/obligations?period=month&format=json") == month
    assert await (await venue.connect("otto")).ask(lasting, seller) == [
        accepted(seller),
        *filled(lasting, 2, "1.00", MAKER, 1, 1),
        *filled(seller, 2, "1.00", TAKER, 1, 2),
    ]


async def test_the_clock_stands_where_it_stood_even_at_night(any_site):
    await (await any_site.start()).advance(to="22:15:00")
    clock = await (await any_site.restart()).call("GET", "/api/clock")
    assert (clock["now"], clock["session"]) == ("2026-12-21T22:15:00.000-05:00", "2612220002")


async def test_a_running_clock_goes_on_from_the_last_input(any_site):
    await (await any_site.start()).advance(to="11:00:00")
    venue = await any_site.restart(clock="running")
    assert "11:00:00" <= (await venue.call("GET", "/api/clock"))["time"] < "11:01:00"


async def test_old_days_are_pruned(site):
    await (await site.start(storage={"keep_days": 3})).advance(days=4)
    assert [each.name[:6] for each in sessions(site.data)] == ["000003", "000004", "000005"]
    assert bxsim("replay", site.data).exit_code == 0
    await site.restart(storage={"keep_days": 2})
    assert [each.name[:6] for each in sessions(site.data)] == ["000004", "000005"]


async def test_a_fresh_start_with_a_moving_clock_is_a_session_of_another_name(start_venue):
    names = [
        (await start_venue(clock=clock)).sequencer.session.name for clock in ["manual"] * 2 + ["running"] * 4
    ]
    assert names[:2] == ["2612210001"] * 2
    assert len(set(names[2:])) > 1


async def test_a_sandbox_folder_goes_on_with_the_sandbox_that_made_it(tmp_path):
    async with Venue(small_config(), builtin=True, data=tmp_path) as venue:
        await (await venue.connect("otto")).ask(bid := buy(1, 5, "1.00"))
    async with Venue(small_config(classes=SMALL["classes"][::-1]), builtin=True, data=tmp_path) as venue:
        wire = await venue.connect("otto", password="BROKER")  # a sandbox's password is its username
        assert await wire.ask(cancel(bid)) == [cancelled(bid, "U")]
