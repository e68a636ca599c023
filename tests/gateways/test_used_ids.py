"""OTTO 5.2 and 8.1.1: a replace whose new id has been used."""

from tests.support.otto_messages import (
    accepted,
    amended,
    buy,
    cancel,
    cancelled,
    pending,
    rejected,
    replace,
    replaced,
)

INVALID_ID = 39


async def test_the_id_of_an_open_order_is_rejected_and_nothing_changes(floor):
    await floor.rest(first := buy(1, 5, "1.00"), second := buy(2, 5, "0.99"))
    await floor.broker.ask(replace(second, third := amended(second, 3, "0.98")))
    for old, taken in [(first, 3), (third, 1), (first, 1), (third, 3), (second, 1)]:
        request = replace(old, amended(old, taken, "0.50"))
        assert await floor.broker.ask(request) == [rejected(request, INVALID_ID)]
    assert await floor.resting() == [[("BRK1", 5, "1.00", "1.00"), ("BRK1", 5, "0.98", "0.98")], []]
    await floor.rest(buy(4, 1, "0.90"))  # the rejects took no order id


async def test_a_resend_is_dropped(floor):
    await floor.rest(bid := buy(1, 5, "1.00"))
    request = replace(bid, new := amended(bid, 2, "1.01"))
    assert await floor.broker.ask(request, request) == [replaced(bid, new)]
    assert await floor.broker.ask(request) == []


async def test_a_resend_of_a_pending_replace_is_dropped(floor):
    await floor.call("PATCH", "/api/away/CBOE", {"delay_ms": 50})
    await floor.away("CBOE", "S", 2, "1.00")
    await floor.rest(bid := buy(1, 5, "1.00", routing="K"))
    await floor.advance(200)
    request = replace(bid, new := amended(bid, 2, "0.99"))
    assert await floor.broker.ask(request, request) == [pending(new, "R", 200)]


async def test_an_order_is_open_or_not_at_the_replaces_own_place_in_a_batch(floor):
    await floor.rest(bid := buy(1, 5, "1.00"))
    other = buy(2, 5, "0.99")
    request = replace(bid, amended(bid, 2))
    assert await floor.broker.ask(other, request, cancel(other), request) == [
        accepted(other),
        rejected(request, INVALID_ID),
        cancelled(other, "U"),
    ]


async def test_an_order_from_an_earlier_day_holds_its_id(floor):
    await floor.rest(
        first := buy(1, 5, "1.00", routing="N", tif="G"), buy(2, 5, "0.99", routing="N", tif="G")
    )
    await floor.advance(days=1)
    request = replace(first, amended(first, 2))
    assert await (await floor.venue.connect("otto")).ask(request) == [rejected(request, INVALID_ID)]
