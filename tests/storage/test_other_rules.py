"""A day that another release ran, under rules that give other fills, goes on from what was sent."""

import os
import random
from collections import Counter
from decimal import Decimal

import msgspec
import pytest

from bxsim.exchange.matching.settings import AwayMarket
from bxsim.exchange.matching.state import TradeRange
from bxsim.exchange.storage.journal import DataError
from bxsim.protocol import otto, top
from tests.support import fix_wire, mixed_day, told
from tests.support.commands import bxsim
from tests.support.data_folders import contents, flip, latest, whole_stream
from tests.support.otto_messages import amended, buy, cancel, cancelled, rejected, replace, sell
from tests.support.random_requests import Flow
from tests.support.small_venue import ABC_CALL, CALL, MARKET_MAKERS, PUT, SMALL
from tests.support.sqf_messages import block, quote

STAYING = [{**each, "purge_quotes_on_disconnect": False} for each in SMALL["logins"]]
STREAMS = [("otto", "MAKER"), ("sqf", "MAKER"), ("top", "OTHER"), ("depth", "OTHER")]
SERIES = (CALL, PUT, ABC_CALL)


def other_algorithm(state):
    state.pro_rata = not state.pro_rata


def other_trade_range(state):
    state.atr = [TradeRange(0, 3)]


def other_timers(state):
    state.settings = msgspec.structs.replace(state.settings, route_timer_ms=30, atr_instances=1)


def other_increment(state):
    state.mpv_below = state.mpv_above = 5 if state.mpv_below == 1 else 1


def alter(venue, rule):
    """This server stands for the other release. The next start has the rule as it is written."""
    for each in venue.sequencer.day.classes:
        rule(each.engine.state)


async def play(venue, flow, rounds, fix=None):
    """With a Translator, the orders go over FIX."""
    chance = flow.random
    orders, quotes = await venue.connect("otto", "MAKER"), await venue.connect("sqf", "MAKER")
    if fix is not None:
        orders = await fix_wire.FixWire.connect(venue, comp_id="MAKR", rest="141=Y|")
    for _ in range(rounds):
        cents = chance.randint(290, 308)
        away = {"bid": f"{cents / 100:.2f}", "ask": f"{(cents + 3) / 100:.2f}", "bid_size": 5, "ask_size": 5}
        await venue.call("PUT", f"/api/away/{chance.choice(['CBOE', 'ISE'])}/{chance.choice(SERIES)}", away)
        await quotes.ask(flow.sqf_request(), flow.sqf_request())
        await venue.advance(chance.choice([0, 10, 100, 300]))
        requests = [flow.otto_request() for _ in range(8)]
        await orders.ask(*(requests if fix is None else map(fix, requests)))
        if chance.random() < 0.15:
            await venue.call("POST", f"/api/classes/XYZ/{chance.choice(['halt', 'resume', 'resume'])}")


async def check_against_what_was_told(venue):
    listed = (await venue.call("GET", "/api/orders?login=MAKER&limit=1000"))["orders"]
    found = {each["order_id"]: (each["cl_ord_id"], each["open"], each["executed"]) for each in listed}
    assert found == await told.open_orders(venue, "MAKER")
    feed = await told.depth_book(venue)
    for number, series in enumerate(SERIES, 1):
        book = await venue.call("GET", f"/api/books/{series}")
        for side, name in (("B", "bids"), ("S", "asks")):
            displayed = Counter((Decimal(each["display_price"]), each["size"]) for each in book[name])
            assert Counter((each.price, each.size) for each in feed.interest(number, side)) == displayed
    crosses = [
        each.cross_id
        for each in await told.messages(venue, "top", "OTHER", top.decode)
        if type(each) is top.Trade
    ]
    fills = [
        each
        for each in await told.messages(venue, "otto", "MAKER", otto.decode)
        if type(each) is otto.OrderExecuted
    ]
    for ids in (crosses, [each.match_id for each in fills]):
        assert ids == sorted(set(ids))


