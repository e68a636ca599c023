"""Day after day, on each of the three clocks."""

import datetime as dt

import pytest

from bxsim.clients import Address, OrderClient
from bxsim.exchange.day import listing_decisions
from bxsim.exchange.day.times import SECOND, instant_of
from bxsim.exchange.listing import chains, delisting, judging
from bxsim.exchange.runtime import clock
from tests.listing.running import call, kinds, listed, move, open_interest, pairs, strikes_in, tables, trade
from tests.listing.terms import FAR_WEEKLY, FEBRUARY, FRONT, steps
from tests.support.in_process import Venue
from tests.support.otto_messages import buy, sell
from tests.support.small_venue import at, small_config, timestamp


class RealTime:
    """Stands in for the machine's two clocks."""

    def __init__(self, monkeypatch, moment="2026-12-21T09:30"):
        self.monotonic = 0
        self.epoch = instant_of(dt.datetime.fromisoformat(moment))
        monkeypatch.setattr(clock, "time", self)

    def monotonic_ns(self):
        return self.monotonic

    def time_ns(self):
        return self.epoch

    def pass_by(self, asleep=False, **length):
        nanoseconds = int(dt.timedelta(**length).total_seconds()) * SECOND
        self.epoch += nanoseconds
        self.monotonic += 0 if asleep else nanoseconds


async def now(venue):
    """The clock, the session's date and the class's state."""
    state = await venue.call("GET", "/api/venue")
    return state["now"].replace(".000", ""), state["date"], state["classes"][0]["state"]


def events(messages):
    return [(each.event_code, each.timestamp) for each in messages if hasattr(each, "event_code")]


async def test_from_a_wednesday_to_monday_over_an_expiration(start_venue):
    venue = await start_venue(**tables(48.5, "weekly", date="2026-12-16"))
    address = Address(**venue.ports)
    expiring, lasting = call("2026-12-18", 50), call(FRONT, 50)
    sessions, expirations = [], []
    for today in ("Wed", "Thu", "Fri", "Mon"):
        async with OrderClient(address, "BROKER", "secret", reconnect_for=0) as broker:
            sessions.append((await venue.call("GET", "/api/clock"))["session"])
            expirations.append(" ".join(sorted({f"{each.expiration:%y%m%d}" for each in broker.series})))
            assert {each.symbol for each in broker.series} == set(await listed(venue))
            if today == "Wed":
                await broker.buy(expiring, 1, "1.00", tif="gtc")
                await broker.buy(lasting, 9, "1.05")
            if today == "Mon":
                await broker.sell(lasting, 4, "1.00")
            else:
                await broker.buy(lasting, 3, "1.00", tif="gtc", id=today)
            await broker.sync()
        if today == "Fri":
            assert len((await venue.call("GET", f"/api/books/{expiring}"))["bids"]) == 1
        if today == "Mon":
            break
        watcher = await venue.connect("otto")
        await venue.advance(days=1)
        *packets, last = await watcher.until_closed()
        heard = [watcher.decode(each[1:]) for each in packets]
        assert (last, [code for code, _ in events(heard)]) == (b"Z", ["N", "L", "E", "C"])
        cancels = [(each.order_id, each.cancel_reason) for each in heard if hasattr(each, "cancel_reason")]
        assert cancels == {"Wed": [(2, "S")], "Thu": [], "Fri": [(1, "S")]}[today]

    assert sessions == ["2612160001", "2612170002", "2612180003", "2612210004"]
    assert expirations == [
        "261218 261224 261231 270108 270115 270122 270129 270319 270617",
        "261218 261224 261231 270108 270115 270122 270129 270319 270617",
        "261218 261224 261231 270108 270115 270122 270129 270319 270617",
        "261224 261231 270108 270115 270122 270129 270219 270319 270617",
    ]
    heard = await (await venue.connect("otto", sequence=1)).heard()
    bought = [each for each in heard if type(each).__name__ == "TradeDetails" and each.side == "B"]
    assert [(each.cl_ord_id, each.quantity) for each in bought] == [("Wed", 3), ("Thu", 1)]


async def test_a_partly_filled_gtc_order_keeps_its_rest_and_its_place(venue):
    broker = await venue.connect("otto")
    first, second = (buy(each, 5, "1.00", routing="N", tif="G") for each in "AB")
    await broker.ask(first, second, sell("C", 2, "1.00"))
    await venue.advance(days=2)
    bids = (await venue.call("GET", "/api/books/XYZ270115C00100000"))["bids"]
    assert [(each["order_id"], each["size"]) for each in bids] == [(1, 3), (2, 5)]


async def test_day_21_adds_finer_strikes_and_withdraws_none(start_venue):
    venue = await start_venue(**tables(48.5, "weekly", date="2026-12-31"))
    assert strikes_in(await listed(venue), FAR_WEEKLY) == steps(25, 70, 5)
    await venue.advance(days=1)
    assert strikes_in(await listed(venue), FAR_WEEKLY) == [
        25,
        30,
        35,
        40,
        *steps(43, 53.5, 0.5),
        55,
        60,
        65,
        70,
    ]


