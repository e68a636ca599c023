"""The directory, the opening, halts and the close, on every port."""

from decimal import Decimal

import pytest

from bxsim.protocol import otto, sqf, top
from tests.support.feed_messages import (
    added,
    best,
    both,
    deleted,
    executed_at,
    imbalance,
    message,
    printed,
    quote_deleted,
    state,
    trade,
)
from tests.support.otto_messages import accepted, buy, cancel, cancelled, filled, sell
from tests.support.small_venue import (
    ABC,
    MAKER,
    OPENING,
    PRODUCT_IDS,
    SMALL,
    XYZ_CALL,
    XYZ_PUT,
    at,
    timestamp,
)
from tests.support.sqf_messages import EMPTY, answered, block, purged, quote, quote_filled, when

XYZ = (XYZ_CALL, XYZ_PUT)
MIDNIGHT, SEVEN, EIGHT, CLOSE = at("00:00"), at("07:00"), at("08:00"), at("16:00")
DIRECTORY = [(XYZ_CALL, "XYZ", 100, "C", "E"), (XYZ_PUT, "XYZ", 100, "P", "E"), (ABC, "ABC", 50, "C", "P")]
EXPIRY = {"expir_year": 27, "expir_month": 1, "expir_day": 15}


def otto_event(code, ms):
    return otto.SystemEvent(timestamp=timestamp(ms), event_code=code)


def sqf_event(code, ms):
    return sqf.SystemEvent(**when(ms), event_code=code, version=9, subversion=0)


def feed_event(code, ms):
    return top.SystemEvent(timestamp=timestamp(ms), event_code=code)


def states(code, series, ms=0):
    return [state(code, each, ms) for each in series]


def otto_actions(code, series, ms=0):
    return [
        otto.TradingAction(
            timestamp=timestamp(ms), product_id=PRODUCT_IDS[each], instrument_id=each, trading_state=code
        )
        for each in series
    ]


def sqf_actions(code, series, ms=0):
    return [sqf.TradingAction(**when(ms), instrument_id=each, trading_state=code) for each in series]


async def test_the_start_of_the_day_on_otto(venue):
    directory = [
        otto.InstrumentDirectory(
            timestamp=0,
            product_id=PRODUCT_IDS[series],
            product_name=root,
            instrument_id=series,
            **EXPIRY,
            strike_price=Decimal(strike),
            option_type=right,
            contract_size=100,
            mpv=mpv,
            security_symbol=root,
        )
        for series, root, strike, right, mpv in DIRECTORY
    ]
    wire = await venue.connect("otto", sequence=1)
    assert await wire.heard() == [
        otto_event("O", MIDNIGHT),
        *directory,
        otto_event("S", SEVEN),
        otto_event("Q", 0),
    ]


async def test_the_start_of_the_day_on_sqf(start_venue):
    risk = {"interval_ms": 500, "percentage": 150, "volume": 80}
    venue = await start_venue(
        classes=[{name: value for name, value in each.items() if name != "lmm"} for each in SMALL["classes"]],
        participants=[{"id": "MM1", "market_maker": ["ABC"], "risk": risk}],
        logins=[{"username": "MAKER", "password": "secret", "participants": ["MM1"]}],
    )
    directory = [
        sqf.InstrumentDirectory(
            **when(MIDNIGHT),
            instrument_id=series,
            security_symbol=root,
            expiration=27 << 9 | 1 << 5 | 15,
            strike_price=Decimal(strike),
            option_type=right,
            underlying=root,
            mpv=mpv,
        )
        for series, root, strike, right, mpv in DIRECTORY
    ]
    own = {**when(MIDNIGHT), "badge": "MM1"}
    thresholds = {**own, "underlying": "ABC", "percentage": 150, "interval": 500, "volume": 80}
    wire = await venue.connect("sqf", "MAKER", sequence=1)
    assert await wire.heard() == [
        sqf_event("O", MIDNIGHT),
        *directory,
        sqf.UnderlyingPermission(**own, underlying="XYZ", permitted="N"),
        sqf.UnderlyingPermission(**own, underlying="ABC", permitted="Y"),
        sqf.OpeningSpreadMultiplier(**when(MIDNIGHT), underlying="ABC", multiplier=1),
        sqf.RapidFireSettings(**thresholds),
        sqf.RiskParameters(**thresholds),
        sqf_event("S", SEVEN),
        sqf_event("B", SEVEN),
        sqf_event("Q", 0),
    ]