async def standing(venue, orders):
    makers = [await venue.call("GET", f"/api/participants/{each}") for each in MARKET_MAKERS]
    books = [await venue.call("GET", f"/api/books/{each}") for each in SERIES]
    stories = [
        await venue.request("GET", f"/api/orders/{each.cl_ord_id}/explain?login=MAKER") for each in orders
    ]
    return {
        "streams": [await whole_stream(venue, *each) for each in STREAMS],
        "trades": await venue.call("GET", "/api/reports/trades"),
        "stories": [story.get("steps", []) for _, story in stories],
        "blocks": [[each["blocked"] for each in maker["classes"]] for maker in makers],
        "states": [each["state"] for each in books],
        "session": (await venue.call("GET", "/api/clock"))["session"],
    }


@pytest.mark.parametrize("seed", range(int(os.environ.get("BXSIM_SEEDS", "8"))))
async def test_random_days_with_a_rule_altered_at_each_start(site, logged, seed):
    flow = Flow(chance := random.Random(seed))
    venue = await site.start(**mixed_day.TABLES, logins=STAYING)
    for crashes in (True, chance.random() < 0.5, True):
        alter(venue, chance.choice([other_algorithm, other_trade_range, other_timers, other_increment]))
        await play(venue, flow, 12)
        before, site.crashes = await standing(venue, flow.orders[-15:]), crashes
        venue = await site.restart()

        after = await standing(venue, flow.orders[-15:])
        for name in ("streams", "stories"):
            assert [now[: len(was)] for was, now in zip(before[name], after[name], strict=True)] == before[
                name
            ]
        assert after["trades"][: len(before["trades"])] == before["trades"]
        if after["trades"] == before["trades"]:
            assert after["blocks"] == before["blocks"]
        assert (after["states"], after["session"]) == (before["states"], before["session"])
        await check_against_what_was_told(venue)

    await play(venue, flow, 5)
    await check_against_what_was_told(venue)
    assert any("rules differ" in each["event"] for each in logged)
    assert [each for each in logged if each["log_level"] == "error"] == []


@pytest.mark.parametrize("seed", range(int(os.environ.get("BXSIM_SEEDS", "3"))))
async def test_random_fix_days_with_a_rule_altered_at_each_start(site, logged, seed):
    flow = Flow(chance := random.Random(seed))
    fix, site.crashes = fix_wire.Translator(flow), True
    venue = await site.start(**mixed_day.TABLES, **fix_wire.fix_tables())
    for rule in chance.sample([other_algorithm, other_trade_range, other_timers, other_increment], 3):
        alter(venue, rule)
        await play(venue, flow, 10, fix)
        before = contents(site.data, "*.stream")
        venue = await site.restart()
        after = contents(site.data, "*.stream")
        assert {name: after[name][: len(was)] for name, was in before.items()} == before
        listed = (await venue.call("GET", "/api/orders?login=MAKER&limit=1000"))["orders"]
        found = {each["cl_ord_id"]: (each["open"], each["executed"]) for each in listed}
        assert found == told.open_fix_orders(venue, "MAKER")
        tickets = venue.sequencer.day.venue.tickets.values()
        assert [
            each
            for each in tickets
            if each.supplementary_id[5:] not in each.echo or not each.supplementary_id
        ] == []
    await venue.advance(to="16:20:00")
    told.open_fix_orders(venue, "MAKER")
    assert any("rules differ" in each["event"] for each in logged)
    assert [each for each in logged if each["log_level"] == "error"] == []