async def test_a_move_becomes_the_close_and_at_a_quarters_end_the_share_price(start_venue):
    figures = {"average_daily_volume": 6000, "earlier_daily_volume": 10}
    venue = await start_venue(**tables(48.5, "two_fifty", date="2026-12-30", **figures))
    assert call(FEBRUARY, 62.5) not in (await move(venue, 54))["listed"]
    keys = ("price", "previous_close", "quarter_close", "earlier_daily_volume")
    for expected in (["54.00", "54.00", "48.50", 10], ["54.00", "54.00", "54.00", 6000]):
        await venue.advance(days=1)
        state = await venue.call("GET", "/api/classes/XYZ")
        assert [state[key] for key in keys] == expected
        assert {call(FEBRUARY, 62.5), call(FEBRUARY, 25)} <= set(await listed(venue))


async def test_a_new_month_begins_with_the_review(start_venue):
    quarterly = "2027-03-31"
    venue = await start_venue(**tables(100, "quarterly", kind="etf", date="2026-12-30"))
    await trade(venue, call(quarterly, 98), 1)
    await move(venue, 110)
    await trade(venue, call(quarterly, 110), 1)
    await venue.call("PUT", f"/api/series/{call(quarterly, 95)}/keep")
    resting = buy("A", 1, "1.00", series=venue.instrument_id(call(quarterly, 96)), routing="N", tif="G")
    await (await venue.connect("otto")).ask(resting)
    await venue.advance(days=1)
    assert strikes_in(await listed(venue), quarterly) == steps(95, 115, 1)
    for _ in range(2):
        await venue.advance(days=1)
        assert strikes_in(await listed(venue), quarterly) == [95, 96, *steps(98, 115, 1)]
        assert strikes_in(await listed(venue), "2027-06-30") == steps(105, 115, 1)


async def test_a_full_venue_gains_no_series_overnight(start_venue, monkeypatch):
    venue = await start_venue(**tables(48.5, "weekly", date="2026-12-16"))
    before = await listed(venue)
    monkeypatch.setattr(listing_decisions, "MAX_SERIES", len(before))
    await venue.advance(days=1)
    assert await listed(venue) == before


async def test_a_year_of_days_ends_with_the_expirations_of_a_fresh_start(start_venue):
    rolled, fresh = [
        await start_venue(**tables(3, "weekly", "leaps", date=each)) for each in ("2027-01-04", "2027-12-21")
    ]
    await rolled.advance(to="2027-12-21T09:30:00")
    assert set(await listed(rolled)) >= set(await listed(fresh))
    assert set((await listed(rolled, "expiration")).values()) == set(
        (await listed(fresh, "expiration")).values()
    )


async def test_a_restart_replays_outcomes_whatever_the_rules_have_become(tmp_path, monkeypatch):
    config = small_config(**tables(12, "one_dollar", "weekly"))

    async def state(venue):
        feed = await (await venue.connect("depth", sequence=1)).heard()
        series = await venue.call("GET", "/api/classes/XYZ/series")
        return await venue.call("GET", "/api/classes/XYZ"), series, feed, venue.sequencer.session.name

    async with Venue(config, data=tmp_path) as venue:
        await trade(venue, call(FRONT, 12), 4)
        await venue.call("POST", "/api/classes/XYZ/adjust", {"contract_size": 50, "price": "13"})
        await venue.call("PUT", f"/api/series/{call(FEBRUARY, 1)}/keep")
        await venue.advance(days=1)
        await venue.call("POST", "/api/classes/XYZ/review")
        assert all((await move(venue, 19, bid="18.99", ask="19.01")).values())
        await venue.call("PATCH", "/api/classes/XYZ/quarter", {"average_daily_volume": 2000})
        await venue.call("PUT", f"/api/series/{call('2027-04-16', 20)}", {"grounds": ["another_exchange"]})
        await venue.call("POST", "/api/classes/XYZ/adjust", {"contract_size": 25, "price": "9"})
        before = await state(venue)
    for module, rule in ((chains, "chain"), (chains, "additions"), (judging, "bench"), (delisting, "policy")):
        monkeypatch.delattr(module, rule)
    async with Venue(config, data=tmp_path) as venue:
        assert await state(venue) == before
        assert await open_interest(venue) == {call(FRONT, 12, "XYZ1"): 4}


async def test_a_reset_forgets_moves_and_requests(start_venue):
    venue = await start_venue(**tables(100))
    before = await listed(venue)
    assert pairs(FRONT, 155)[0] in (await move(venue, 110))["listed"]
    await venue.call("POST", "/api/reset")
    assert (await listed(venue), (await venue.call("GET", "/api/classes/XYZ"))["price"]) == (before, "100.00")


async def test_a_half_day_and_a_holiday_on_the_way(start_venue):
    venue = await start_venue(**tables(3, date="2026-12-23"))
    await venue.advance(days=1)
    await venue.advance(to="13:00:00")
    assert await now(venue) == ("2026-12-24T13:00:00-05:00", "2026-12-24", "closed")
    await venue.advance(days=1)
    assert await now(venue) == ("2026-12-28T13:00:00-05:00", "2026-12-28", "trading")


