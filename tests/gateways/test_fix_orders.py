"""Orders, cancels and replaces over FIX."""

import pytest

from bxsim.protocol import otto
from tests.protocol.fix_messages import bars
from tests.support.fix_wire import FixWire, brief, cancel, fix_tables, order, replace
from tests.support.otto_messages import buy, sell
from tests.support.small_venue import CALL

STATE = (11, 41, 150, 39, 38, 14, 151)
REFUSAL = (35, 37, 11, 41, 39, 434, 102, 58)
SLOW = [{"name": "CBOE", "delay_ms": 100}, {"name": "Mine", "code": "Z"}, {"name": "Other"}]


@pytest.fixture
async def venue(start_venue):
    return await start_venue(**fix_tables(), away_markets=SLOW)


@pytest.fixture
async def wire(venue):
    return await FixWire.connect(venue)


@pytest.fixture
async def other(venue):
    return await venue.connect("otto", "OTHER")


async def test_an_acknowledgement_and_a_fill_in_full(start_venue):
    venue = await start_venue(**fix_tables(), fix={"sending_time": "market"})
    wire = await FixWire.connect(venue)
    await wire.ask(order("a", "B", 10, "1.10", "1=my account|440=AB12|47=P|439=551|58=note|"))
    await (await venue.connect("otto", "OTHER")).ask(sell(1, 4, "1.10", "BRK2"))
    await wire.heard()
    _, accepted, _, filled, _ = (each.split("|", 2)[2][:-7] for each in bars(wire.raw).split("8=FIX")[1:])
    header = "49=NSDQ|52=20261221-14:30:00.000|56=BRKR|37=1|"
    terms = (
        "55=XYZ|167=OPT|541=20270115|200=202701|205=15|201=1|202=100.00|54=1|40=2|44=1.10|59=0|47=P|77=O|"
        "1=my account|440=AB12|38=10|"
    )
    end = "6=0|60=20261221-14:30:00.000|"
    assert (
        accepted == f"35=8|34=2|{header}17=1-1-0-BRK1|11=a|20=0|150=0|39=0|32=0|31=0|{terms}14=0|151=10|{end}"
    )
    assert filled == (
        f"35=8|34=4|{header}17=1-1-1-1|11=a|20=0|150=1|39=1|32=4|31=1.10|9730=1|{terms}14=4|151=6|{end}"
    )


async def test_a_chain_keeps_its_id_and_its_quantities(wire, other):
    reports = await wire.ask(order("a", "B", 10, "1.10"), replace("b", "a", "B", 12, "1.10"))
    await other.ask(sell(1, 4, "1.10", "BRK2"))
    reports += await wire.ask(replace("c", "b", "B", 9, "1.05"), cancel("d", "c"))
    assert brief(reports, 37, *STATE) == [
        "37=1 11=a 150=0 39=0 38=10 14=0 151=10",
        "37=1 11=b 41=a 150=5 39=5 38=12 14=0 151=12",
        "37=1 11=b 150=1 39=1 38=12 14=4 151=8",
        "37=1 11=c 41=b 150=5 39=1 38=9 14=4 151=5",
        "37=1 11=d 41=c 150=4 39=4 38=9 14=4 151=0",
    ]
    assert len({each[17] for each in reports}) == len(reports)


async def test_prices_and_series_may_be_written_in_any_way(venue, wire):
    forms = ["541=20270115|202=100.000|", "200=202701|205=15|202=0100|", "205=15|541=20270115|202=100|"]
    prices = ["1.1", "1.10", "001.100000"]
    requests = [
        order(number, "B", 1, price, series=f"201=1|{form}55=XYZ|5000=ignored|")
        for number, (form, price) in enumerate(zip(forms, prices, strict=True))
    ]
    assert brief(await wire.ask(*requests), 150, 44, 202) == ["150=0 44=1.10 202=100.00"] * 3


