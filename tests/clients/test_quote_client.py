"""QuoteClient against a venue."""

from decimal import Decimal as D

import pytest

from bxsim.clients import ClientError, OrderClient, Quote, QuoteClient, Rejected
from bxsim.protocol import sqf
from tests.support.small_venue import ABC_CALL, CALL, MARKET_MAKERS, PUT

MARKET = {"bid": "1.00", "bid_size": 10, "ask": "1.10", "ask_size": 10}


async def test_it_learns_who_may_quote(maker, connect):
    assert maker.participants == maker.badges("XYZ") == MARKET_MAKERS
    assert (await maker.quote(CALL, **MARKET)).badge == "LMM1"
    assert (await maker.quote(CALL, **MARKET, participant="MM2")).badge == "MM2"
    broker = await connect(QuoteClient)
    assert (broker.participants, broker.badges()) == (["BRK1"], [])
    with pytest.raises(ClientError, match="no participant that may quote XYZ"):
        await broker.quote(CALL, **MARKET)
    with pytest.raises(Rejected, match="not entitled to that badge"):
        await broker.quote(CALL, **MARKET, participant="MM1")


@pytest.mark.parametrize("detailed", [False, True])
@pytest.mark.parametrize("id", [None, 77])
async def test_each_form_of_block(maker, broker, id, detailed):
    reply = await maker.quote_block(
        [Quote(CALL, **MARKET, id=id), Quote(ABC_CALL, "2", 5)], detailed=detailed
    )
    assert type(reply) is (sqf.QuoteBlockReplyDetailed if detailed else sqf.QuoteBlockReply)
    assert reply.valid_count == 2
    await broker.buy(CALL, 4, "1.10")
    fill = await maker.receive(sqf.QuoteExecuted)
    assert (fill.message_id, fill.side, fill.contracts) == (id or reply.message_id, "S", 4)


async def test_a_block_names_the_quote_that_was_rejected(maker):
    block = [Quote(CALL, **MARKET), Quote(PUT, "1.20", 1, "1.10", 1)]
    with pytest.raises(Rejected, match=f"the bid must be below the offer .status G. in {PUT}"):
        await maker.quote_block(block)
    assert [entry.status for entry in (await maker.quote_block(block, check=False)).replies] == [" ", "G"]
    with pytest.raises(ValueError, match="1 to 200 quotes, not 202"):
        await maker.quote_block(block * 101)
    with pytest.raises(ValueError, match="no ask price"):
        await maker.quote(CALL, ask_size=1)


@pytest.mark.parametrize(("side", "price"), [("buy", "1.10"), ("sell", "1.00")])
async def test_a_sweep_takes_our_own_side(maker, side, price):
    await maker.quote(CALL, **MARKET, participant="MM1")
    sweep = await (await maker.sweep(side, CALL, 12, price)).wait()
    assert (sweep.side, sweep.filled, sweep.fills[0].price, sweep.cancel_reason) == (side, 10, D(price), "I")
    with pytest.raises(Rejected, match="invalid size"):
        await maker.sweep(side, CALL, 0, price)


async def test_purge_and_reentry(maker):
    await maker.purge()
    with pytest.raises(Rejected, match="re-entry is required"):
        await maker.quote(CALL, **MARKET)
    await maker.reenter("XYZ")
    await maker.quote(CALL, **MARKET)
    await maker.quote(ABC_CALL, **MARKET, reentry=True)


@pytest.mark.parametrize("rapid_fire", [False, True])
async def test_risk_settings_take_effect(maker, broker, rapid_fire):
    with pytest.raises(Rejected, match="status H"):
        await maker.set_risk("XYZ", interval_ms=1000, rapid_fire=rapid_fire)
    await maker.set_risk("XYZ", interval_ms=1000, volume=5, rapid_fire=rapid_fire)
    await maker.quote(CALL, **MARKET)
    await broker.buy(CALL, 6, "1.10")
    assert (await maker.receive(sqf.UnderlyingPurged)).purge_reason == "S"


async def test_a_subscription_outlasts_sync(maker):
    await maker.subscribe([sqf.Subscription.QUOTE_EXECUTED])
    await maker.sync()
    await maker.purge("XYZ")
    await maker.sync()
    assert [type(message) for message in maker.take()] == [sqf.SubscriptionReply, sqf.PurgeReply]


async def test_learning_a_participant_purges_no_live_quote(maker, connect, control):
    await maker.quote(CALL, **MARKET)
    assert (await connect(OrderClient, "MAKER")).participant == "LMM1"
    assert (await control.book(CALL))["bbo"]["bid"] == "1.00"


async def test_a_wrong_badge_raises_even_without_check(maker):
    with pytest.raises(Rejected, match="not entitled"):
        await maker.quote_block([Quote(CALL)], check=False, participant="NONE")