@pytest.mark.parametrize(
    ("friday", "monday", "hours"),
    [("2027-03-12", "2027-03-15T09:30:00-04:00", 71), ("2027-11-05", "2027-11-08T09:30:00-05:00", 73)],
)
async def test_the_market_opens_at_half_past_nine_after_daylight_saving(start_venue, friday, monday, hours):
    by_days, by_ms = [await start_venue(**tables(3, date=friday)) for _ in range(2)]
    await by_days.advance(days=1)
    await by_ms.advance(hours * 3_600_000 - 1)
    assert (await now(by_ms))[2] == "pre_open"
    await by_ms.advance(1)
    for venue in (by_days, by_ms):
        assert await now(venue) == (monday, monday[:10], "trading")
        assert events(await (await venue.connect("top", sequence=1)).heard())[-1] == ("Q", timestamp(0))


@pytest.mark.parametrize(
    ("date", "start", "seconds", "morning"),
    [
        ("2026-12-21", "15:59:00", 120, "2026-12-22T09:30:00-05:00"),
        ("2026-12-24", "12:59:00", 120, "2026-12-28T09:30:00-05:00"),
        ("2027-03-12", "08:00:00", 8 * 3600 + 60, "2027-03-15T08:00:00-04:00"),
        ("2026-12-21", "16:30:00", 60, "2026-12-22T09:30:00-05:00"),
    ],
)
async def test_the_running_clock_skips_the_night(start_venue, monkeypatch, date, start, seconds, morning):
    real = RealTime(monkeypatch)
    venue = await start_venue(clock="running", **tables(3, date=date, start=start))
    wire = await venue.connect("otto")
    real.pass_by(seconds=seconds - 1)
    assert (await now(venue))[1:] == (date, "closed")
    real.pass_by(seconds=1)
    assert (await now(venue))[:2] == (morning, morning[:10])
    assert (await wire.until_closed())[-1] == b"Z"


async def test_the_running_clock_wakes_by_itself_for_the_night(start_venue):
    venue = await start_venue(clock="running", **tables(3))
    wire = await venue.connect("otto")
    venue.sequencer.clock.set(venue.sequencer.day.midnight + timestamp(at("16:01") - 50))
    venue.sequencer.publish()
    assert (await wire.until_closed())[-1] == b"Z"
    assert (await now(venue))[1:] == ("2026-12-22", "trading")


@pytest.mark.parametrize(
    ("moment", "date", "state"),
    [
        ("2027-03-12T10:00", "2027-03-12", "trading"),
        ("2027-03-12T16:00", "2027-03-12", "closed"),
        ("2027-03-12T20:00", "2027-03-15", None),
        ("2027-03-26T10:00", "2027-03-29", None),
    ],
)
async def test_the_wall_clock_starts_at_the_real_time(start_venue, monkeypatch, moment, date, state):
    RealTime(monkeypatch, moment)
    venue = await start_venue(clock="wall", **tables(3))
    shown, *rest = await now(venue)
    assert (shown[:16], *rest) == (moment, date, state)
    assert (await venue.request("POST", "/api/clock/advance", {"ms": 1}))[0] == 409


async def test_the_wall_clock_keeps_real_hours_through_a_sleep_and_a_stop(tmp_path, monkeypatch):
    real, config = RealTime(monkeypatch, "2027-03-12T15:00"), small_config(**tables(3, "weekly"))
    async with Venue(config, clock="wall", data=tmp_path) as venue:
        series = call("2027-04-16", 5)
        resting = buy("A", 1, "1.00", series=venue.instrument_id(series), routing="N", tif="G")
        await (await venue.connect("otto")).ask(resting)
        real.pass_by(hours=20)
        assert await now(venue) == ("2027-03-13T11:00:00-05:00", "2027-03-15", None)
        assert kinds(await (await venue.connect("otto")).ask(buy("B", 1, "1.00"))) == ["Reject"]
        real.pass_by(hours=46, asleep=True)
        venue.sequencer.store()  # as the server does once a second
        assert await now(venue) == ("2027-03-15T10:00:00-04:00", "2027-03-15", "trading")
    real.pass_by(days=3)
    async with Venue(config, clock="wall", data=tmp_path) as venue:
        assert await now(venue) == ("2027-03-18T10:00:00-04:00", "2027-03-18", "trading")
        assert len((await venue.call("GET", f"/api/books/{series}"))["bids"]) == 1
        assert "2027-04-30" in (await listed(venue, "expiration")).values()


@pytest.mark.parametrize("expiration", ["2026-12-25", "2026-12-26"])
async def test_a_gtc_order_is_cancelled_before_its_series_expires_on_a_closed_day(start_venue, expiration):
    series = [call(expiration, 50), call("2026-12-28", 50)]
    venue = await start_venue(**tables(50, date="2026-12-24", series=series))
    wire = await venue.connect("otto")
    await wire.ask(*(buy(each, 1, "1.00", series=each, routing="N", tif="G") for each in (1, 2)))
    await venue.advance(to="13:00:00")
    assert [each.order_id for each in await wire.heard() if kinds([each]) == ["OrderCanceled"]] == [1]