@pytest.mark.parametrize(
    ("rest", "reports"),
    [
        ("59=1|", ["150=0 59=1", "150=1 59=1"]),
        ("59=3|", ["150=0 59=3", "150=1 59=3", "150=4 59=3 58=IMMEDIATE OR CANCEL"]),
        ("59=6|", ["150=0 59=3", "150=1 59=3", "150=4 59=3 58=IMMEDIATE OR CANCEL"]),
        ("59=4|", ["150=0 59=4", "150=4 59=4 58=IMMEDIATE OR CANCEL"]),
        ("18=G|", ["150=0 59=3 18=G", "150=4 59=3 18=G 58=IMMEDIATE OR CANCEL"]),
        ("110=5|", ["150=0 59=3", "150=4 59=3 58=IMMEDIATE OR CANCEL"]),
        ("110=4|", ["150=0 59=3", "150=1 59=3", "150=4 59=3 58=IMMEDIATE OR CANCEL"]),
        ("18=f|79=MM1|", ["150=0 59=0 18=f", "150=1 59=0 18=f"]),
        ("59=2|", ["150=8 59=2 58=IOC IS INVALID"]),
    ],
)
async def test_times_in_force_and_instructions(wire, other, rest, reports):
    await other.ask(sell(1, 4, "1.10", "BRK2"))
    assert brief(await wire.ask(order("a", "B", 10, "1.10", rest)), 150, 59, 18, 58) == reports


REJECTS = [
    (order("a", "B", "1.5", "1"), "103=0 58=INVALID VOLUME"),
    (order("b", "B", "0", "1"), "103=0 58=INVALID VOLUME"),
    (order("c", "B", "1000000", "1"), "103=3 58=UNACCEPTABLE VOLUME"),
    (order("d", "B", "9" * 30, "1"), "103=3 58=UNACCEPTABLE VOLUME"),
    (order("e", "B", 1, "-1"), "103=0 58=INVALID LIMIT PRICE"),
    (order("f", "B", 1, "1.001"), "103=0 58=INVALID LIMIT PRICE"),
    (order("g", "B", 1, "100000"), "103=0 58=INVALID LIMIT PRICE"),
    (order("h", "B", 1, None, "44=1|"), "103=0 58=INVALID LIMIT PRICE"),
    (order("i", "B", 1, "1", "200=202702|"), "103=1 58=UNKNOWN SYMBOL"),
    (order("j", "B", 1, "1", series="55=XYZ|541=20270231|201=1|202=100|"), "103=1 58=UNKNOWN SYMBOL"),
    (order("k", "B", 1, "1", series="55=XYZ|541=20270115|201=1|202=-100|"), "103=1 58=UNKNOWN SYMBOL"),
    (order("l", "B", 1, "1", "109=BRK2|"), "103=0 58=INVALID FIRM"),
    (order("m", "B", 1, "1", "47=M|"), "103=0 58=MISSING ACCOUNT ID"),
    (order("n", "B", 1, "1", "47=M|440=A|"), "103=0 58=NOT A MARKET MAKER"),
    (order("o", "B", 1, "1", "439=x|"), "103=0 58=INVALID CMTA NUMBER"),
    (order("p", "B", 1, "1", "110=2|"), "103=0 58=INVALID MINIMUM QUANTITY"),
    (order("q", "B", 1, "1", "47=E|"), "103=0 58=FEATURE NOT SUPPORTED: Rule80A (47)"),
    (order("r", "B", 1, "1", "9370=1|"), "103=0 58=FEATURE NOT SUPPORTED: AuctionID (9370)"),
    (order("s", "B", 1, "1", "1=caf\xe9|"), "103=0 58=FEATURE NOT SUPPORTED: Account (1)"),
    (order("t\n", "B", 1, "1"), "103=0 58=FEATURE NOT SUPPORTED: ClOrdID (11)"),
    (order("u" * 5000, "B", 1, "1"), "103=0 58=FEATURE NOT SUPPORTED: ClOrdID (11)"),
    (order("v", "B", 1, "9"), "103=0 58=LIMIT TOO FAR ABOVE ASK"),
    (order("w", "S", 1, "0.10"), "103=0 58=LIMIT TOO FAR BELOW BID"),
]


async def test_a_readable_order_that_cannot_be_taken_is_rejected(venue, wire, other):
    await other.ask(buy(1, 1, "2.00", "BRK2"), sell(2, 1, "2.10", "BRK2"))
    reports = await wire.ask(*(request for request, _ in REJECTS))
    assert brief(reports, 103, 58) == [text for _, text in REJECTS]
    assert set(brief(reports, 37, 150, 39, 151, 541)) == {"37=NONE 150=8 39=8 151=0"}
    assert len({each[17] for each in reports}) == len(REJECTS)
    metrics = await (await venue.http.get("/metrics")).text()
    assert 'bxsim_rejects_total{port="fix",reason="unknown_symbol"} 3.0' in metrics