async def test_fix_requests_that_wait_at_an_away_market_are_ended_with_a_message(site):
    venue = await site.start(**fix_wire.fix_tables())
    alter(venue, lambda state: state.away_markets.update(CBOE=AwayMarket("CBOE", delay_ms=1000)))
    await venue.call("PUT", f"/api/away/CBOE/{CALL}", {"ask": "1.10", "ask_size": 10})
    wire = await fix_wire.FixWire.connect(venue)
    await wire.ask(*(fix_wire.order(each, "B", 4, "1.10", "76=FIND|") for each in "ab"))
    await venue.advance(200)
    await wire.ask(fix_wire.replace("c", "a", "B", 4, "1.00"), fix_wire.cancel("d", "b"))
    site.crashes = True

    wire = await fix_wire.FixWire.connect(await site.restart(), number=wire.number)
    assert fix_wire.brief(await wire.ask(("2", "7=8|16=9|")), 35, 37, 11, 41, 39, 58) == [
        "35=9 37=1 11=c 41=a 39=0 58=BROKER OPTION",
        "35=8 37=2 11=d 41=b 39=4 58=USER REQUESTED",
    ]
    assert await bids(site.venue) == [(1, 4)]


@pytest.fixture
async def shared_otherwise(site):
    """The other release shared a sell of 6 between two bids of 10, where this one fills the first."""
    venue = await site.start()
    alter(venue, other_algorithm)
    broker = await venue.connect("otto")
    await broker.ask(
        *(buy(each, 10, "1.00", capacity="F") for each in "AB"), buy("C", 1, "1.00", capacity="F")
    )
    await (await venue.connect("otto", "OTHER")).ask(sell("S", 6, "1.00", "BRK2"))
    site.crashes = True
    return site


async def bids(venue):
    return [
        (each["order_id"], each["size"]) for each in (await venue.call("GET", f"/api/books/{CALL}"))["bids"]
    ]


@pytest.mark.parametrize("crashes", [True, False])
async def test_orders_keep_their_fills_and_priority_with_no_new_message(shared_otherwise, crashes):
    site = shared_otherwise
    site.crashes = crashes
    await site.venue.call("POST", "/api/trades/1/bust")
    streams = contents(site.data, "*.stream")
    for _ in range(2):
        venue = await site.restart()
        assert await bids(venue) == [(1, 7), (2, 7), (3, 1)]
        assert contents(site.data, "*.stream") == streams
        assert {each["busted"] for each in await venue.call("GET", "/api/reports/trades")} == {True}
    assert await (await venue.connect("otto", "OTHER")).ask(sell("S", 6, "1.00", "BRK2")) == []


@pytest.mark.parametrize("altered", [False, True])
async def test_a_new_registration_and_the_place_in_a_recording_outlive_restarts(any_site, tmp_path, altered):
    (tmp_path / "prices.csv").write_text("time,symbol,price\n09:30:00,XYZ,101\n09:30:05,XYZ,102\n")
    xyz, abc = SMALL["classes"]
    lmm, *others = SMALL["participants"]
    venue = await any_site.start(
        classes=[{**xyz, "lmm": None}, {**abc, "lmm": None, "related_to": "XYZ"}],
        participants=[{**lmm, "market_maker": ["XYZ"], "approved_lmm": True}, *others],
        logins=STAYING,
        playback={"file": str(tmp_path / "prices.csv")},
    )
    await venue.call("PUT", "/api/classes/XYZ/lmm", {"participant": "LMM1", "until": "2027-06-30"})
    await venue.call("PUT", "/api/classes/XYZ/underlying", {"price": "99"})

    async def abc_bids():
        return [each["size"] for each in (await venue.call("GET", f"/api/books/{ABC_CALL}"))["bids"]]

    for turn in "AB":  # the second time, the appointment is in the checkpoint and not in the journal
        if altered:
            alter(venue, other_algorithm)
        maker, broker = await venue.connect("sqf", "MAKER"), await venue.connect("otto")
        await maker.ask(*(block(quote((30, "1.00"), series=3), badge=each) for each in ("MM1", "LMM1")))
        await maker.ask(block(quote((30, "1.00"), series=3), badge="MM2"))
        await broker.ask(sell(turn, 20, "1.00", series=3))
        before = await abc_bids()
        venue = await any_site.restart(logins=[*STAYING, {"username": f"NEW{turn}", "password": "secret"}])
        assert await abc_bids() == before and sum(before) == 70
    assert (await venue.call("GET", "/api/classes/XYZ"))["price"] == "99.00"
    await venue.advance(days=1)
    assert (await venue.call("GET", "/api/classes/XYZ"))["price"] == "102.00"
    assert (await venue.call("GET", "/api/appointments"))["appointments"]["ABC"]["lmm"] == "LMM1"
    assert [each["symbol"] for each in (await venue.call("GET", "/api/participants/LMM1"))["classes"]] == [
        "XYZ",
        "ABC",
    ]


