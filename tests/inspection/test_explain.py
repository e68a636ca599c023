"""Explanations, as a user reads them."""

import asyncio
from decimal import Decimal

import pytest

from bxsim.protocol import otto
from tests.support.commands import BXSIM
from tests.support.otto_messages import amended, buy, cancel, replace, sell
from tests.support.small_venue import ABC_CALL, CALL, LOOSE, SMALL
from tests.support.sqf_messages import block, quote, reenter


async def story(venue, name):
    told = await venue.call("GET", f"/api/orders/{name}/explain")
    return [(step["text"], step["paragraph"]) for step in told["steps"]]


async def away(venue, market, **sides):
    await venue.call("PUT", f"/api/away/{market}/{CALL}", sides)


async def test_each_share_has_its_paragraph_and_its_arithmetic(venue):
    maker, other = await venue.connect("sqf", "MAKER"), await venue.connect("otto", "OTHER")
    broker = await venue.connect("otto")
    await maker.ask(block(quote(ask=(10, "1.10"))))
    await other.ask(sell("C", 7, "1.10", "BRK2"), sell("F", 20, "1.10", "BRK2", capacity="F"))
    await maker.ask(block(quote(ask=(30, "1.10")), badge="LMM1"))
    await broker.ask(buy("mine", 40, "1.10"))
    assert (
        await story(venue, "mine")
        == await story(venue, 3)
        == [
            ("accepted as order 3: buy 40 at 1.10 (day, public customer)", None),
            (
                "bought 7 at 1.10; 7 to BRK2: Public Customers go first, in time priority",
                "Sec. 10(1)(C)(1)(a)",
            ),
            (
                "bought 17 at 1.10; 17 to the LMM, LMM1: 50% of the 33 left after Public Customers "
                "(17, with 1 other market maker at the price), more than its time-priority share of 3",
                "Sec. 10(1)(C)(1)(b)(1)",
            ),
            ("bought 10 at 1.10; 10 to MM1: next in time priority", "Sec. 10(1)(A)"),
            ("bought 6 at 1.10; 6 to BRK2: next in time priority", "Sec. 10(1)(A)"),
        ]
    )


async def test_pro_rata_shows_the_residual_and_a_bust(venue):
    broker, series = await venue.connect("otto"), venue.instrument_id(ABC_CALL)
    resting = [sell(size, size, "1.10", series=series, capacity="F") for size in (10, 20, 30)]
    await broker.ask(*resting, buy("in", 10, "1.10", series=series), cancel(resting[0]))
    await venue.call("POST", "/api/trades/1/bust")
    assert (await story(venue, 1))[1:] == [
        (
            "sold 2 at 1.10 (busted since); 2 to BRK1: pro-rata among those left, 10 x 10/60 "
            "rounds down to 1, and 1 residual contract by time priority",
            "Sec. 10(1)(B)",
        ),
        ("cancelled: at the firm's request", None),
    ]


async def test_an_entitlement_that_is_split(venue):
    orders, broker = await venue.connect("otto", "MAKER"), await venue.connect("otto")
    resting = (("MM1", 20), ("LMM1", 4), ("LMM1", 20))
    await orders.ask(*(sell(n, size, "1.10", firm, capacity="M") for n, (firm, size) in enumerate(resting)))
    await broker.ask(buy("mine", 20, "1.10"))
    assert [text.partition(": 50% of the 20 left")[0] for text, _ in await story(venue, "mine")][1:3] == [
        f"bought {share} at 1.10; {share} to the LMM, LMM1, of an entitlement of 10 that is split among its "
        "interest in time order"
        for share in (4, 6)
    ]