async def test_a_reused_id_is_ignored_and_otto_has_ids_of_its_own(venue, wire):
    await (await venue.connect("otto")).ask(buy("a", 1, "1.00"))
    requests = [
        order("a", "B", 1, "1"),
        order("a", "B", 2, "1"),
        cancel("a", "a"),
        replace("a", "a", "B", 3, "1"),
    ]
    assert brief(await wire.ask(*requests), 11, 150, 38) == ["11=a 150=0 38=1"]


@pytest.mark.parametrize("together", [True, False])
async def test_cancel_rejects_are_the_same_however_the_requests_are_batched(wire, together):
    requests = [
        cancel("c0", "a"),
        order("a", "B", 5, "1.10"),
        cancel("c1", "a", "S"),
        cancel("c2", "a", series="55=XYZ|541=20270115|201=0|202=100|"),
        replace("r1", "a", "B", 5, "1.10", "59=4|"),
        replace("r2", "a", "B", 0, "1.10"),
        replace("r3", "a", "B", 5, "1.11"),
        cancel("c3", "a"),
        order("s", "S", 5, "1.11"),
        cancel("c4", "r3"),
        replace("r4", "r3", "S", 5, "1.11"),
        order("i", "B", 1, "1.00", "59=3|"),
        replace("r5", "i", "B", 1, "1.00"),
        cancel("c5", "r5"),
    ]
    batches = [requests] if together else [[each] for each in requests]
    answers = [answer for batch in batches for answer in await wire.ask(*batch) if answer[35] == "9"]
    assert brief(answers, *REFUSAL[1:]) == [
        "37=Unknown 11=c0 41=a 39=8 434=1 102=1 58=TARGET NOT FOUND",
        "37=1 11=c1 41=a 39=0 434=1 102=2 58=CANCEL BUY SELL MISMATCH",
        "37=1 11=c2 41=a 39=0 434=1 102=2 58=CANCEL SYMBOL MISMATCH",
        "37=1 11=r1 41=a 39=0 434=2 102=2 58=CANCEL TIF MISMATCH",
        "37=1 11=r2 41=a 39=0 434=2 102=2 58=INVALID VOLUME",
        "37=Unknown 11=c3 41=a 39=8 434=1 102=1 58=TARGET NOT FOUND",
        "37=1 11=c4 41=r3 39=2 434=1 102=0 58=TARGET FILLED",
        "37=1 11=r4 41=r3 39=2 434=2 102=0 58=TARGET FILLED",
        "37=7 11=r5 41=i 39=4 434=2 102=2 58=TARGET CANCELLED",
        "37=Unknown 11=c5 41=r5 39=8 434=1 102=1 58=TARGET NOT FOUND",
    ]


async def test_only_a_new_price_or_a_larger_quantity_loses_priority(wire, other):
    await wire.ask(*(order(each, "B", 5, "1.10") for each in "abc"))
    await wire.ask(replace("a2", "a", "B", 6, "1.10"), replace("b2", "b", "B", 4, "1.10", "1=new|59=1|"))
    await other.ask(sell(1, 15, "1.10", "BRK2"))
    assert brief(await wire.heard(), 11, 1, 59) == ["11=b2 1=new 59=1", "11=c 59=0", "11=a2 59=0"]


@pytest.mark.parametrize(("market", "code"), [("CBOE", " 30=C"), ("Mine", " 30=Z"), ("Other", "")])
@pytest.mark.parametrize("strategy", ["FIND", "SEEK", "SRCH"])
async def test_a_routed_fill_names_the_away_market(venue, wire, market, code, strategy):
    await venue.call("PUT", f"/api/away/{market}/{CALL}", {"ask": "1.10", "ask_size": 10})
    await wire.ask(order("a", "B", 4, "1.10", f"76={strategy}|"), order("b", "B", 4, "1.10", "76=WAIT|"))
    await venue.advance(300)
    assert brief(await wire.heard(), 11, 150, 32, 9730, 30) == [f"11=a 150=2 32=4 9730=10{code}"]


