"""Staff's calls about listing, and what each port is told of them."""

import pytest
from structlog.testing import capture_logs

from bxsim.exchange.day import listing_decisions
from bxsim.exchange.listing import chains
from tests.listing.running import (
    call,
    kinds,
    listed,
    move,
    open_interest,
    pairs,
    strikes_in,
    tables,
    told,
    trade,
)
from tests.listing.terms import FAR_WEEKLY, FEBRUARY, FRONT, NEAR_WEEKLY, steps
from tests.support.otto_messages import buy, cancelled, sell
from tests.support.small_venue import CALL
from tests.support.sqf_messages import block, quote

MONTHS = [FRONT, FEBRUARY, "2027-03-19", "2027-06-17"]
QUARTERLY = "2027-03-31"
NOTHING = {"listed": [], "delisted": []}


async def every_port(venue):
    return [await venue.connect(port, "MAKER") for port in ("otto", "sqf", "top", "depth")]


async def refusal(venue, method, path, body=None, status=409):
    found, content = await venue.request(method, path, body)
    assert found == status, content
    return content["error"]


async def test_a_class_and_its_series(start_venue):
    venue = await start_venue(**tables("3.00", open_interest={call(FRONT, 2.5): 7}, quarter_close=4))
    await move(venue, "3.10", bid="3.09", ask="3.11")
    assert await venue.call("GET", "/api/classes/xyz") == {
        "symbol": "XYZ",
        "underlying": "XYZ",
        "kind": "stock",
        "programs": [],
        "given_series": False,
        "price": "3.10",
        "bid": "3.09",
        "ask": "3.11",
        "previous_close": "3.00",
        "quarter_close": "4.00",
        "average_daily_volume": 0,
        "earlier_daily_volume": 0,
        "expirations": [{"date": each, "term": "monthly", "series": 8} for each in MONTHS],
    }
    series = (await venue.call("GET", f"/api/classes/XYZ/series?expiration={FRONT}"))["series"]
    assert [each["symbol"] for each in series] == pairs(FRONT, 2.5, 5, 7.5, 10)
    assert series[0] == {
        "symbol": call(FRONT, 2.5),
        "instrument_id": 1,
        "expiration": FRONT,
        "strike": "2.50",
        "right": "C",
        "contract_size": 100,
        "adjusted": False,
        "open_interest": 7,
        "kept": False,
    }


async def test_a_move_lists_new_series_in_every_directory_and_they_trade(start_venue):
    venue = await start_venue(**tables(100))
    otto, sqf, top, depth = await every_port(venue)
    assert await move(venue, "103.33") == NOTHING
    assert await move(venue, "103.34") == {
        "listed": [each for month in MONTHS for each in pairs(month, 155)],
        "delisted": [],
    }
    entries, states = ([(each, code) for each in range(169, 177)] for code in "YT")
    assert told(await otto.heard()) == told(await sqf.heard()) == entries
    assert told(await top.heard()) == told(await depth.heard()) == entries + states
    await trade(venue, call(FEBRUARY, 155), 3)
    assert await move(venue, "100") == NOTHING  # nothing listed is withdrawn
    assert await open_interest(venue) == {call(FEBRUARY, 155): 3}


async def test_a_move_within_a_known_step_runs_no_rule(start_venue, monkeypatch):
    venue = await start_venue(**tables(100, "weekly"))
    assert await move(venue, "100.02") == NOTHING
    monkeypatch.delattr(chains, "chain")
    assert await move(venue, "100.20") == NOTHING


@pytest.mark.parametrize(("start", "halt", "on_feeds"), [("09:30", True, "H"), ("08:00", False, "I")])
async def test_a_new_series_has_the_state_of_its_class(start_venue, start, halt, on_feeds):
    venue = await start_venue(**tables(100, start=start))
    if halt:
        await venue.call("POST", "/api/classes/XYZ/halt")
    otto, sqf, top, _ = await every_port(venue)
    await venue.call("PUT", f"/api/series/{call(FEBRUARY, 102.5)}", {"grounds": ["another_exchange"]})
    entries, states = [(169, "Y"), (170, "Y")], [(169, on_feeds), (170, on_feeds)]
    assert told(await otto.heard()) == told(await sqf.heard()) == entries + states * halt
    assert told(await top.heard()) == entries + states
    broker = await venue.connect("otto")
    heard = await broker.ask(buy(1, 1, "1.00", series=169), sell(2, 1, "1.00", series=169))
    assert kinds(heard) == ["OrderAcceptedShort"] * 2