async def test_an_opening_fill_that_was_won_by_price(venue):
    broker = await venue.connect("otto")
    await venue.call("POST", "/api/classes/XYZ/halt")
    bids = [("early", "1.10"), ("better", "1.20"), ("as well", "1.20"), ("market", None)]
    await broker.ask(*(buy(name, 5, price) for name, price in bids), sell("s", 12, "1.10"))
    await away(venue, "CBOE", ask="1.10", ask_size=10)
    await venue.call("POST", "/api/classes/XYZ/resume")
    first = "in the opening; 5 to BRK1: better prices fill first, and"
    assert [(await story(venue, name))[-1] for name in ("market", "better", "s")] == [
        (f"bought 5 at 1.10 {first} a market order is better than the opening price", "Sec. 10(1)(A)"),
        (
            f"bought 5 at 1.10 {first} its limit of 1.20 is better than the opening price; "
            "among those like it, Public Customers go first, in time priority",
            "Sec. 10(1)(C)(1)(a)",
        ),
        (
            "sold 12 at 1.10 in the opening; 12 to BRK1: Public Customers go first, in time priority",
            "Sec. 10(1)(C)(1)(a)",
        ),
    ]


@pytest.mark.parametrize(
    ("quantity", "meanwhile", "afterwards"),
    [
        (
            12,
            ["the replace is pending, while contracts are at an away market"],
            [
                "replaced by order 2, with 2 open at 1.15 (day); it keeps its time priority",
                "rests at its limit of 1.15",
            ],
        ),
        (
            0,
            [
                "taken off the book, to be cancelled when the away markets have answered: "
                "the replace was rejected, which cancels the original"
            ],
            ["cancelled: the replace was rejected, which cancels the original"],
        ),
    ],
)
async def test_an_order_that_waits_for_an_away_market(venue, quantity, meanwhile, afterwards):
    broker = await venue.connect("otto")
    await away(venue, "CBOE", ask="1.10", ask_size=10)
    await venue.call("PATCH", "/api/away/CBOE", {"delay_ms": 100})
    await broker.ask(seek := buy("seek", 15, "1.15", routing="K"))
    await venue.advance(200)
    before = len(await story(venue, "seek"))
    await broker.ask(replace(seek, amended(seek, "new", quantity=quantity)))
    assert [text for text, _ in await story(venue, "seek")][before:] == meanwhile
    await venue.advance(100)
    told = [text for text, _ in await story(venue, "seek")][before:]
    assert told == [*meanwhile, "bought 10 at 1.10 at CBOE", *afterwards]


async def test_a_routed_order_from_exposure_to_its_limit(venue):
    broker = await venue.connect("otto")
    await away(venue, "CBOE", ask="1.10", ask_size=10)
    await venue.call("PATCH", "/api/away/CBOE", {"fill_percent": 60})
    await broker.ask(buy("seek", 15, "1.15", routing="K"))
    await venue.advance(200)
    assert [text for text, _ in await story(venue, "seek")][1:] == [
        "rests at 1.10 and is displayed at 1.09, as an away offer of 1.10 is in its way",
        "15 exposed at 1.10, the national best offer",
        "a Route Timer of 200 ms starts",
        "10 routed to CBOE at 1.10, the best away offer, up to its displayed size",
        "bought 6 at 1.10 at CBOE",
        "CBOE did not fill 4, which are worked again",
        "rests at its limit of 1.15",
    ]


async def test_the_acceptable_trade_range(start_venue):
    venue = await start_venue(venue={"atr_instances": 1})
    broker = await venue.connect("otto")
    await broker.ask(buy("bid", 1, "2.00"), sell("ask", 5, "1.50"))
    await venue.advance(250)
    assert (await story(venue, "ask"))[2:] == [
        ("rests at its Threshold Price of 1.75, 0.25 from the reference price of 2.00", "Sec. 18(b)(1)(A)"),
        ("a Posting Period of 250 ms starts", "Sec. 18(b)(1)(A)"),
        ("cancelled: its last Posting Period ended", "Sec. 18(b)(1)(A)"),
    ]


@pytest.mark.parametrize(
    ("order", "told"),
    [
        (
            buy("x", 1, "9.01"),
            "order rejected by Order Price Protection: the other side of the Reference BBO is 6.00, "
            "which allows a limit as far as 9.00",
        ),
        (
            buy("x", 1, None),
            "order rejected by Market Order Spread Protection: the Reference BBO is 0.00 x 6.00, "
            "wider than 5.00",
        ),
        (buy("x", 1, "1.001"), "request rejected with code 14: invalid price"),
        (
            buy("x", 1, "1.00", capacity="M"),
            "order rejected: capacity M is for a market maker that is registered in the class",
        ),
    ],
)
async def test_a_reject(venue, order, told):
    broker = await venue.connect("otto")
    await broker.ask(sell("offer", 1, "6.00"), order)
    assert [text for text, _ in await story(venue, "x")] == [told]


