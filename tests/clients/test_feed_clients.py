"""FeedClient and DepthClient against a venue."""

import contextlib
import random
from collections import Counter
from decimal import Decimal as D

from bxsim.clients import BestBidAndOffer, DepthClient, FeedClient, Reconnected, Rejected
from bxsim.protocol import top
from tests.support.small_venue import CALL, MARKET_MAKERS, PUT


async def test_a_late_subscriber_starts_with_the_present_and_then_gets_what_is_live(connect, maker, broker):
    await maker.quote(CALL, bid="1.00", bid_size=10, ask="1.10", ask_size=70_000)
    feed = await connect(FeedClient)
    assert feed.best(CALL) == BestBidAndOffer(D("1.00"), 10, D("1.10"), 70_000)
    assert (feed.best(PUT), feed.take()) == (BestBidAndOffer(), [])
    await broker.sell(CALL, 10, "1.00")
    await feed.sync()
    assert [type(message) for message in feed.take()] == [top.Trade, top.BestBidShort]
    assert feed.best(CALL) == BestBidAndOffer(None, 0, D("1.10"), 70_000)


async def test_a_posting_period_leaves_the_other_side_not_firm(connect, broker):
    feed = await connect(FeedClient)
    await broker.sell(CALL, 1, "1.00")
    await broker.sell(CALL, 1, "1.50")
    await broker.buy(CALL, 2, "1.50")
    await feed.sync()
    assert feed.best(CALL) == BestBidAndOffer(D("1.25"), 1, D("1.50"), 1, ask_firm=False)


async def test_a_reset_empties_the_books(connect, broker, control):
    await broker.buy(CALL, 1, "1.00")
    feed, depth = await connect(FeedClient), await connect(DepthClient)
    assert depth.bids(CALL) == [(D("1.00"), 1)]
    await control.reset()
    for client in (feed, depth):
        await client.receive(Reconnected)
        await client.sync()
    assert (feed.best(CALL), depth.bids(CALL)) == (BestBidAndOffer(), [])


async def test_the_clients_agree_with_the_venue_through_random_flow(connect, maker, broker, control):
    feed, depth = await connect(FeedClient), await connect(DepthClient)
    pick = random.Random(1)

    def price(low=95, high=105):
        return D(pick.randint(low, high)) / 100

    def market():
        sizes = {"bid_size": pick.choice([0, 3, 9]), "ask_size": pick.choice([0, 3, 9])}
        return {"bid": price(95, 100), "ask": price(101, 105), **sizes}

    for step in range(400):
        resting = list(broker.open_orders.values())
        with contextlib.suppress(Rejected):
            match pick.randrange(8):
                case 0 | 1:
                    await maker.quote(CALL, **market(), participant=pick.choice(MARKET_MAKERS))
                case 2 if resting:
                    await broker.cancel(pick.choice(resting))
                case 3 if resting:
                    await broker.replace(pick.choice(resting), quantity=pick.randint(1, 9), price=price())
                case 4:
                    await control.away_quote("ISE", CALL, **market())
                    await control.advance(100)
                case _:
                    side, routing = pick.choice(["buy", "sell"]), pick.choice(["dnr", "seek"])
                    await broker.order(side, CALL, pick.randint(1, 9), price(), routing=routing)
        await broker.sync()
        if step % 20:
            continue
        await feed.sync()
        await depth.sync()
        book, best = await control.book(CALL), feed.best(CALL)
        for name, levels, first in (
            ("bids", depth.bids(CALL), (best.bid, best.bid_size)),
            ("asks", depth.asks(CALL), (best.ask, best.ask_size)),
        ):
            shown = Counter()
            for each in book[name]:
                shown[D(each["display_price"])] += each["size"]
            assert dict(levels) == shown
            assert first == (levels[0] if levels else (None, 0))
        orders = {each["order_id"]: each["size"] for each in book["bids"] + book["asks"] if each["order_id"]}
        assert {order.order_id: order.open for order in broker.open_orders.values()} == orders
