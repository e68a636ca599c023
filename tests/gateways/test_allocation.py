"""The worked examples of allocation, with market makers on SQF and everyone else on OTTO."""

import pytest

from tests.matching.examples import ALLOCATIONS, sizes
from tests.support.feed_messages import trade
from tests.support.otto_messages import accepted, filled, order
from tests.support.small_venue import ABC, MAKER, TAKER, XYZ_CALL
from tests.support.sqf_messages import EMPTY, block, quote, quote_filled

BADGES = {"L": "LMM1", "M": "MM1", "M1": "MM1", "M2": "MM2", "M3": "MM3"}


@pytest.mark.parametrize("example", ALLOCATIONS, ids=str)
async def test_example(floor, example, way):
    series, price = ABC if example.pro_rata else XYZ_CALL, "1.00"
    orders = {}
    for name, size in sizes(example.resting):
        if name in BADGES:
            sides = way.bid_and_ask(EMPTY, (size, price))
            await floor.maker.ask(block(quote(*sides, series), badge=BADGES[name]))
        else:
            orders[name] = order(len(orders) + 1, way.contra, size, price, "BRK2", series, capacity=name[0])
            await floor.rest(orders[name])
    await floor.skip()

    incoming = order(len(orders) + 1, way.side, example.incoming, price, series=series, capacity="F")
    to_taker, to_orders, to_quotes = [accepted(incoming)], [], []
    for index, (name, size) in enumerate(sizes(example.result)):
        match_id = 2 * index + 1
        if name in BADGES:
            whose = {"badge": BADGES[name], "instrument_id": series}
            to_quotes.append(quote_filled(way.contra, size, price, MAKER, 1, match_id, **whose))
        else:
            to_orders += filled(orders[name], size, price, MAKER, 1, match_id)
        to_taker += filled(incoming, size, price, TAKER, 1, match_id + 1)

    assert await floor.broker.ask(incoming) == to_taker
    assert await floor.other.heard() == to_orders
    assert await floor.maker.heard() == to_quotes
    assert await floor.top.receive() == trade(1, example.incoming, price, series=series)