@pytest.mark.parametrize("port", ["top", "depth"])
async def test_the_start_of_the_day_on_a_feed(venue, port):
    directory = [
        message(
            top.Directory,
            MIDNIGHT,
            series,
            security_symbol=root,
            **EXPIRY,
            strike_price=strike,
            option_type=right,
            underlying_symbol=root,
            mpv=mpv,
        )
        for series, root, strike, right, mpv in DIRECTORY
    ]
    wire = await venue.connect(port, sequence=1)
    assert await wire.heard() == [
        feed_event("O", MIDNIGHT),
        *directory,
        feed_event("S", SEVEN),
        *states("I", [*XYZ, ABC], SEVEN),
        feed_event("Q", 0),
        *states("O", XYZ),
        *states("T", XYZ),
        *states("O", [ABC]),
        *states("T", [ABC]),
    ]


async def test_the_opening(open_floor):
    floor = await open_floor(venue={"start": "08:00:00"})
    bid, held = buy(1, 10, "1.10"), buy(2, 3, "0.90", tif="I")
    for_the_opening = sell(3, 2, None, "BRK2", tif="I", auction_type="O")
    await floor.rest(bid, held, for_the_opening, ms=EIGHT)
    await floor.maker.ask(block(quote(ask=(6, "1.00"))))
    assert await floor.top.heard() == [best("B", 10, "1.10", EIGHT), best("S", 6, "1.00", EIGHT)]
    await floor.skip()

    await floor.advance(to="09:30:00")  # 8 trade at any price from 1.00 to 1.10
    assert await floor.broker.heard() == [
        otto_event("Q", 0),
        *filled(bid, 8, "1.05", OPENING, 1, 2),
        cancelled(held, "I"),
    ]
    assert await floor.other.heard() == [
        otto_event("Q", 0),
        *filled(for_the_opening, 2, "1.05", OPENING, 1, 3),
    ]
    assert await floor.maker.heard() == [sqf_event("Q", 0), quote_filled("S", 6, "1.05", OPENING, 1, 4)]
    before, after = [feed_event("Q", 0), *states("O", XYZ)], [state("O", ABC), state("T", ABC)]
    assert await floor.top.heard() == [
        *before,
        trade(1, 8, "1.05"),
        both((2, "1.10"), EMPTY),
        *states("T", XYZ),
        *after,
    ]
    assert await floor.depth.heard() == [
        *before,
        imbalance("O", 1, 8, "B", 2, "1.05"),
        executed_at("1.05", 1, 8, 1, 2, printable="N"),
        executed_at("1.05", 2, 6, 1, 4, printable="N"),
        printed("A", 8, "1.05", 1, 1),
        *states("T", XYZ),
        *after,
    ]


async def test_an_opening_of_held_orders_alone_is_printed(open_floor):
    floor = await open_floor(venue={"start": "08:00:00"})
    await floor.rest(buy(1, 4, "1.00", tif="I"), sell(2, 4, "1.00", tif="I"), ms=EIGHT)
    await floor.advance(to="09:30:00")
    assert (await floor.depth.heard())[3:6] == [
        imbalance("O", 1, 4, "B", 0, "1.00"),
        printed("A", 4, "1.00", 1, 1),
        state("T", XYZ_CALL),
    ]


async def test_a_halt_and_the_reopening(floor):
    await floor.rest(bid := buy(1, 5, "1.00"))
    await floor.maker.ask(quoted := block(quote((10, "0.90"), (10, "1.10"))))
    await floor.skip()

    assert await floor.call("POST", "/api/classes/XYZ/halt") == {"symbol": "XYZ", "state": "halted"}
    assert await floor.broker.heard() == await floor.other.heard() == otto_actions("H", XYZ)
    assert await floor.maker.heard() == [*sqf_actions("H", XYZ), purged("XYZ", "S", 2)]
    assert await floor.top.heard() == [*states("H", XYZ), best("S", 0, "0")]
    assert await floor.depth.heard() == [*states("H", XYZ), quote_deleted((2, 3))]

    await floor.rest(offer := sell(2, 8, "1.00", "BRK2"))
    assert await floor.maker.ask(quoted) == [answered(quoted, 3)]  # with no re-entry
    await floor.skip()
    await floor.advance(1000)

    assert await floor.call("POST", "/api/classes/XYZ/resume") == {"symbol": "XYZ", "state": "trading"}
    resumed = otto_actions("T", XYZ, 1000)
    assert await floor.broker.heard() == [*filled(bid, 5, "1.00", OPENING, 1, 2, 1000), *resumed]
    assert await floor.other.heard() == [*filled(offer, 5, "1.00", OPENING, 1, 3, 1000), *resumed]
    assert await floor.maker.heard() == sqf_actions("T", XYZ, 1000)
    assert await floor.top.heard() == [
        *states("R", XYZ, 1000),
        trade(1, 5, "1.00", 1000, "J"),
        both((10, "0.90"), (3, "1.00"), 1000),
        *states("T", XYZ, 1000),
    ]
    assert await floor.depth.heard() == [
        *states("R", XYZ, 1000),
        imbalance("R", 1, 5, "S", 3, "1.00", 1000),
        executed_at("1.00", 1, 5, 1, 2, 1000, "N"),
        executed_at("1.00", 4, 5, 1, 3, 1000, "N"),
        printed("A", 5, "1.00", 1, 1, 1000),
        *states("T", XYZ, 1000),
    ]


