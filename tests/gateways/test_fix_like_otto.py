"""The same seeded orders, over FIX to one venue and over OTTO to another, get the same fills."""

import os
import random
from decimal import Decimal

import pytest

from bxsim.protocol import otto
from tests.support import told
from tests.support.data_folders import whole_stream
from tests.support.fix_wire import FixWire, Translator, fix_tables
from tests.support.random_requests import Flow
from tests.support.small_venue import ABC_CALL, CALL, PUT

AWAY = [{"name": "CBOE"}, {"name": "ISE", "fill_percent": 50}]


@pytest.mark.parametrize("seed", range(int(os.environ.get("BXSIM_SEEDS", "3"))))
async def test_both_ports_give_the_same_fills_and_the_same_feeds(start_venue, seed):
    flow = Flow(chance := random.Random(seed))
    as_fix = Translator(flow)
    venues = [await start_venue(**fix_tables(), away_markets=AWAY) for _ in range(2)]
    binary, fix = await venues[0].connect("otto", "MAKER"), await FixWire.connect(venues[1], comp_id="MAKR")
    makers = [await each.connect("sqf", "MAKER") for each in venues]
    over_otto, over_fix = [], []
    for _ in range(25):
        cents = chance.randint(290, 308)
        away = {"bid": f"{cents / 100:.2f}", "ask": f"{(cents + 3) / 100:.2f}", "bid_size": 5, "ask_size": 5}
        path = f"/api/away/{chance.choice(['CBOE', 'ISE'])}/{chance.choice([CALL, PUT, ABC_CALL])}"
        quotes, ms = flow.sqf_request(), chance.choice([10, 100, 300])
        for venue, maker in zip(venues, makers, strict=True):
            await venue.call("PUT", path, away)
            await maker.ask(quotes)
            await venue.advance(ms)
        for request in (flow.otto_request() for _ in range(8)):
            if not isinstance(request, otto.MassCancel):
                over_otto += (replies := await binary.ask(request))
                # A refused replace cancels the original on OTTO, and on FIX the firm must do that.
                failed = [each for each in replies if getattr(each, "cancel_reason", "") == "Z"]
                cancels = [
                    otto.CancelOrder(firm_id=each.firm_id, cl_ord_id=each.cl_ord_id) for each in failed
                ]
                over_fix += await fix.ask(*map(as_fix, [request, *cancels]))

    fills = [each for each in over_otto if type(each) is otto.OrderExecuted]
    assert len(fills) > 20
    assert [
        (each[11], Decimal(each[31]), int(each[32]), int(each[9730])) for each in over_fix if 9730 in each
    ] == [(each.cl_ord_id, each.price, each.quantity, each.liquidity) for each in fills]
    still_open = (await told.open_orders(venues[0], "MAKER")).values()
    assert told.open_fix_orders(venues[1], "MAKER") == {name: tuple(rest) for name, *rest in still_open}
    for feed in ("top", "depth"):
        assert await whole_stream(venues[1], feed, "OTHER") == await whole_stream(venues[0], feed, "OTHER")
