"""Positions, fills, and profit and loss, over HTTP."""

import random
from decimal import Decimal

from bxsim.exchange.inspection.positions import Position
from tests.support.otto_messages import buy, sell
from tests.support.small_venue import CALL, PUT, XYZ_PUT

FIGURES = ("position", "average_price", "mark", "realized", "unrealized", "total")


async def trade(venue, *trades):
    """BRK1 buys each quantity from BRK2, or sells a negative one."""
    broker, other = await venue.connect("otto"), await venue.connect("otto", "OTHER")
    for quantity, price in trades:
        own, contra = (buy, sell) if quantity > 0 else (sell, buy)
        await other.ask(contra(next(venue.ids), abs(quantity), price, "BRK2"))
        await broker.ask(own(next(venue.ids), abs(quantity), price))


async def figures(venue, query="login=broker"):
    (row,) = (await venue.call("GET", f"/api/positions?{query}"))["positions"]
    return [row[name] for name in FIGURES]


def away(venue, **sides):
    sizes = {f"{side}_size": 1 for side in sides}
    return venue.call("PUT", f"/api/away/ISE/{CALL}", sides | sizes)


async def test_average_cost_through_a_close_a_reversal_and_a_bust(venue):
    await trade(venue, (10, "1.00"), (10, "1.20"), (-5, "1.30"))
    assert await figures(venue) == [15, "1.10", "1.30", "100.00", "300.00", "400.00"]
    assert await figures(venue, "participant=brk2") == [-15, "1.10", "1.30", "-100.00", "-300.00", "-400.00"]
    await trade(venue, (-20, "1.00"))
    assert await figures(venue) == [-5, "1.00", "1.00", "-50.00", "0.00", "-50.00"]
    await venue.call("POST", "/api/trades/1/bust")
    assert await figures(venue) == [-15, "1.00", "1.00", "-50.00", "0.00", "-50.00"]
    await trade(venue, (15, "0.90"))
    assert await figures(venue) == [0, None, "0.90", "100.00", "0.00", "100.00"]
    fills = await venue.call("GET", "/api/fills?login=broker")
    assert [(each["cross_id"], each["busted"]) for each in fills] == [(n, n == 1) for n in (5, 4, 3, 2, 1)]
    await venue.advance(days=1)
    assert (await venue.call("GET", "/api/positions"))["positions"] == []


async def test_the_mark_is_the_midpoint_or_the_last_price_within_the_market(venue):
    await trade(venue, (3, "1.00"))
    for sides, mark, total in [
        ({"bid": "1.00", "ask": "1.05"}, "1.025", "7.50"),
        ({"ask": "0.05"}, "0.05", "-285.00"),
        ({"bid": "2.00"}, "2.00", "300.00"),
        ({"bid": "0.50"}, "1.00", "0.00"),
    ]:
        await away(venue, **sides)
        assert await figures(venue) == [3, "1.00", mark, "0.00", total, total]


async def test_a_routed_fill_counts(venue):
    await away(venue, ask="1.10")
    order = {
        "login": "broker",
        "series": CALL,
        "side": "buy",
        "quantity": 1,
        "price": "1.10",
        "routing": "seek",
    }
    await venue.call("POST", "/api/orders", order)
    await venue.advance(2000)
    assert await figures(venue, "") == [1, "1.10", "1.10", "0.00", "0.00", "0.00"]
    (fill,) = await venue.call("GET", "/api/fills")
    assert (fill["market"], fill["liquidity"], fill["cl_ord_id"]) == ("ISE", "routed", "WEB1")


async def test_a_corporate_action_moves_the_position_to_the_new_root(venue):
    await trade(venue, (3, "1.00"))
    assert await figures(venue, f"login=broker&series={CALL}") == [3, "1.00", "1.00", "0.00", "0.00", "0.00"]
    await venue.call("POST", "/api/classes/XYZ/adjust", {"contract_size": 150, "price": "66.67"})
    (row,) = (await venue.call("GET", "/api/positions?login=broker"))["positions"]
    assert (row["series"], row["position"]) == (CALL.replace("XYZ", "XYZ1"), 3)


async def test_many_trades_are_read_in_slices_and_sum_to_nothing(venue):
    broker, other = await venue.connect("otto"), await venue.connect("otto", "OTHER")
    await other.ask(*(sell(n, 1, f"1.{n % 7:02}", "BRK2", series=XYZ_PUT) for n in range(600)))
    await broker.ask(*(buy(n, 1, "1.06", series=XYZ_PUT) for n in range(600)))
    answer = await venue.call("GET", "/api/positions")
    assert [(each["series"], each["position"]) for each in answer["positions"]] == [(PUT, 600), (PUT, -600)]
    assert Decimal(answer["total"]) == 0 < Decimal(answer["positions"][0]["total"])
    assert (await venue.request("GET", "/api/fills?login=broker&participant=BRK2"))[0] == 409


def test_no_cent_is_lost_to_rounding():
    chance, position, cash = random.Random(1), Position(), 0
    for _ in range(2000):
        side, quantity, price = chance.choice([1, -1]), chance.randint(1, 9), chance.randint(1, 999)
        position.add(side, quantity, price)
        cash -= side * quantity * price * 100
        assert position.realized - position.cost == cash
        assert position.cost * (position.bought - position.sold) > 0 or position.cost == 0
