"""Every status with which SQF refuses a quote or a request."""

import pytest

from bxsim.protocol import sqf
from tests.support.otto_messages import buy
from tests.support.small_venue import ABC, ABC_CALL, LOOSE, SMALL
from tests.support.sqf_messages import (
    EMPTY,
    answered,
    block,
    purge,
    purge_reply,
    quote,
    reenter,
    reentry_reply,
    sweep,
    sweep_rejected,
)

BID, ASK = (10, "1.00"), (10, "1.10")
FORMS = [sqf.QuoteBlock, sqf.QuoteBlockDetailed, sqf.QuoteBlockLong, sqf.QuoteBlockLongDetailed]


@pytest.fixture
async def floor(open_floor):
    """MM3 is a market maker in ABC alone."""
    narrowed = {"id": "MM3", "market_maker": ["ABC"], "risk": LOOSE}
    participants = [narrowed if each["id"] == "MM3" else each for each in SMALL["participants"]]
    return await open_floor(participants=participants)


def quote_for(form, *sides, **fields):
    return quote(*sides, **fields, **({"quote_id": 7} if form.code in (b"QM", b"Qm") else {}))


@pytest.mark.parametrize("form", FORMS)
async def test_a_rejected_quote_leaves_the_previous_one_standing(floor, form):
    faults = [
        (quote_for(form, BID, ASK, 0), "B"),
        (quote_for(form, BID, ASK, 4), "B"),
        (quote_for(form, (1_000_000, "1.00"), ASK, ABC), "E"),
        (quote_for(form, BID, (1_000_000, "1.10"), ABC), "E"),
        (quote_for(form, (10, "0"), ASK, ABC), "F"),
        (quote_for(form, (10, "-1"), ASK, ABC), "F"),
        (quote_for(form, BID, (10, "1.105"), ABC), "F"),
        (quote_for(form, BID, (10, "100000"), ABC), "F"),
        (quote_for(form, BID, (10, "3.01"), ABC), "F"),  # nickels from 3.00
        (quote_for(form, (10, "1.10"), ASK, ABC), "G"),
        (quote_for(form, (10, "1.11"), ASK, ABC), "G"),
        (quote_for(form, BID, ASK, ABC, reentry=" "), "H"),
    ]
    request = block(quote_for(form, (7, "1.00"), EMPTY, ABC), *(each for each, _ in faults), form=form)
    valid = (1, 1, 0) if form.code.decode()[1].islower() else 1
    assert await floor.maker.ask(request) == [answered(request, valid, *(status for _, status in faults))]
    assert await floor.resting(ABC_CALL) == [[("MM1", 7, "1.00", "1.00")], []]


@pytest.mark.parametrize("form", FORMS)
async def test_a_refused_block_has_entries_only_if_its_quotes_can_be_counted(floor, form):
    one = quote_for(form, BID, ASK)
    good, foreign = block(one, form=form), block(one, badge="BRK1", form=form)
    whole = good.encode()
    malformed = [block(form=form), block(*[one] * 201, form=form), whole[:-1], whole + b"N", whole[:23]]
    assert await floor.maker.ask(foreign, *malformed) == [
        answered(foreign, "A", status="A"),
        *[answered(good, status="Y")] * len(malformed),
    ]
    assert await floor.depth.heard() == []


async def test_only_a_registered_market_maker_may_quote(floor):
    narrow = block(quote(BID, ASK), quote(BID, ASK, ABC), badge="MM3")
    assert await floor.maker.ask(narrow) == [answered(narrow, "C", 1)]
    broker = await floor.venue.connect("sqf", "BROKER")
    quoted, everywhere = block(quote(BID, ASK), badge="BRK1"), purge("*", "BRK1")
    assert await broker.ask(quoted, everywhere) == [answered(quoted, "C"), purge_reply(everywhere, 0, "C")]


async def test_purges_and_reentries(floor):
    for fields, status in [
        ({"underlying": "XYZ", "badge": "BRK1"}, "A"),
        ({"underlying": "NONE"}, "B"),
        ({"underlying": ""}, "B"),
        ({"underlying": "XYZ", "badge": "MM3"}, "C"),
        ({"underlying": "XYZ", "instrument_type": "C"}, "C"),
        ({"underlying": "XYZ", "instrument_type": "X"}, "H"),
    ]:
        out, back = purge(**fields), reenter(**fields)
        assert await floor.maker.ask(out, back) == [purge_reply(out, 0, status), reentry_reply(back, status)]
    out, back = purge("XYZ"), reenter("XYZ")
    assert await floor.maker.ask(out.encode()[:-2], back.encode() + b"O") == [
        purge_reply(out, 0, "Y"),
        reentry_reply(back, "Y"),
    ]