async def test_the_default_strategy_is_the_logins(start_venue):
    venue = await start_venue(**fix_tables(fix={"routing": "srch"}))
    await (await FixWire.connect(venue)).ask(order("a", "B", 1, "1"), order("b", "B", 1, "1", "76=DNR|"))
    listed = (await venue.call("GET", "/api/orders?login=BROKER"))["orders"]
    assert [(each["cl_ord_id"], each["port"], each["routing"]) for each in listed] == [
        ("b", "fix", "dnr"),
        ("a", "fix", "srch"),
    ]


@pytest.fixture
async def routed(venue, wire):
    """Order `a` has 4 of its 10 contracts at an away market."""
    await venue.call("PUT", f"/api/away/CBOE/{CALL}", {"ask": "1.10", "ask_size": 4})
    await wire.ask(order("a", "B", 10, "1.10", "76=FIND|"))
    await venue.advance(200)


async def test_a_cancel_waits_for_the_away_market(venue, wire, routed):
    assert brief(await wire.ask(cancel("b", "a"), cancel("c", "a")), *STATE, 58) == [
        "11=b 41=a 150=6 39=6 38=10 14=0 151=10",
        "11=c 41=a 39=6 58=TARGET CANCEL PENDING",
    ]
    await venue.advance(100)
    assert brief(await wire.heard(), *STATE) == [
        "11=a 150=1 39=1 38=10 14=4 151=6",
        "11=b 41=a 150=4 39=4 38=10 14=4 151=0",
    ]


async def test_a_replace_waits_for_the_away_market(venue, wire, routed):
    assert brief(await wire.ask(replace("b", "a", "B", 8, "1.00")), *STATE) == [
        "11=b 41=a 150=E 39=6 38=10 14=0 151=10"
    ]
    await venue.advance(100)
    assert brief(await wire.heard(), *STATE) == [
        "11=a 150=1 39=1 38=10 14=4 151=6",
        "11=b 41=a 150=5 39=1 38=8 14=4 151=4",
    ]


async def test_the_api_cancels_with_an_unsolicited_report(venue, wire, routed):
    await wire.ask(order("b", "B", 1, "1.00"))
    outcomes = [await venue.call("DELETE", f"/api/orders/{each}") for each in (2, 1)]
    assert [(each["cancelled"], each["pending"]) for each in outcomes] == [("user", False), (None, True)]
    await venue.advance(100)
    assert brief(await wire.heard(), 11, 41, 150) == [
        "11=b 41=b 150=4",
        "11=a 41=a 150=6",
        "11=a 150=1",
        "11=a 41=a 150=4",
    ]


async def test_the_kill_switch(venue, wire):
    await wire.ask(order("a", "B", 1, "1.00"))
    await (await venue.connect("otto")).ask(
        otto.KillSwitchRequest(firm_id="BRK1", cl_request_id="k", target_firm_id="BRK1", kill_action="A")
    )
    reports = await wire.ask(order("b", "B", 1, "1.00"))
    await venue.call("POST", "/api/participants/BRK1/release")
    reports += await wire.ask(order("c", "B", 1, "1.00"))
    assert brief(reports, 11, 150, 58, 531, 530, 37) == [
        "11=a 150=4 58=KILLSWITCH TRIGGERED 37=1",
        "531=K 530=2 37=BROKER-BRK1-1",
        "11=b 150=8 58=KILLSWITCH TRIGGERED 37=NONE",
        "531=K 530=8 37=BROKER-BRK1-2",
        "11=c 150=0 37=3",
    ]


async def test_what_is_not_supported_is_answered(wire):
    answers = await wire.ask(("q", "11=a|311=XYZ|530=2|"), ("E", "11=b|"))
    assert brief(answers, 35, 11, 531, 532, 379) == ["35=r 11=a 531=0 532=0", "35=j 379=b"]


