"""Contracts that are away at a slow market, or at one that fills only part."""

import pytest

from bxsim.protocol import otto
from tests.support.feed_messages import best
from tests.support.otto_messages import (
    amended,
    cancel,
    cancelled,
    filled,
    mass_cancel,
    mass_cancelled,
    order,
    pending,
    rejected,
    replace,
    replaced,
)
from tests.support.small_venue import ROUTED


@pytest.fixture
async def routed(floor, way):
    """A SEEK order for 25. At 200 ms, 10 went to a market that will fill 6 of them at 700 ms."""
    await floor.call("PATCH", "/api/away/CBOE", {"delay_ms": 500, "fill_percent": 60})
    await floor.away("CBOE", way.contra, 10, way.price("1.10"))
    await floor.rest(seek := order(1, way.side, 25, way.price("1.10"), routing="K"))
    await floor.advance(200)
    assert await floor.top.heard() == [
        best(way.side, 25, way.price("1.09")),
        best(way.side, 15, way.price("1.10"), 200),
    ]
    return seek


async def test_what_is_not_filled_comes_back(floor, way, routed):
    await floor.advance(499)
    assert await floor.broker.heard() == []
    await floor.advance(1)
    assert await floor.broker.heard() == filled(routed, 6, routed.price, ROUTED, 1, 1, 700)
    assert await floor.top.heard() == [best(way.side, 19, routed.price, 700)]


async def test_a_cancel_is_pending_until_the_answer(floor, way, routed):
    assert await floor.broker.ask(cancel(routed)) == [pending(routed, "C", 200)]
    assert await floor.top.heard() == [best(way.side, 0, "0", 200)]
    await floor.advance(500)
    assert await floor.broker.heard() == [
        *filled(routed, 6, routed.price, ROUTED, 1, 1, 700),
        cancelled(routed, "U", 700),
    ]


async def test_a_replace_is_pending_and_a_second_is_rejected(floor, way, routed):
    new = amended(routed, 2, way.price("1.05"), quantity=20)
    second = replace(routed, amended(routed, 3, way.price("1.06")))
    assert await floor.broker.ask(replace(routed, new), second) == [
        pending(new, "R", 200),
        rejected(second, 112, 200),
    ]
    await floor.advance(500)
    assert await floor.broker.heard() == [
        *filled(routed, 6, routed.price, ROUTED, 1, 1, 700),
        replaced(routed, new, 700, quantity=14),
    ]
    assert await floor.top.heard() == [best(way.side, 0, "0", 200), best(way.side, 14, new.price, 700)]


async def test_a_cancel_overrules_a_pending_replace(floor, way, routed):
    new = amended(routed, 2, way.price("1.05"))
    assert await floor.broker.ask(replace(routed, new), cancel(routed)) == [
        pending(new, "R", 200),
        pending(routed, "C", 200),
        rejected(replace(routed, new), 108, 200),
    ]
    await floor.advance(500)
    assert await floor.broker.heard() == [
        *filled(routed, 6, routed.price, ROUTED, 1, 1, 700),
        cancelled(routed, "U", 700),
    ]


async def test_a_replace_whose_total_has_traded_by_then_is_rejected(floor, routed):
    request = replace(routed, new := amended(routed, 2, quantity=6))
    assert await floor.broker.ask(request) == [pending(new, "R", 200)]
    await floor.advance(500)
    assert (await floor.broker.heard())[2:] == [rejected(request, 13, 700), cancelled(routed, "Z", 700)]


async def test_a_second_cancel_has_a_final_reply_too(floor, routed):
    assert await floor.broker.ask(cancel(routed), cancel(routed)) == [pending(routed, "C", 200)] * 2
    await floor.advance(500)
    assert (await floor.broker.heard())[2:] == [
        cancelled(routed, "U", 700),
        rejected(cancel(routed), 108, 700),
    ]


@pytest.mark.parametrize("total", [20, 6])
async def test_a_cancel_of_a_pending_replacement_waits_for_it(floor, way, routed, total):
    request = replace(routed, new := amended(routed, 2, way.price("1.05"), quantity=total))
    await floor.broker.ask(request)
    assert await floor.broker.ask(cancel(new)) == [pending(new, "C", 200)]
    await floor.skip()
    await floor.advance(500)
    assert (await floor.broker.heard())[2:] == (
        [replaced(routed, new, 700, quantity=14), cancelled(new, "U", 700)]
        if total == 20
        else [rejected(request, 13, 700), rejected(cancel(new), 108, 700), cancelled(routed, "Z", 700)]
    )
    assert await floor.top.heard() == []


async def test_a_mass_cancel_counts_what_is_pending(floor, way, routed):
    await floor.rest(other := order(2, way.side, 1, way.price("1.00")), ms=200)
    assert await floor.broker.ask(request := mass_cancel("ALL")) == [
        pending(routed, "C", 200),
        cancelled(other, "U", 200),
        mass_cancelled(request, 1, 1, 200),
    ]


async def test_a_kill_switch_cancels_after_the_answer(floor, routed):
    kill = otto.KillSwitchRequest(firm_id="BRK1", cl_request_id="KILL", target_firm_id="BRK1")
    assert [message.code for message in await floor.broker.ask(kill)] == [b"k"]
    await floor.advance(500)
    assert await floor.broker.heard() == [
        *filled(routed, 6, routed.price, ROUTED, 1, 1, 700),
        cancelled(routed, "K", 700),
    ]


async def test_a_pending_cancel_is_rejected_if_everything_fills(open_floor, way):
    floor = await open_floor(away_markets=[{"name": "CBOE", "delay_ms": 100}])
    await floor.away("CBOE", way.contra, 10, way.price("1.10"))
    await floor.rest(seek := order(1, way.side, 10, way.price("1.10"), routing="K"))
    await floor.advance(200)
    assert await floor.broker.ask(cancel(seek)) == [pending(seek, "C", 200)]
    await floor.advance(100)
    assert await floor.broker.heard() == [
        *filled(seek, 10, seek.price, ROUTED, 1, 1, 300),
        rejected(cancel(seek), 108, 300),
    ]


async def test_markets_at_one_price_are_taken_in_the_configs_order(open_floor, way):
    markets = [{"name": "ISE", "fill_percent": 0}, {"name": "BOX", "fill_percent": 50}, {"name": "CBOE"}]
    floor, limit = await open_floor(away_markets=markets), way.price("1.10")
    for market in ("CBOE", "BOX", "ISE"):
        await floor.away(market, way.contra, 5, limit)
    await floor.rest(seek := order(1, way.side, 12, limit, routing="K"))
    await floor.advance(400)
    assert await floor.broker.heard() == [
        *filled(seek, 2, limit, ROUTED, 1, 1, 200),
        *filled(seek, 2, limit, ROUTED, 2, 2, 200),
        *filled(seek, 3, limit, ROUTED, 3, 3, 400),  # CBOE's size that the first round left
    ]