async def test_thresholds(floor):
    valid = {"badge": "MM1", "underlying": "XYZ", "percentage": 100, "interval": 1000, "volume": 0}
    before = await floor.call("GET", "/api/participants")
    for fault, status in [
        ({"badge": "BRK1"}, "A"),
        ({"underlying": "NONE"}, "B"),
        ({"badge": "MM3"}, "C"),
        ({"percentage": 0}, "H"),
        ({"interval": 99}, "H"),
        ({"interval": 15_001}, "H"),
    ]:
        fields = {**valid, **fault}
        requests = sqf.RapidFireRequest(**fields), sqf.RiskParameterRequest(**fields, message_id=4)
        assert await floor.maker.ask(*requests) == [
            sqf.RapidFireReply(badge=fields["badge"], status=status),
            sqf.RiskParameterReply(badge=fields["badge"], message_id=4, status=status),
        ]
    assert await floor.maker.ask(
        sqf.RapidFireRequest(**valid).encode()[:-1],
        sqf.RiskParameterRequest(**valid, message_id=4).encode()[:-1],
        sqf.RiskParameterRequest(**valid, message_id=4, instrument_type="C"),
        sqf.RiskParameterRequest(**valid, message_id=4, instrument_type="X"),
    ) == [
        sqf.RapidFireReply(badge="MM1", status="Y"),
        sqf.RiskParameterReply(badge="MM1", message_id=4, status="Y"),
        sqf.RiskParameterReply(badge="MM1", message_id=4, status="C"),
        sqf.RiskParameterReply(badge="MM1", message_id=4, status="H"),
    ]
    assert await floor.call("GET", "/api/participants") == before


async def test_sweeps(floor):
    await floor.rest(buy(1, 10, "2.00"))
    good = sweep("B", 5, "2.00")
    cases = [
        (sweep("B", 5, "2.00", "BRK1"), "A"),
        (sweep("B", 5, "2.00", series=4), "B"),
        (sweep("B", 5, "2.00", "MM3"), "C"),
        (sweep("X", 5, "2.00"), "D"),
        (sweep("B", 0, "2.00"), "E"),
        (sweep("B", 1_000_000, "2.00"), "E"),
        (sweep("B", 5, "0"), "F"),
        (sweep("B", 5, "1.995"), "F"),
        (sweep("B", 5, "0.99"), "F"),  # Order Price Protection
        (sweep("B", 5, "2.00", sweep_type="X"), "H"),
        (sweep("B", 5, "2.00", sweep_type="A"), "Q"),
        (sweep("B", 5, "2.00", auction_id=1), "Q"),
    ]
    assert await floor.maker.ask(*(request for request, _ in cases), good.encode()[:-1]) == [
        *(sweep_rejected(*case) for case in cases),
        sweep_rejected(good, "Y"),
    ]
    assert await floor.broker.heard() == []


async def test_statuses_through_the_day(open_floor):
    floor = await open_floor(venue={"start": "06:59:00"})
    quoted, swept = block(quote(BID, ASK)), sweep("B", 5, "1.00")
    for time, outcome, status in [("06:59", "R", "R"), ("07:00", 1, "P"), ("16:00", "R", "R")]:
        await floor.advance(to=time)
        await floor.skip()
        assert await floor.maker.ask(quoted, swept) == [
            answered(quoted, outcome),
            sweep_rejected(swept, status),
        ]


async def test_subscriptions(floor):
    def request(badge, letters):
        return sqf.SubscriptionRequest(badge=badge, message_id=3, subscription=letters)

    cut_short = request("MM1", "Q").encode()[:-1]
    assert await floor.maker.ask(request("BRK1", "Q"), request("MM1", "Qx"), cut_short) == [
        sqf.SubscriptionReply(badge=badge, message_id=3, status=status)
        for badge, status in [("BRK1", "A"), ("MM1", "H"), ("MM1", "Y")]
    ]


async def test_requests_that_are_not_simulated_get_their_own_replies(floor):
    head = b"MM1 " + (3).to_bytes(8)
    ids, complex_block = {"badge": "MM1", "message_id": 3}, head + (77).to_bytes(8) + bytes(40)
    protection = {**ids, "underlying": "XYZ", "value": 50}
    assert await floor.maker.ask(
        b"AC" + head + bytes(30),
        b"QD" + complex_block,
        b"Qd" + complex_block,
        b"SX" + head + bytes(20),
        sqf.ActiveQuoteProtectionRequest(**protection),
        sqf.ActiveQuoteResetRequest(**protection),
    ) == [
        sqf.ComplexInstrumentReply(**ids, status="C"),
        sqf.QuoteBlockReply(**ids, sent_timestamp=77, status="C", valid_count=0),
        sqf.QuoteBlockReplyDetailed(**ids, sent_timestamp=77, status="C", valid_count=0),
        sqf.ComplexSweepRejected(**ids, status="C"),
        sqf.ActiveQuoteProtectionReply(**protection, status="C"),
        sqf.ActiveQuoteResetReply(**ids, underlying="XYZ", status="C", value=0),
    ]


async def test_a_request_of_any_length_gets_one_readable_reply(floor):
    codes = [b"AB", b"QA", b"Qa", b"QM", b"Qm", b"Pu", b"RU", b"AF", b"AE", b"SB", b"QD", b"SX", b"AG", b"RG"]
    requests = [code + (b"MM1 " + b"\xff" * 80)[:length] for code in codes for length in range(80)]
    replies = await floor.maker.ask(*requests)
    assert len(replies) == len(requests)
    assert await floor.depth.heard() == []
