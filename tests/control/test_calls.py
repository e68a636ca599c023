"""The control API's token, and its health, clock and book calls."""

from tests.support.otto_messages import buy, sell
from tests.support.small_venue import CALL
from tests.support.sqf_messages import block, quote


def clock(time, date="2026-12-21", session="2612210001"):
    return {"clock": "manual", "now": f"{date}T{time}-05:00", "time": time, "date": date, "session": session}


def interest(order_id, participant, capacity, side, size, limit, **fields):
    return {
        "order_id": order_id,
        "participant": participant,
        "kind": "order" if order_id else "quote",
        "capacity": capacity,
        "side": side,
        "size": size,
        "away_size": 0,
        "limit": limit,
        "book_price": limit,
        "display_price": limit,
        "timers": [],
        **fields,
    }


async def test_health_needs_no_token(venue):
    async with venue.http.get("/healthz") as response:
        assert (response.status, await response.json()) == (200, {"status": "ok"})


async def test_a_call_without_the_token_is_refused_and_does_nothing(venue):
    for header in (
        None,
        "Bearer",
        "Bearer wrong",
        f"Bearer {venue.token}x",
        f"Basic {venue.token}",
        venue.token,
    ):
        headers = {"Authorization": header} if header else {}
        for method, path in (
            ("POST", "/api/clock/advance"),
            ("GET", f"/api/books/{CALL}"),
            ("GET", "/api/none"),
        ):
            async with venue.http.request(method, path, json={"ms": 1}, headers=headers) as response:
                assert (response.status, response.headers["WWW-Authenticate"]) == (401, "Bearer")
                assert venue.token not in await response.text()
    assert await venue.call("GET", "/api/clock") == clock("09:30:00.000")


async def test_the_manual_clock_moves_only_when_told(venue):
    assert await venue.advance(0) == clock("09:30:00.000")
    assert await venue.advance(1250) == clock("09:30:01.250")
    assert await venue.advance(to="12:00:00") == clock("12:00:00.000")
    assert await venue.call("GET", "/api/clock") == clock("12:00:00.000")
    assert await venue.advance(days=1) == clock("12:00:00.000", "2026-12-22", "2612220002")


async def test_the_running_clock_cannot_be_moved(start_venue):
    venue = await start_venue(clock="running")
    status, content = await venue.request("POST", "/api/clock/advance", {"ms": 1})
    assert status == 409 and "--clock manual" in content["error"]


async def test_the_book_has_book_and_display_prices(floor):
    await floor.away("CBOE", "S", 10, "1.10")
    await floor.maker.ask(block(quote((10, "1.00"), (20, "1.20"))))
    await floor.rest(buy(1, 7, "1.15", routing="K"), sell(2, 3, "1.30", capacity="F"))
    await floor.advance(50)
    timers = [{"kind": "route_timer", "ms_left": 150}]
    exposed = {"book_price": "1.10", "display_price": "1.09", "timers": timers}
    empty = {"bid": None, "bid_size": 0, "ask": None, "ask_size": 0}
    assert await floor.call("GET", f"/api/books/{CALL}") == {
        "series": CALL,
        "instrument_id": 1,
        "state": "trading",
        "bbo": {"bid": "1.09", "bid_size": 7, "ask": "1.20", "ask_size": 20, "not_firm": None},
        "abbo": {"bid": None, "ask": "1.10"},
        "nbbo": {"bid": "1.09", "ask": "1.10"},
        "bids": [
            interest(1, "BRK1", "public_customer", "buy", 7, "1.15", **exposed),
            interest(None, "MM1", "market_maker", "buy", 10, "1.00"),
        ],
        "asks": [
            interest(None, "MM1", "market_maker", "sell", 20, "1.20"),
            interest(2, "BRK1", "firm", "sell", 3, "1.30"),
        ],
        "held": [],
        "away": {"CBOE": {**empty, "ask": "1.10", "ask_size": 10}, "ISE": empty},
    }


async def test_a_series_may_be_named_by_its_padded_symbol(floor):
    await floor.rest(buy(1, 7, "1.15"))
    assert await floor.resting("XYZ   270115C00100000") == [[("BRK1", 7, "1.15", "1.15")], []]