async def test_cancel_on_disconnect_covers_only_the_fix_orders(start_venue):
    venue = await start_venue(**fix_tables(cancel_orders_on_disconnect=True))
    wire = await FixWire.connect(venue)
    await (await venue.connect("otto")).ask(buy(1, 1, "1.00"))
    await wire.ask(order("a", "B", 1, "1.00"))
    await wire.log_out()
    assert [
        each["cl_ord_id"] for each in (await venue.call("GET", "/api/orders?login=BROKER"))["orders"]
    ] == ["1"]
    wire = await FixWire.connect(venue, number=wire.number)
    assert brief(await wire.ask(("2", "7=5|16=5|")), 11, 150, 58) == ["11=a 150=4 58=CANCEL ON DISCONNECT"]


async def test_the_close_and_a_gtc_orders_next_day(venue, wire, other):
    await wire.ask(order("day", "B", 1, "1.00"), order("a", "B", 10, "1.10", "59=1|1=acct|58=note|"))
    await other.ask(sell(1, 2, "1.10", "BRK2"))
    await wire.ask(replace("b", "a", "B", 10, "1.05"))
    await venue.advance(to="2026-12-22T09:31:00")
    assert brief(await wire.until_closed(), 35, 11, 20, 150, 39, 58) == [
        "35=8 11=day 20=3 150=3 39=3 58=END OF DAY",
        "35=5 58=the trading session has ended",
    ]
    wire, drop = await FixWire.connect(venue), await FixWire.connect(venue, "drop")
    assert wire.logon[34] == "1"
    await (await venue.connect("otto", "OTHER")).ask(sell(1, 1, "1.05", "BRK2"))
    assert brief(await wire.ask(cancel("c", "b")), 37, 1, *STATE) == [
        "37=2 1=acct 11=b 150=1 39=1 38=10 14=3 151=7",
        "37=2 1=acct 11=c 41=b 150=4 39=4 38=10 14=3 151=0",
    ]
    assert brief(await drop.heard(), 37, 6, 58) == ["37=2 6=1.083333 58=note", "37=2 6=1.083333 58=note#USR"]
    assert (await venue.call("GET", "/api/orders/2/explain"))["cl_ord_id"] == "b"


async def test_a_refused_replace_leaves_the_order_unless_its_price_is_far_through(wire, other):
    await wire.ask(order("a", "B", 10, "1.10"))
    await other.ask(sell(1, 4, "1.10", "BRK2"))
    await wire.heard()
    answers = await wire.ask(replace("b", "a", "B", 4, "1.10"), replace("c", "a", "B", 10, None))
    await other.ask(sell(2, 1, "1.20", "BRK2"))
    answers += await wire.ask(replace("d", "a", "B", 10, "5.00"))
    assert brief(answers, 35, 11, 41, 39, 58) == [
        "35=9 11=b 41=a 39=1 58=CANCEL BAD LEAVES VOLUME",
        "35=9 11=c 41=a 39=1 58=MARKET TOO WIDE",
        "35=9 11=d 41=a 39=1 58=LIMIT TOO FAR ABOVE ASK",
        "35=8 11=a 41=a 39=4 58=REPLACE REJECTED",
    ]


async def test_an_order_returns_to_the_book_if_away_fills_overtake_its_replace(venue, wire, routed):
    await wire.ask(replace("b", "a", "B", 3, "1.10"), cancel("c", "b"))
    await venue.advance(100)
    assert brief(await wire.heard(), 35, 11, 151, 58) == [
        "35=8 11=a 151=6",
        "35=9 11=b 58=CANCEL BAD LEAVES VOLUME",
        "35=9 11=c 58=TARGET NOT FOUND",
    ]
    assert [each["size"] for each in (await venue.call("GET", f"/api/books/{CALL}"))["bids"]] == [6]


async def test_a_cancel_may_name_a_pending_replacement(venue, wire, routed):
    answers = await wire.ask(replace("b", "a", "B", 8, "1.00"), cancel("c", "b"))
    await venue.advance(100)
    assert brief(answers + await wire.heard(), *STATE) == [
        "11=b 41=a 150=E 39=6 38=10 14=0 151=10",
        "11=c 41=b 150=6 39=6 38=10 14=0 151=10",
        "11=a 150=1 39=1 38=10 14=4 151=6",
        "11=b 41=a 150=5 39=1 38=8 14=4 151=4",
        "11=c 41=b 150=4 39=4 38=8 14=4 151=0",
    ]