async def test_replay_tells_other_rules_from_damage(shared_otherwise):
    site = shared_otherwise
    await site.stop()
    assert "cause     another release's rules" in bxsim("replay", site.data).output
    await (await (await site.start()).connect("otto")).ask(buy("D", 1, "1.00"))
    await site.stop()
    result = bxsim("replay", site.data)
    assert result.exit_code == 1
    assert result.output.splitlines()[-1] == "  the 4 inputs after the next checkpoint are identical"
    flip(latest(site.data, "top.stream"), -9)
    assert "cause     damage" in bxsim("replay", site.data).output


@pytest.mark.parametrize(
    ("damage", "advice"),
    [(lambda path: flip(path, -9), "fails the journal's checksum"), (os.unlink, "start that release")],
)
async def test_a_stream_that_only_the_other_release_can_make_is_needed(shared_otherwise, damage, advice):
    await shared_otherwise.stop()
    damage(latest(shared_otherwise.data, "otto-BROKER.stream"))
    before = contents(shared_otherwise.data)
    with pytest.raises(DataError, match=advice):
        await shared_otherwise.start()
    assert contents(shared_otherwise.data) == before


async def test_a_batch_that_was_never_sent_is_run_under_the_present_rules(shared_otherwise):
    site = shared_otherwise
    size = latest(site.data, "depth.stream").stat().st_size
    other = await site.venue.connect("otto", "OTHER")
    other.send(sell("T", 4, "1.00", "BRK2"))
    await other.receive()
    await site.stop()
    os.truncate(latest(site.data, "depth.stream"), size + 5)
    venue = await site.start()
    assert await bids(venue) == [(1, 3), (2, 7), (3, 1)]
    assert await told.open_orders(venue, "BROKER") == {1: ("A", 3, 7), 2: ("B", 7, 3), 3: ("C", 1, 0)}


async def test_requests_that_wait_at_an_away_market_are_ended_with_a_message(site):
    venue = await site.start()
    alter(venue, lambda state: state.away_markets.update(CBOE=AwayMarket("CBOE", delay_ms=1000)))
    await venue.call("PUT", f"/api/away/CBOE/{CALL}", {"ask": "1.10", "ask_size": 10})
    broker = await venue.connect("otto")
    await broker.ask(first := buy(1, 4, "1.10", routing="K"), second := buy(2, 4, "1.10", routing="K"))
    await venue.advance(200)
    waiting = await broker.ask(request := replace(first, amended(first, 3, "1.00")), cancel(second))
    assert [type(each) for each in waiting] == [otto.Pending] * 2
    site.crashes = True

    venue = await site.restart()
    broker = await venue.connect("otto", sequence=broker.sequence)
    assert await broker.heard() == [rejected(request, 112, 200), cancelled(second, "U", 200)]
    assert await bids(venue) == [(1, 4)]


async def test_a_purge_that_no_stream_shows_is_noticed(site, logged):
    venue = await site.start(logins=STAYING)
    thresholds = venue.sequencer.day.classes[0].engine.state.market_makers["MM1"].thresholds
    thresholds.risk = msgspec.structs.replace(thresholds.risk, volume=5)
    await (await venue.connect("sqf", "MAKER")).ask(block(quote(ask=(5, "1.10"))))
    await (await venue.connect("otto")).ask(buy(1, 5, "1.10"))
    site.crashes = True
    venue = await site.restart()
    assert [each["cause"] for each in logged if "rules differ" in each["event"]] == [
        "the journal gives other unsequenced messages on sqf-MAKER than were sent"
    ]
    assert (await venue.call("GET", "/api/participants/MM1"))["classes"][0]["blocked"] == "reentry_required"