async def test_requests_and_their_grounds(start_venue):
    venue = await start_venue(**tables(48.5, "weekly"))
    path, interest = f"/api/series/{call(FAR_WEEKLY, 80)}", {"grounds": ["customer_interest"]}
    assert "Supplementary Material .03(c): $80.00 is outside" in await refusal(venue, "PUT", path)
    assert "a market maker's interest" in await refusal(
        venue, "PUT", path, {**interest, "requested_by": "MM1"}
    )
    granted = await venue.call("PUT", path, {**interest, "requested_by": "BRK1"})
    assert granted["listed"] == pairs(FAR_WEEKLY, 80)
    assert granted["paragraph"] == "Options 4 Sec. 5, Supplementary Material .07"
    assert await venue.call("PUT", path) == {**NOTHING, "paragraph": None, "reason": "it is listed already"}
    assert "has its 30 strikes already" in await refusal(venue, "PUT", f"/api/series/{call(NEAR_WEEKLY, 60)}")


async def test_the_cut_off_ends_with_the_close_before_expiration(start_venue):
    venue = await start_venue(**tables(100, date="2027-01-14", start="15:59:59"))
    assert strikes_in((await move(venue, 110))["listed"], FRONT) == []
    first, second = (f"/api/series/{call(FRONT, each)}" for each in (155, 160))
    unusual = {"grounds": ["unusual_conditions"]}
    assert "Sec. 5(c)" in await refusal(venue, "PUT", first)
    assert (await venue.call("PUT", first, unusual))["listed"] == pairs(FRONT, 155)
    await venue.advance(1000)
    assert "only until the close on 2027-01-14" in await refusal(venue, "PUT", second, unusual)


async def test_a_class_with_given_series_gains_only_what_is_asked_for(venue):
    before = await listed(venue)
    assert await move(venue, 130) == NOTHING
    await venue.advance(days=12)
    assert await listed(venue) == before
    assert (await venue.call("PUT", f"/api/series/{call(FEBRUARY, 130)}"))["listed"] == pairs(FEBRUARY, 130)
    assert "given in the config" in await refusal(venue, "POST", "/api/classes/XYZ/review")


async def test_a_given_series_that_breaks_a_rule_is_logged_and_trades(start_venue):
    with capture_logs() as logs:
        venue = await start_venue(**tables(100, series=[call(FRONT, 101), CALL]))
    (warning,) = [each["event"] for each in logs if each["log_level"] == "warning"]
    assert warning.startswith(
        f"{call(FRONT, 101)} is listed as given, but is not allowed by Options 4 Sec. 5(d)"
    )
    await trade(venue, call(FRONT, 101), 1)


async def test_new_quarter_figures_change_the_table_interval(start_venue):
    venue = await start_venue(**tables(48.5, "weekly"))
    added = await venue.call("PATCH", "/api/classes/XYZ/quarter", {"average_daily_volume": 5001})
    assert strikes_in(added["listed"], FAR_WEEKLY) == [each for each in steps(36, 59, 1) if each % 5]


async def test_open_interest_follows_opening_and_closing_trades(start_venue):
    series = call(FRONT, 100)
    venue = await start_venue(**tables(100, open_interest={series: 50}))
    await trade(venue, series, 10)
    await trade(venue, series, 7, seller_opens=False)
    await trade(venue, series, 4, False, False)
    assert await open_interest(venue) == {series: 56}
    await venue.call("POST", "/api/trades/1/bust")
    assert await open_interest(venue) == {series: 46}

    number, broker = venue.instrument_id(series), await venue.connect("otto")
    await (await venue.connect("sqf", "MAKER")).ask(block(quote((20, "0.90"), (20, "1.10"), number)))
    await broker.ask(buy("A", 5, "1.10", series=number, position_effect_mask=1))
    await broker.ask(sell("B", 2, "0.90", series=number, position_effect_mask=0))
    await venue.call("PUT", f"/api/away/CBOE/{series}", {"ask": "1.00", "ask_size": 9})
    await broker.ask(buy("C", 9, "1.00", series=number, routing="K", position_effect_mask=1))
    await venue.advance(200)
    assert "OrderExecuted" in kinds(await broker.heard())
    await venue.advance(days=1)
    assert await open_interest(venue) == {series: 49}
    await trade(venue, series, 60, False, False)
    await trade(venue, series, 1)
    assert await open_interest(venue) == {series: 1}


