"""A bad control call gets a 4xx that names the field, and changes nothing."""

from tests.support.otto_messages import buy
from tests.support.small_venue import CALL
from tests.support.sqf_messages import block, quote

AWAY = f"/api/away/CBOE/{CALL}"
GOOD = {"bid": "1.00", "bid_size": 10, "ask": "1.04", "ask_size": 10}
NAMED = {**GOOD, "market": "CBOE", "series": CALL}
BAD_PRICES = ["cheap", "", "0", "-1.00", "1.005", "100000", "NaN", "Infinity", "1e999999", None, True, []]
BAD_SIZES = [-1, 1_000_000, 1.5, "10", None]

CALLS = [
    ("PUT", f"/api/away/NONE/{CALL}", GOOD, 404, "market"),
    ("PUT", "/api/away/CBOE/XYZ", GOOD, 400, "series"),
    ("PUT", "/api/away/CBOE/XYZ270115C00105000", GOOD, 404, "series"),
    *(("PUT", AWAY, {**GOOD, side: each}, 400, side) for side in ("bid", "ask") for each in BAD_PRICES),
    *(
        ("PUT", AWAY, {**GOOD, size: each}, 400, size)
        for size in ("bid_size", "ask_size")
        for each in BAD_SIZES
    ),
    ("PUT", AWAY, {**GOOD, "bid": "1.04"}, 400, "bid"),
    ("PUT", AWAY, {**GOOD, "offer": "1.04"}, 400, "offer"),
    ("PUT", AWAY, [GOOD], 400, None),
    ("POST", "/api/away-quotes", {}, 400, "quotes"),
    ("POST", "/api/away-quotes", {"quotes": [NAMED, GOOD]}, 400, "quotes[1].market"),
    ("POST", "/api/away-quotes", {"quotes": [NAMED, {**NAMED, "market": "NONE"}]}, 404, "quotes[1].market"),
    ("POST", "/api/away-quotes", {"quotes": [NAMED, {**NAMED, "ask": "1.001"}]}, 400, "quotes[1].ask"),
    ("PATCH", "/api/away/NONE", {"sweeps": True}, 404, "market"),
    ("PATCH", "/api/away/CBOE", {"sweeps": True, "delay_ms": -1}, 400, "delay_ms"),
    ("PATCH", "/api/away/CBOE", {"fill_percent": 101}, 400, "fill_percent"),
    ("PATCH", "/api/away/CBOE", {"sweeps": "yes"}, 400, "sweeps"),
    ("POST", "/api/classes/NONE/halt", None, 404, "symbol"),
    ("POST", "/api/classes/NONE/resume", None, 404, "symbol"),
    ("POST", "/api/trades/0/bust", None, 404, "cross_id"),
    ("POST", "/api/trades/1/bust", None, 404, "cross_id"),
    ("POST", "/api/trades/first/bust", None, 400, "cross_id"),
    ("POST", "/api/clock/advance", None, 400, "ms"),
    ("POST", "/api/clock/advance", {"ms": -1}, 400, "ms"),
    ("POST", "/api/clock/advance", {"ms": 0.5}, 400, "ms"),
    ("POST", "/api/clock/advance", {"ms": 10**30}, 400, "ms"),
    ("POST", "/api/clock/advance", {"ms": 1, "days": 1}, 400, "days"),
    ("POST", "/api/clock/advance", {"to": "09:29:59"}, 400, "to"),
    ("POST", "/api/clock/advance", {"to": "noon"}, 400, "to"),
    ("POST", "/api/clock/advance", {"seconds": 1}, 400, "seconds"),
    ("GET", "/api/books/XYZ", None, 400, "series"),
    ("GET", "/api/books/XYZ270115C00105000", None, 404, "series"),
    ("GET", "/api/participants/NONE", None, 404, "id"),
    ("POST", "/api/participants/NONE/reentry", None, 404, "id"),
    ("POST", "/api/participants/BRK1/reentry", None, 409, "id"),
    ("POST", "/api/participants/BRK1/purge", None, 409, "id"),
    ("POST", "/api/participants/MM1/purge", {"symbol": "NONE"}, 404, "symbol"),
    ("POST", "/api/participants/MM1/purge", {"symbol": ""}, 404, "symbol"),
    ("POST", "/api/participants/MM1/purge", {"class": "XYZ"}, 400, "class"),
    ("POST", "/api/participants/BRK1/release", None, 409, "id"),
    ("GET", "/api/nothing", None, 404, None),
    ("GET", "/api/classes/XYZ/halt", None, 405, None),
]


async def test_each_bad_call(floor):
    async def everything():
        paths = ("/api/venue", "/api/participants", f"/api/books/{CALL}")
        return [await floor.call("GET", path) for path in paths]

    await floor.rest(buy(1, 5, "1.05", routing="H"))
    await floor.maker.ask(block(quote((10, "0.90"), (10, "1.10"))))
    await floor.skip()
    before = await everything()
    for method, path, body, status, field in CALLS:
        got, content = await floor.venue.request(method, path, body)
        assert (got, content["field"]) == (status, field), (method, path, body)
        assert content["error"].startswith(f"{field}: " if field else "")
    assert await everything() == before
    assert [await wire.heard() for wire in (floor.broker, floor.maker, floor.top, floor.depth)] == [[]] * 4


async def test_a_body_that_is_not_json(venue):
    headers = {"Authorization": f"Bearer {venue.token}"}
    for body in (b"{", b"ms=1", b"\xff\xfe", b'{"ms": 1} x'):
        async with venue.http.post("/api/clock/advance", data=body, headers=headers) as response:
            assert response.status == 400
            assert (await response.json())["error"].startswith("the body must be a JSON object")


async def test_a_closed_class_cannot_be_halted(venue):
    await venue.advance(to="16:00:00")
    refusal = {"error": "symbol: XYZ has closed for the day", "field": "symbol"}
    assert await venue.request("POST", "/api/classes/XYZ/halt") == (409, refusal)
