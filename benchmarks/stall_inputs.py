"""Each kind of input, against the book of `n` one-lots at one price that gives it the most to do."""

import asyncio
from collections.abc import Awaitable, Callable

from benchmarks.timed_venue import LOGIN, SERIES, TimedVenue
from bxsim.exchange.control.app import ROUTES
from bxsim.protocol import otto

Case = Callable[[TimedVenue, int], Awaitable[None]]
INPUTS: dict[str, Case] = {}
EVERYONE = "CUST FIRM MM LMM"


def case(name: str) -> Callable[[Case], Case]:
    return lambda function: INPUTS.setdefault(name, function)


@case("order")
async def _order(venue: TimedVenue, n: int) -> None:
    venue.rest(n, "FIRM MM LMM", "S", "1.10")
    async with venue.timing(n + 1, "that rests"):
        venue.rest(1, "CUST", "S", "1.10")
    async with venue.timing(n - 9, "that fills 10"):
        venue.rest(1, "FIRM", "B", "1.10", 10)
    async with venue.timing(n - 9, "that is killed"):
        venue.rest(1, "FIRM", "B", "1.10", n, tif="F")
    async with venue.timing(0, "that fills all"):
        venue.rest(1, "FIRM", "B", "1.10", n - 9)


@case("order against its own")
async def _own(venue: TimedVenue, n: int) -> None:
    venue.rest(n, "MM", "S", "1.10")
    async with venue.timing(1):
        venue.rest(1, "MM", "B", "1.10")


@case("order against its own, behind others")
async def _own_behind(venue: TimedVenue, n: int) -> None:
    for number, firm in ((n // 4, "LMM"), (n // 2, "MM"), (n // 8, "LMM"), (n // 8, "MM")):
        venue.rest(number, firm, "S", "1.10")
    venue.send([venue.order("FIRM", "S", 1, "1.09")])  # so that the LMM has no entitlement
    async with venue.timing(2 * (n // 8) - 1):
        venue.rest(1, "MM", "B", "1.10", n // 4 + 2)


@case("quote")
async def _quote(venue: TimedVenue, n: int) -> None:
    venue.rest(n, "CUST FIRM LMM", "S", "1.10")
    async with venue.timing(0, "that fills all"):
        venue.quote("MM", n, "1.10")


@case("replace")
async def _replace(venue: TimedVenue, n: int) -> None:
    venue.send([bid := venue.order("FIRM", "B", n, "1.00")])
    venue.rest(n, EVERYONE, "S", "1.10")
    async with venue.timing(0, "that fills all"):
        venue.replace(bid, "1.10")


@case("away move")
async def _away_move(venue: TimedVenue, n: int) -> None:
    await venue.away_offer("1.10")
    venue.rest(n // 2, EVERYONE, "B", "1.20")
    venue.rest(n // 2, EVERYONE, "B", "1.09")
    async with venue.timing(n, "that drops half into the rest"):
        await venue.away_offer("1.09")
    async with venue.timing(n, "that lifts them"):
        await venue.away_offer("1.15")


@case("away move that frees half to fill the rest")
async def _away_frees(venue: TimedVenue, n: int) -> None:
    await venue.away_offer("1.10")
    for_sale = [("MM", "S", 1, "1.15"), ("LMM", "S", 1, "1.15")]
    to_buy = [("FIRM", "B", 1, "1.15"), ("CUST", "B", 1, "1.15")]
    venue.send(venue.order(*terms) for _ in range(n // 4) for terms in for_sale + to_buy)
    async with venue.timing(0):
        await venue.away_offer("1.20")


@case("timer")
async def _timer(venue: TimedVenue, n: int) -> None:
    await venue.away_offer("1.10", 1)
    venue.rest(1, "FIRM", "B", "1.20", routing="K")
    venue.rest(n, EVERYONE, "B", "1.20")
    async with venue.timing(n, "whose route frees all"):
        await venue.advance(ms=200)


@case("timers of all, due together:")
async def _timers(venue: TimedVenue, n: int) -> None:
    venue.rest(1, "FIRM", "S", "1.10")
    await venue.away_offer("0.80", 1)
    venue.rest(n, EVERYONE, "B", "1.08")
    await venue.away_offer("1.20", 1)
    async with venue.timing(n + 1, "Posting Periods"):
        await venue.advance(ms=250)
    await venue.away_offer("1.09", n)
    venue.rest(n, "CUST FIRM", "B", "1.09", routing="K")
    async with venue.timing(n + 1, "Route Timers"):
        await venue.advance(ms=200)


@case("halt")
async def _halt(venue: TimedVenue, n: int) -> None:
    await venue.away_offer("1.10")
    venue.rest(n, EVERYONE, "B", "1.20", routing="K")
    async with venue.timing(n):
        await venue.call("POST", "/api/classes/XYZ/halt")


async def _opening(
    venue: TimedVenue, left: int, *orders: tuple[int, str, str, str, int], **terms: int
) -> None:
    await venue.call("POST", "/api/classes/XYZ/halt")
    for number, firms, side, price, size in orders:
        venue.rest(number, firms, side, price, size, **(terms if side == "B" else {}))
    async with venue.timing(left):
        await venue.call("POST", "/api/classes/XYZ/resume")


@case("opening that fills all")
async def _opening_fills(venue: TimedVenue, n: int) -> None:
    await _opening(venue, 0, (n, EVERYONE, "B", "1.10", 1), (1, "FIRM", "S", "1.10", n))


@case("opening with a market maker on both sides")
async def _opening_own(venue: TimedVenue, n: int) -> None:
    await _opening(venue, n, (n // 2, "MM", "B", "1.00", 1), (n // 2, "MM", "S", "1.10", 1))


@case("opening with minimums that are not met")
async def _opening_minimums(venue: TimedVenue, n: int) -> None:
    await _opening(
        venue, n // 2, (n // 2, "FIRM", "B", "1.10", n), (n // 2, EVERYONE, "S", "1.10", 1), min_qty=n
    )


@case("close")
async def _close(venue: TimedVenue, n: int) -> None:
    venue.rest(n, EVERYONE, "B", "1.10")
    async with venue.timing(0):
        await venue.advance(to="16:00:00")


@case("purge")
async def _purge(venue: TimedVenue, n: int) -> None:
    venue.rest(n, EVERYONE, "B", "1.10")
    venue.quote("MM", 10, "1.10")
    async with venue.timing(n):
        await venue.call("POST", "/api/participants/MM/purge")


@case("mass cancel")
async def _mass_cancel(venue: TimedVenue, n: int) -> None:
    venue.rest(n, "FIRM", "B", "1.10")
    async with venue.timing(0):
        venue.send([otto.MassCancel(firm_id="FIRM", cl_request_id="M", scope="F")])


@case("GET")
async def _gets(venue: TimedVenue, n: int) -> None:
    """Order 1 has had `n` fills, and `n` more orders rest."""
    venue.send([first := venue.order("FIRM", "B", n, "1.00")])
    venue.rest(2 * n, EVERYONE, "S", "1.10")
    venue.replace(first, "1.10")
    names = {"symbol": "XYZ", "series": SERIES, "id": "LMM", "order_id": 1, "login": LOGIN}
    for number, path in enumerate([route.path for route in ROUTES if route.method == "GET"], 1):
        _, connection = await asyncio.open_connection("127.0.0.1", venue.ports["otto"])
        query = f"?login={LOGIN}" if path == "/api/orders" else ""
        async with venue.timing(n, path):
            await venue.call("GET", path.format(**names, connection=number) + query)
        connection.close()