async def test_a_weekly_makes_room_and_cancels_what_rests_in_the_delisted(start_venue):
    venue = await start_venue(**tables(20, "weekly"))
    await trade(venue, call(NEAR_WEEKLY, 15), 1)
    await trade(venue, call(NEAR_WEEKLY, 20), 1)
    doomed = venue.instrument_id(call(NEAR_WEEKLY, 13))
    broker, maker = await venue.connect("otto"), await venue.connect("sqf", "MAKER")
    await broker.ask(order := buy("A", 5, "1.00", series=doomed))
    await maker.ask(block(quote((10, "0.90"), (10, "1.10"), doomed)))

    changes = await move(venue, 26)
    assert strikes_in(changes["delisted"], NEAR_WEEKLY) == steps(13, 14.5, 0.5)
    assert strikes_in(changes["listed"], NEAR_WEEKLY) == steps(28, 29.5, 0.5)
    first, *rest = await broker.heard()
    assert (type(first), first.cl_ord_id, first.cancel_reason) == (
        type(cancelled(buy(1, 1, 1), "S")),
        "A",
        "S",
    )
    assert (doomed, "N") in told(rest)
    assert (doomed, "N") in told(await maker.heard())
    assert kinds(await broker.ask(buy("B", 1, order.price, series=doomed))) == ["Reject"]
    assert "is not listed" in await refusal(venue, "GET", f"/api/books/{call(NEAR_WEEKLY, 13)}", status=404)

    assert call(NEAR_WEEKLY, 13) in (await move(venue, 13.5))["listed"]
    assert venue.instrument_id(call(NEAR_WEEKLY, 13)) == doomed
    assert (await venue.call("GET", f"/api/books/{call(NEAR_WEEKLY, 13)}"))["bids"] == []
    await trade(venue, call(NEAR_WEEKLY, 13), 1)


@pytest.mark.parametrize("bust", [False, True])
async def test_a_weekly_makes_room_once_its_open_interest_has_gone(start_venue, bust):
    venue = await start_venue(**tables(20, "weekly", open_interest={call(NEAR_WEEKLY, 27.5): 1}))
    await trade(venue, call(NEAR_WEEKLY, 13), 1)
    assert strikes_in((await move(venue, "26.15"))["delisted"], NEAR_WEEKLY) == []
    assert await move(venue, "26.16") == NOTHING
    if bust:
        await venue.call("POST", "/api/trades/1/bust")
    else:
        await trade(venue, call(NEAR_WEEKLY, 13), 1, False, False)
    changes = await move(venue, "26.17")
    assert strikes_in(changes["delisted"], NEAR_WEEKLY) == steps(13, 18.5, 0.5)
    assert strikes_in(changes["listed"], NEAR_WEEKLY) == steps(28, 33.5, 0.5)


async def test_the_review_spares_open_interest_requests_and_orders(start_venue):
    venue = await start_venue(**tables(12, "one_dollar", open_interest={call(FEBRUARY, 4): 1}))
    await trade(venue, call(FEBRUARY, 19), 1)
    for strike in (1, 23):
        await venue.call("PUT", f"/api/series/{call(FEBRUARY, strike)}/keep")
    await venue.call("DELETE", f"/api/series/{call(FEBRUARY, 1)}/keep")
    assert [each for each, kept in (await listed(venue, "kept")).items() if kept] == pairs(FEBRUARY, 23)
    await (await venue.connect("otto")).ask(
        buy("A", 1, "1.00", series=venue.instrument_id(call(FEBRUARY, 2)))
    )

    delisted = (await venue.call("POST", "/api/classes/XYZ/review"))["delisted"]
    assert strikes_in(delisted, FEBRUARY) == [1, 3, 21, 22, 24]
    assert await move(venue, "12.01") == NOTHING
    assert strikes_in((await move(venue, 16))["listed"], FEBRUARY) == [21, *steps(25, 32, 1)]
    assert (await venue.call("PUT", f"/api/series/{call(FEBRUARY, 24)}"))["listed"] == pairs(FEBRUARY, 24)


async def test_a_request_to_keep_what_no_review_delists_is_refused(start_venue):
    venue = await start_venue(**tables(12, "one_dollar", "weekly"))
    assert "no policy delists" in await refusal(venue, "PUT", f"/api/series/{call(FEBRUARY, 10)}/keep")
    assert ".03(d)" in await refusal(venue, "PUT", f"/api/series/{call(NEAR_WEEKLY, 12)}/keep")


