"""Chains and trades over HTTP."""

import asyncio

import pytest

from tests.support.otto_messages import buy, sell
from tests.support.small_venue import CALL, PUT, SMALL
from tests.support.sqf_messages import block, quote

NO_PRICES = {"bid": None, "bid_size": 0, "ask": None, "ask_size": 0}
XYZ = {"symbol": "XYZ", "state": "trading", "price": "100.00", "previous_close": "100.00", "quotes": 1}


async def traded(venue):
    """The call's last price and volume, and its class's volume."""
    chain = await venue.call("GET", "/api/chains/XYZ")
    return chain["series"][0]["last"], chain["series"][0]["volume"], chain["volume"]


async def trade(wire, *prices):
    for price in prices:
        await wire.ask(sell(f"S{price}", 5, price), buy(f"B{price}", 5, price))


def party(participant, quantity, login=None, order_id=None):
    return {"participant": participant, "login": login, "order_id": order_id, "quantity": quantity}


async def test_a_chain_has_our_best_beside_the_away_best(venue):
    maker, broker = await venue.connect("sqf", "MAKER"), await venue.connect("otto")
    await maker.ask(block(quote((10, "1.00"), (20, "1.10"))))
    for market, bid in (("CBOE", "0.98"), ("ISE", "0.99")):
        quoted = {"bid": bid, "bid_size": 7, "ask": "1.12", "ask_size": 8}
        await venue.call("PUT", f"/api/away/{market}/{CALL}", quoted)
    await broker.ask(buy(1, 4, "1.10"))
    call = {
        "bbo": {"bid": "1.00", "bid_size": 10, "ask": "1.10", "ask_size": 16, "not_firm": None},
        "abbo": {"bid": "0.99", "bid_size": 7, "ask": "1.12", "ask_size": 16},
        "last": "1.10",
        "volume": 4,
    }
    put = {"bbo": {**NO_PRICES, "not_firm": None}, "abbo": NO_PRICES, "last": None, "volume": 0}
    call |= {"implied_volatility": pytest.approx(0.1, abs=0.01), "delta": pytest.approx(0.505, abs=0.001)}
    put |= {"implied_volatility": None, "delta": None}
    assert await venue.call("GET", "/api/chains/xyz") == {
        **XYZ,
        "volume": 4,
        "expirations": ["2027-01-15"],
        "expiration": "2027-01-15",
        "series": [
            {"series": CALL, "strike": "100.00", "right": "C", **call},
            {"series": PUT, "strike": "100.00", "right": "P", **put},
        ],
    }
    abc = {"symbol": "ABC", "state": "trading", "price": "48.50", "previous_close": "48.50", "volume": 0}
    assert await venue.call("GET", "/api/chains") == [{**XYZ, "volume": 4}, {**abc, "quotes": 0}]


async def test_an_expiration_is_chosen_by_its_date(start_venue):
    later = "XYZ270219C00100000"
    venue = await start_venue(classes=[{**SMALL["classes"][0], "series": [later, CALL]}, SMALL["classes"][1]])
    for query, series in (("", CALL), ("?expiration=2027-02-19", later)):
        chain = await venue.call("GET", f"/api/chains/XYZ{query}")
        assert [each["series"] for each in chain["series"]] == [series]
    await venue.advance(to="2027-02-22T10:00:00")
    chain = await venue.call("GET", "/api/chains/XYZ")
    assert (chain["expiration"], chain["series"]) == (None, [])


async def test_a_trade_names_each_party_once(venue):
    maker, broker = await venue.connect("sqf", "MAKER"), await venue.connect("otto")
    await maker.ask(block(quote(ask=(10, "1.10"))))
    await broker.ask(sell(1, 3, "1.10"), buy(2, 8, "1.10"))
    expected = {
        "cross_id": 1,
        "time": "09:30:00.000000000",
        "series": CALL,
        "price": "1.10",
        "quantity": 8,
        "taker": "buy",
        "market": None,
        "busted": False,
        "buyers": [party("BRK1", 8, "BROKER", 2)],
        "sellers": [party("BRK1", 3, "BROKER", 1), party("MM1", 5)],
    }
    assert await venue.call("GET", f"/api/series/{CALL}/trades") == [expected]
    assert await venue.call("GET", "/api/classes/XYZ/trades") == [expected]
    assert await venue.call("GET", f"/api/series/{PUT}/trades") == []
    assert await venue.call("GET", "/api/classes/ABC/trades") == []


