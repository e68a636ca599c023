"""Every SQF request, when it is valid."""

import pytest

from bxsim.protocol import sqf
from tests.support.feed_messages import both, quote_added
from tests.support.otto_messages import buy, sell
from tests.support.small_venue import ABC, ABC_CALL, CALL, MAKER, PUT, TAKER, XYZ_PUT
from tests.support.sqf_messages import (
    EMPTY,
    answered,
    block,
    purge,
    purge_reply,
    purged,
    quote,
    quote_filled,
    reenter,
    reentered,
    reentry_reply,
    sweep,
    sweep_accepted,
    swept,
)

BID, ASK = (10, "1.00"), (10, "1.10")


@pytest.mark.parametrize(
    ("form", "ids", "outcomes", "executed_id"),
    [
        (sqf.QuoteBlock, [{}, {}, {}], [1, 1, 2], 41),
        (sqf.QuoteBlockDetailed, [{}, {}, {}], [(1, 1, 2), (1, 3, 4), (2, 5, 0)], 41),
        (sqf.QuoteBlockLong, [{"quote_id": each} for each in (7, 8, 9)], [1, 1, 2], 8),
        (
            sqf.QuoteBlockLongDetailed,
            [{"quote_id": each} for each in (7, 8, 9)],
            [(1, 1, 2), (1, 3, 4), (2, 5, 0)],
            8,
        ),
    ],
)
async def test_each_form_of_block_may_mix_underlyings(floor, form, ids, outcomes, executed_id):
    quotes = [
        quote(BID, ASK, **ids[0]),
        quote(BID, ASK, ABC, **ids[1]),
        quote(BID, EMPTY, XYZ_PUT, **ids[2]),
    ]
    request = block(*quotes, message_id=41, form=form)
    assert await floor.maker.ask(request) == [answered(request, *outcomes)]
    assert await floor.depth.heard() == [
        quote_added((1, 2), BID, ASK),
        quote_added((3, 4), BID, ASK, series=ABC),
        quote_added((5, 0), BID, EMPTY, series=XYZ_PUT),
    ]
    await floor.broker.ask(buy(1, 4, "1.10", series=ABC))
    assert await floor.maker.heard() == [
        quote_filled("S", 4, "1.10", MAKER, 1, 1, instrument_id=ABC, message_id=executed_id)
    ]


async def test_a_block_may_hold_two_hundred_quotes(floor):
    request = block(*(quote((size, "1.00"), ASK) for size in range(1, 201)))
    assert await floor.maker.ask(request) == [answered(request, *range(1, 201))]
    assert await floor.resting() == [[("MM1", 200, "1.00", "1.00")], [("MM1", 10, "1.10", "1.10")]]


async def test_a_side_that_keeps_its_priority_keeps_its_reference(floor):
    first = block(quote(BID, ASK), form=sqf.QuoteBlockDetailed)
    second = block(quote((9, "1.00"), (11, "1.10")), form=sqf.QuoteBlockDetailed)
    assert await floor.maker.ask(first, second) == [answered(first, (1, 1, 2)), answered(second, (2, 1, 3))]


async def test_a_reference_is_given_even_if_the_same_block_then_replaces_the_quote(floor):
    request = block(quote(BID, ASK), quote((10, "1.01"), (10, "1.09")), form=sqf.QuoteBlockDetailed)
    assert await floor.maker.ask(request) == [answered(request, (1, 1, 2), (2, 3, 4))]


async def test_a_quote_replaces_the_last_and_no_size_removes_it(floor):
    request = block(quote(BID, ASK), quote((5, "1.01"), (0, "1.10")), quote((6, "1.02"), ASK), quote())
    assert await floor.maker.ask(request) == [answered(request, 1, 2, 3, 4)]
    assert await floor.top.heard() == [
        both(BID, ASK),
        both((5, "1.01"), EMPTY),
        both((6, "1.02"), ASK),
        both(EMPTY, EMPTY),
    ]


async def test_the_reply_comes_before_the_executions_that_the_block_causes(floor):
    await floor.rest(sell(1, 4, "0.99"), buy(2, 3, "1.12", series=ABC))
    request = block(quote(BID, ASK), quote(BID, ASK, ABC))
    assert await floor.maker.ask(request) == [
        answered(request, 1, 1),
        quote_filled("B", 4, "0.99", TAKER, 1, 2),
        quote_filled("S", 3, "1.12", TAKER, 2, 4, instrument_id=ABC),
    ]