async def test_a_corporate_action_in_a_halt(start_venue):
    venue = await start_venue(**tables(6, open_interest={call(FRONT, 5): 2}))
    await trade(venue, call(FRONT, 5), 3)
    old, dropped = await listed(venue), venue.instrument_id(call(FRONT, 12.5))
    broker = await venue.connect("otto")
    await broker.ask(buy("A", 1, "1.00"))
    await venue.call("POST", "/api/classes/XYZ/halt")
    done = await venue.call("POST", "/api/classes/XYZ/adjust", {"contract_size": 150, "price": "4.00"})
    assert done == {
        "root": "XYZ1",
        "adjusted": [each.replace("XYZ", "XYZ1") for each in old],
        "listed": [each for month in MONTHS for each in pairs(month, 2.5, 5, 7.5, 10)],
    }
    await venue.call("POST", "/api/classes/XYZ/resume")
    heard = await broker.heard()
    assert kinds(heard).count("OrderCanceled") == 1
    entries = [each for each in heard if getattr(each, "tradable", "") == "Y"]
    assert {(each.security_symbol, each.contract_size) for each in entries} == {("XYZ1", 150), ("XYZ", 100)}

    await move(venue, 6)  # a series that was last heard of as halted comes back
    assert [code for number, code in told(await broker.heard()) if number == dropped] == ["Y", "T"]
    await trade(venue, call(FRONT, 5), 1)
    await trade(venue, call(FRONT, 5, "XYZ1"), 10)
    await venue.call("POST", "/api/trades/1/bust")
    await venue.advance(days=1)
    assert await open_interest(venue) == {call(FRONT, 5): 1, call(FRONT, 5, "XYZ1"): 12}
    assert (await listed(venue, "contract_size"))[call(FRONT, 5, "XYZ1")] == 150
    assert "none is added" in await refusal(venue, "PUT", f"/api/series/{call(FRONT, 15, 'XYZ1')}")


async def test_oversight_counts_only_the_series_that_must_be_quoted(start_venue):
    adjusted = [{"series": [call(FRONT, 100, "XYZ1")], "contract_size": 10}]
    given = {"series": [CALL, call(QUARTERLY, 100)], "adjusted": adjusted, "kind": "etf", "lmm": "LMM1"}
    venue = await start_venue(**tables(100, "quarterly", **given))

    async def seconds(days=0):
        await venue.advance(days=days)
        await venue.advance(10_000)
        rows = await venue.call("GET", "/api/reports/obligations?participant=LMM1")
        return float(rows[-1]["open_seconds"]), float(rows[-1]["quoted_seconds"])

    maker = await venue.connect("sqf", "MAKER")
    await maker.ask(block(quote((1, "1.00"), (1, "8.00")), badge="LMM1"))
    assert await seconds() == (10, 0)
    await move(venue, 110, bid="106", ask="114")  # in the money, the underlying's spread is the legal width
    assert await seconds() == (20, 10)
    await venue.call("PUT", f"/api/series/{call('2027-06-30', 105)}")
    await venue.call("PUT", f"/api/series/{call(FEBRUARY, 105)}")
    assert await seconds() == (50, 20)
    action = await venue.call("POST", "/api/classes/XYZ/adjust", {"contract_size": 200, "price": "55"})
    monthlies = [each for each in action["listed"] if each[3:9] in ("270115", "270219", "270319", "270617")]
    assert monthlies and await seconds() == (50 + 10 * len(monthlies), 20)


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "field"),
    [
        ("PUT", "/api/classes/XYZ/underlying", {}, 400, "price"),
        ("PUT", "/api/classes/XYZ/underlying", {"price": "1.005"}, 400, "price"),
        ("PUT", "/api/classes/XYZ/underlying", {"price": "1", "bid": "1"}, 400, "ask"),
        ("PUT", "/api/classes/XYZ/underlying", {"price": "1", "bid": "2", "ask": "1"}, 400, "bid"),
        ("PUT", "/api/classes/XYZ/underlying", {"price": "9000"}, 409, "price"),
        ("PUT", "/api/classes/XYZ/underlying", {"price": "300"}, 409, "price"),
        ("PUT", "/api/classes/ZZZ/underlying", {"price": "1"}, 404, "symbol"),
        ("GET", "/api/classes/XYZ/series?expiration=soon", None, 400, "expiration"),
        ("PATCH", "/api/classes/XYZ/quarter", {"quarter_close": "0"}, 400, "quarter_close"),
        ("PUT", "/api/series/XYZ", {}, 400, "series"),
        ("PUT", "/api/series/ZZZ270115C00100000", {}, 404, "series"),
        ("PUT", "/api/series/XYZ270115C00100001", {}, 409, "series"),
        ("PUT", f"/api/series/{CALL}", {"grounds": ["whim"]}, 400, "grounds[0]"),
        ("PUT", f"/api/series/{CALL}", {"requested_by": "X"}, 404, "requested_by"),
        ("POST", "/api/classes/XYZ/adjust", {"contract_size": 0, "price": "1"}, 400, "contract_size"),
        ("POST", "/api/classes/XYZ/adjust", {"contract_size": 1, "price": "300"}, 409, "price"),
    ],
)
async def test_a_bad_call_names_its_field_and_changes_nothing(
    start_venue, monkeypatch, method, path, body, status, field
):
    monkeypatch.setattr(listing_decisions, "MAX_SERIES", 300)
    venue = await start_venue(**tables(100))
    before = await venue.call("GET", "/api/classes/XYZ")
    found, content = await venue.request(method, path, body)
    assert (found, content["field"]) == (status, field)
    assert await venue.call("GET", "/api/classes/XYZ") == before