async def test_a_fill_at_an_away_market_is_listed_but_not_counted(venue):
    broker = await venue.connect("otto")
    await trade(broker, "1.00")
    await venue.call("PUT", f"/api/away/CBOE/{CALL}", {"bid": "1.05", "bid_size": 10})
    await broker.ask(sell(3, 2, "1.05", routing="K"))
    await venue.advance(1000)
    (away,) = await venue.call("GET", "/api/classes/XYZ/trades?limit=1")
    assert (away["market"], away["quantity"], away["taker"], away["buyers"]) == ("CBOE", 2, "sell", [])
    assert await traded(venue) == ("1.00", 5, 5)
    await venue.call("POST", "/api/trades/2/bust")
    assert await traded(venue) == ("1.00", 5, 5)


async def test_a_bust_comes_out_of_the_figures_whenever_it_is_read(venue):
    await trade(await venue.connect("otto"), "1.00", "1.01", "1.02")
    await venue.call("POST", "/api/trades/2/bust")
    assert await traded(venue) == ("1.02", 10, 10)
    await venue.call("POST", "/api/trades/3/bust")
    assert await traded(venue) == await traded(venue) == ("1.00", 5, 5)
    await venue.call("POST", "/api/trades/1/bust")
    assert await traded(venue) == (None, 0, 0)
    assert [each["busted"] for each in await venue.call("GET", "/api/classes/XYZ/trades")] == [True] * 3


async def test_a_long_ledger_is_counted_once_by_calls_that_overlap(venue):
    broker = await venue.connect("otto")
    await broker.ask(sell("all", 2000, "1.00"), *(buy(number, 1, "1.00") for number in range(2000)))
    assert await asyncio.gather(traded(venue), traded(venue)) == [("1.00", 2000, 2000)] * 2
    latest = await venue.call("GET", f"/api/series/{CALL}/trades?limit=3")
    assert [each["cross_id"] for each in latest] == [1998, 1999, 2000]


@pytest.mark.parametrize(("path", "body"), [("/api/reset", None), ("/api/clock/advance", {"days": 1})])
async def test_a_new_session_starts_with_no_trades(venue, path, body):
    await trade(await venue.connect("otto"), "1.00", "1.01")
    assert await traded(venue) == ("1.01", 10, 10)
    await venue.call("POST", path, body)
    assert await traded(venue) == (None, 0, 0)
    await trade(await venue.connect("otto"), "1.02")
    assert await traded(venue) == ("1.02", 5, 5)


@pytest.mark.parametrize(
    ("path", "status", "field"),
    [
        ("/api/chains/NONE", 404, "symbol"),
        ("/api/chains/XYZ?expiration=2027-01-16", 404, "expiration"),
        ("/api/chains/XYZ?expiration=soon", 400, "expiration"),
        ("/api/classes/XYZ/trades?limit=0", 400, "limit"),
        ("/api/series/XYZ/trades", 400, "series"),
    ],
)
async def test_a_bad_call_names_its_field(venue, path, status, field):
    given, error = await venue.request("GET", path)
    assert (given, error["field"]) == (status, field)


async def test_implied_volatility_and_delta_are_those_of_the_midpoint(venue):
    async def implied(bid, ask):
        for series in (CALL, PUT):
            quote = {"bid": bid, "bid_size": bid and 1, "ask": ask, "ask_size": 1}
            await venue.call("PUT", f"/api/away/ISE/{series}", quote)
        rows = (await venue.call("GET", "/api/chains/XYZ"))["series"]
        return [(each["implied_volatility"], each["delta"]) for each in rows]

    # At the money the value is 100 * (2 * N(d) - 1), so N(d) is 0.515, and d is 0.037608.
    volatility = pytest.approx(2 * 0.037608 / ((25 + 6.5 / 24) / 365) ** 0.5, abs=1e-4)
    assert await implied("2.90", "3.10") == [(volatility, 0.515), (volatility, -0.485)]
    assert await implied(None, "3.10") == [(None, None)] * 2
    await venue.call("PUT", "/api/classes/XYZ/underlying", {"price": "104"})
    assert (await implied("2.90", "3.10"))[0] == (None, None)  # below its intrinsic value