async def test_a_reply_goes_to_its_connection_and_only_executions_are_replayed(floor):
    second, start = await floor.venue.connect("sqf", "MAKER"), floor.maker.sequence
    mine, theirs = block(quote(BID, ASK)), block(quote(BID, (10, "1.20")), badge="MM2")
    assert await floor.maker.ask(mine) == [answered(mine, 1)]
    assert await second.ask(theirs) == [answered(theirs, 2)]  # the sequence rises over all connections
    await floor.broker.ask(buy(1, 4, "1.10"))
    await floor.maker.ask(purge("XYZ"))
    execution = quote_filled("S", 4, "1.10", MAKER, 1, 1)
    assert await second.heard() == [execution, purged("XYZ", "U", 3, message_id=5)]
    replay = await floor.venue.connect("sqf", "MAKER", sequence=start)
    assert await replay.heard() == [execution]


async def test_a_purge_removes_one_badges_quotes_in_one_underlying_until_reentry(floor):
    everywhere = block(quote(BID, ASK), quote(BID, ASK, XYZ_PUT), quote(BID, ASK, ABC))
    await floor.maker.ask(everywhere, block(quote(BID), badge="MM2"))
    assert await floor.maker.ask(request := purge("XYZ")) == [
        purge_reply(request, 4),
        purged("XYZ", "U", 4, message_id=5),
    ]
    assert [await floor.resting(series) for series in (CALL, PUT, ABC_CALL)] == [
        [[("MM2", 10, "1.00", "1.00")], []],
        [[], []],
        [[("MM1", 10, "1.00", "1.00")], [("MM1", 10, "1.10", "1.10")]],
    ]
    assert await floor.maker.ask(everywhere, back := reenter("XYZ"), everywhere) == [
        answered(everywhere, "I", "I", 2),
        reentry_reply(back),
        reentered("XYZ", "N", message_id=6),
        answered(everywhere, 5, 6, 3),
    ]


async def test_a_star_means_all_underlyings_and_the_last_byte_is_optional(floor):
    await floor.maker.ask(block(quote(BID, ASK, ABC)))
    out, back = purge("*"), reenter("*")
    assert await floor.maker.ask(out.encode()[:-1], back.encode()[:-1]) == [
        purge_reply(out, 2),
        purged("XYZ", "U", 1, message_id=5),
        purged("ABC", "U", 2, message_id=5),
        reentry_reply(back),
        reentered("XYZ", "N", message_id=6),
        reentered("ABC", "N", message_id=6),
    ]


async def test_a_sweep_names_the_side_that_it_hits(floor, way):
    price = way.price("1.10")
    await floor.maker.ask(block(quote(*way.bid_and_ask((4, price), EMPTY))))
    request = sweep(way.side, 10, way.price("1.08"))
    assert await floor.maker.ask(request) == [
        sweep_accepted(request),
        quote_filled(way.side, 4, price, MAKER, 1, 1),
        swept(request, "E", 4, price, TAKER, 1, 2),
        swept(request, "C", 6, "0"),
    ]
    assert await floor.resting() == [[], []]


@pytest.mark.parametrize(
    ("letters", "expected"),
    [
        ("", []),
        ("Q", ["NE"]),
        ("O", ["NS"]),
        ("A", ["NA"]),
        ("I", ["NA"]),
        ("Z", ["ND", "NU"]),
        ("E", ["NR"]),
        ("R", ["Af"]),
        ("F", ["AJ"]),
        ("H", ["AH"]),
        ("UMFRHAZEQO", ["NE", "NS", "NA", "ND", "NU", "NR", "Af", "AJ", "AH"]),
    ],
)
async def test_each_subscription_letter(floor, letters, expected):
    request = sqf.SubscriptionRequest(badge="MM1", message_id=3, subscription=letters)
    assert await floor.maker.ask(request) == [sqf.SubscriptionReply(badge="MM1", message_id=3, status=" ")]
    heard = await floor.maker.ask(block(quote(BID, ASK)), sweep("B", 1, "1.00"))
    await floor.away("CBOE", "S", 10, "1.05", PUT)
    await floor.rest(buy(2, 1, "1.05", series=XYZ_PUT))
    risk = {"badge": "MM1", "underlying": "XYZ", "percentage": 0, "interval": 1000, "volume": 50}
    heard += await floor.maker.ask(
        block(quote((1, "1.00"), EMPTY, ABC), badge="MM3"),
        sweep("B", 1, "1.00", "MM3", ABC),
        purge("XYZ"),
        reenter("XYZ"),
        sqf.RapidFireRequest(**risk),
        sqf.RiskParameterRequest(**risk, message_id=4),
    )
    await floor.call("POST", "/api/classes/ABC/halt")
    codes = [message.code.decode() for message in heard + await floor.maker.heard()]
    always = {"QS", "SA", "Pr", "RR", "AA", "Ae"}
    assert list(dict.fromkeys(code for code in codes if code not in always)) == expected