@pytest.mark.parametrize(("start", "lifted"), [("06:00", SEVEN), ("08:00", EIGHT)])
async def test_a_halt_that_ends_before_the_opening_is_lifted_on_otto_and_sqf(open_floor, start, lifted):
    floor = await open_floor(venue={"start": start})
    await floor.call("POST", "/api/classes/ABC/halt")
    await floor.call("POST", "/api/classes/ABC/resume")
    await floor.advance(to="09:30:00")
    for wire, actions in ((floor.broker, otto_actions), (floor.maker, sqf_actions)):
        heard = [each for each in await wire.heard() if not hasattr(each, "event_code")]
        assert heard == [*actions("H", [ABC], at(start)), *actions("T", [ABC], lifted)]


async def test_the_close_and_the_next_morning(open_floor):
    xyz, abc = SMALL["classes"]
    floor = await open_floor(classes=[xyz, {**abc, "late_close": True}])
    day, late, lasting = (
        buy(1, 5, "1.00"),
        buy(2, 5, "1.00", series=ABC),
        buy(3, 4, "0.95", routing="N", tif="G"),
    )
    await floor.rest(day, late, lasting)
    await floor.maker.ask(block(quote((10, "0.90"), (10, "1.10"))))
    await floor.skip()

    await floor.advance(to="17:35:00")
    quarter_past, ends = at("16:15"), [("E", at("17:30")), ("C", at("17:35"))]
    assert await floor.broker.take(6) == [
        otto_event("N", CLOSE),
        cancelled(day, "S", CLOSE),
        otto_event("L", quarter_past),
        cancelled(late, "S", quarter_past),
        *(otto_event(*each) for each in ends),
    ]
    assert await floor.maker.take(4) == [
        sqf_event(*each) for each in [("N", CLOSE), ("L", quarter_past), *ends]
    ]
    for wire, in_xyz, in_abc in [
        (floor.top, [both((4, "0.95"), EMPTY, CLOSE)], best("B", 0, "0", quarter_past, series=ABC)),
        (
            floor.depth,
            [quote_deleted((4, 5), CLOSE), deleted(1, CLOSE)],
            deleted(2, quarter_past, series=ABC),
        ),
    ]:
        expected = [
            feed_event("N", CLOSE),
            *states("X", XYZ, CLOSE),
            *in_xyz,
            feed_event("L", quarter_past),
            state("X", ABC, quarter_past),
            in_abc,
            *(feed_event(*each) for each in ends),
        ]
        assert await wire.take(len(expected)) == expected
    for wire in (floor.broker, floor.maker, floor.top, floor.depth):
        assert await wire.until_closed() == [b"Z"]

    await floor.advance(to="2026-12-22T09:30:00")
    feed = await floor.venue.connect("depth", sequence=1)
    assert [each for each in await feed.heard() if each.code == b"a"] == [added(1, "B", 4, "0.95", MIDNIGHT)]
    broker, offer = await floor.venue.connect("otto"), sell(1, 1, "0.95")  # the day order's id is free again
    heard = await broker.ask(offer, cancel(lasting))
    assert heard[:3] == [accepted(offer, order_id=4), *filled(lasting, 1, "0.95", MAKER, 1, 1)]
    assert heard[-1] == cancelled(lasting, "U")


async def test_a_half_day_closes_at_one(open_floor):
    floor = await open_floor(venue={"date": "2026-12-24"})
    await floor.rest(bid := buy(1, 5, "1.00"))
    await floor.advance(to="16:00:00")
    assert await floor.broker.heard() == [
        otto_event("N", at("13:00")),
        cancelled(bid, "S", at("13:00")),
        otto_event("L", at("13:15")),
    ]