async def test_a_chain_of_replaces_is_one_story(venue):
    broker = await venue.connect("otto")
    first = buy("a", 10, "1.00")
    second, third = amended(first, "b", quantity=5), amended(first, "c", "1.01", quantity=5)
    await broker.ask(first, replace(first, second), replace(second, third), sell("s", 5, "1.01"))
    assert await story(venue, "a") == await story(venue, "c")
    assert [text for text, _ in await story(venue, "b")][1:] == [
        "replaced by order 2, with 5 open at 1.00 (day); it keeps its time priority",
        "replaced by order 3, with 5 open at 1.01 (day); it loses its time priority",
        "bought 5 at 1.01; 5 to BRK1: Public Customers go first, in time priority",
    ]


async def test_an_order_far_back_in_a_long_stream_and_one_carried_overnight(venue):
    broker = await venue.connect("otto")
    await broker.ask(buy("gtc", 3, "0.50", routing="N", tif="G"))
    filler = otto.NewOrderShort(
        firm_id="BRK1", instrument_id=1, cl_ord_id="", side="B", price=Decimal(1), quantity=1, tif="I"
    )
    await broker.ask(*(amended(filler, f"n{number}") for number in range(1000)))
    assert [text[:22] for text, _ in await story(venue, 2)] == [
        "accepted as order 2: b",
        "cancelled: it may not ",
    ]
    await venue.advance(days=1)
    assert await story(venue, 1) == [("carried from an earlier session, with 3 open", None)]


async def test_an_unknown_id_and_one_that_two_logins_used(venue):
    await (await venue.connect("otto")).ask(buy("{same}", 1, "1.00"))
    await (await venue.connect("otto", "OTHER")).ask(buy("{same}", 2, "1.00", "BRK2"))
    answers = [await venue.request("GET", f"/api/orders/{name}/explain") for name in ("none", "99", "{same}")]
    assert [(status, answer["field"]) for status, answer in answers] == [
        (404, "order_id"), (404, "order_id"), (409, "login"),
    ]  # fmt: skip
    assert (await venue.call("GET", "/api/orders/{same}/explain?login=other"))["order_id"] == 2


async def test_purges_from_the_command_line(start_venue):
    tight = {"id": "MM1", "market_maker": ["XYZ"], "risk": {**LOOSE, "percentage": 50, "volume": 100}}
    venue = await start_venue(
        participants=[tight if each["id"] == "MM1" else each for each in SMALL["participants"]],
        multi_triggers=[{"members": ["MM1"], "triggers": 2, "interval_ms": 15000}],
    )
    maker, broker = await venue.connect("sqf", "MAKER"), await venue.connect("otto")
    for number in (1, 2):
        await maker.ask(reenter("XYZ"), block(quote(ask=(10, "1.10"))))
        await broker.ask(buy(number, 6, "1.10"))
    command = [
        *BXSIM,
        "explain",
        "--participant",
        "MM1",
        "--token",
        venue.token,
    ]
    process = await asyncio.create_subprocess_exec(*command, "--port", str(venue.ports["http"]), stdout=-1)
    assert (await process.communicate())[0].decode().splitlines()[-3:] == [
        "09:30:00.000  re-entered XYZ  [Sec. 18(c)(2)(F)]",
        "09:30:00.000  quotes in XYZ purged by a threshold: an Issue Percentage of 60% against 50% and "
        "6 contracts against 100 within 1000 ms; it must re-enter  [Sec. 18(c)(2)(D)]",
        "09:30:00.000  quotes in XYZ purged by the Multi-Trigger Threshold: 2 triggers by MM1 within "
        "15000 ms; staff must re-enter it  [Sec. 18(c)(2)(C)]",
    ]
