"""Every OTTO field's reject code."""

from decimal import Decimal

import pytest
from msgspec import structs

from bxsim.protocol import otto
from tests.support.otto_messages import (
    accepted,
    amended,
    buy,
    cancel,
    cancelled,
    mass_cancel,
    reject,
    rejected,
    replace,
)
from tests.support.small_venue import SMALL, XYZ_CALL, at

IN_EVERY_FORM = [
    ({"firm_id": "NONE"}, 10),
    ({"firm_id": "BRK2"}, 10),
    ({"instrument_id": 0}, 11),
    ({"instrument_id": 4}, 11),
    ({"quantity": 0}, 13),
    ({"price": Decimal(0)}, 14),
    ({"price": Decimal(-1)}, 14),
    ({"price": Decimal("1.005")}, 14),
    ({"price": Decimal("1.000001")}, 14),
    ({"price": Decimal(100_000)}, 14),
    ({"order_type": "M"}, 14),
    ({"side": "b"}, 15),
    ({"tif": "X"}, 16),
    ({"iso": "Y"}, 17),
    ({"auction_type": "B"}, 18),
    ({"auction_type": "O"}, 18),
    ({"auction_id": 1}, 19),
    ({"order_type": "S"}, 20),
    ({"alo_inst": "X"}, 22),
    ({"alo_inst": "R", "tif": "I"}, 16),
    ({"alo_inst": "C", "iso": "I"}, 17),
    ({"capacity": "E"}, 23),
    ({"capacity": " "}, 23),
    ({"capacity": "M"}, 23),
    ({"price_protection": " "}, 29),
    ({"cl_ord_id": ""}, 39),
    ({"auction_type": "O", "tif": "I"}, 111),
]
IN_LONG_FORMS = [
    ({"quantity": 1_000_000}, 13),
    ({"preferred_party": "MM1"}, 21),
    ({"flash_inst": "X"}, 24),
    ({"min_qty": 6}, 28),
    ({"min_qty": 1, "auction_type": "O", "tif": "I"}, 28),
    ({"display_qty": 1}, 30),
    ({"display_when": "I"}, 30),
    ({"display_method": "R"}, 30),
    ({"display_low_qty": 1}, 30),
    ({"display_high_qty": 1}, 30),
    ({"persist_inst": "X"}, 31),
    ({"stock_leg_short_sale": "H"}, 32),
]
FAULTS = {
    otto.NewOrderShort: [*IN_EVERY_FORM, ({"tif": "G"}, 16)],
    otto.NewOrderLong: [*IN_EVERY_FORM, *IN_LONG_FORMS, ({"tif": "G"}, 16), ({"tif": "G", "min_qty": 1}, 16)],
    otto.NewOrderRoutable: [*IN_EVERY_FORM, *IN_LONG_FORMS, ({"routing": "X"}, 26)],
}


async def assert_rejected(floor, cases):
    assert await floor.broker.ask(*(request for request, _ in cases)) == [rejected(*case) for case in cases]
    assert await floor.depth.heard() == []


@pytest.mark.parametrize("form", FAULTS)
async def test_each_field_of_an_order(floor, form):
    cases = [
        (structs.replace(buy(number, 5, "1.00", form=form), **fault), code)
        for number, (fault, code) in enumerate(FAULTS[form])
    ]
    await assert_rejected(floor, cases)


async def test_each_field_of_the_other_requests(floor):
    await floor.rest(bid := buy(1, 5, "1.00"))
    await floor.skip()
    foreign = amended(bid, 1, firm_id="BRK2")
    kill = {"firm_id": "BRK1", "target_firm_id": "BRK1"}
    cases = [
        (cancel(foreign), 10),
        (cancel(amended(bid, "UNKNOWN")), 108),
        (cancel(amended(bid, "")), 108),
        (replace(bid, amended(foreign, 2)), 10),
        (replace(bid, amended(bid, "")), 39),
        (replace(amended(bid, "UNKNOWN"), amended(bid, 3)), 108),
        (mass_cancel("A", firm="BRK2"), 10),
        (mass_cancel("B", "I"), 11),
        (mass_cancel("C", "I", instrument_id=4), 11),
        (mass_cancel("D", "F", instrument_id=XYZ_CALL), 11),
        (mass_cancel("E", "P", product_id=1, instrument_id=XYZ_CALL), 11),
        (mass_cancel("F", instrument_type="X"), 12),
        (mass_cancel("G", "P"), 33),
        (mass_cancel("H", "P", product_id=3), 33),
        (mass_cancel("I", "P", underlying_symbol="NONE"), 33),
        (mass_cancel("J", "P", product_id=1, underlying_symbol="ABC"), 33),
        (mass_cancel("K", "F", product_id=1), 33),
        (mass_cancel("L", "I", product_id=1, instrument_id=XYZ_CALL), 33),
        (mass_cancel("M", "X"), 34),
        (mass_cancel(""), 39),
        (otto.KillSwitchRequest(**{**kill, "firm_id": "BRK2"}, cl_request_id="N"), 10),
        (otto.KillSwitchRequest(**{**kill, "target_firm_id": "BRK2"}, cl_request_id="O"), 10),
        (otto.KillSwitchRequest(**kill, cl_request_id="P", kill_action="R"), 40),
        (otto.SubscriptionRequest(firm_id="BRK2", cl_request_id="Q", subscription="S"), 10),
        (otto.SubscriptionRequest(firm_id="BRK1", cl_request_id="R", subscription="SX"), 26),
    ]
    await assert_rejected(floor, cases)


@pytest.mark.parametrize(
    ("fault", "code"),
    [
        ({"quantity": 0}, 13),
        ({"quantity": 1_000_000}, 13),
        ({"price": "1.005"}, 14),
        ({"order_type": "M"}, 14),
        ({"tif": "G"}, 16),
        ({"order_type": "X"}, 20),
        ({"price_protection": "X"}, 29),
    ],
)
async def test_a_replace_with_invalid_terms_is_rejected_and_loses_the_order(floor, fault, code):
    await floor.rest(bid := buy(1, 5, "1.00"))
    request = replace(bid, amended(bid, 2, **fault))
    assert await floor.broker.ask(request) == [rejected(request, code), cancelled(bid, "Z")]


async def test_a_wrong_length_is_rejected_and_leaves_the_id_free(floor):
    bid = buy(1, 5, "1.00")
    whole = bid.encode()
    assert await floor.broker.ask(whole[:-1], whole + b" ", whole[:5], b"C", bid) == [
        reject("B", "1", 26),
        reject("B", "1", 26),
        reject("B", "", 26),
        reject("C", "", 26),
        accepted(bid),
    ]


async def test_requests_that_are_not_simulated_are_rejected_by_their_ids(floor):
    cross = b"XBRK1\0\0\0\x01AP\0BNL" + bytes(9) + b"CROSS".ljust(16) + bytes(100)
    strategy = b"SBRK1" + b"STRATEGY".ljust(16) + bytes(32)
    modify = b"MBRK1" + b"MODIFY".ljust(16) + bytes(63)
    assert await floor.broker.ask(cross, strategy, modify, b"!anything", b"\xff") == [
        reject("X", "CROSS", 46),
        reject("S", "STRATEGY", 46),
        reject("M", "MODIFY", 46),
        reject("!", "", 46),
        reject("?", "", 46),
    ]


async def test_rejects_through_the_day(open_floor):
    floor = await open_floor(venue={"start": "06:59:00"})
    for time, request, code in [
        ("06:59", buy("EARLY", 1, "1.00"), 106),
        ("07:00", buy("FOK", 1, "1.00", tif="F"), 101),
        ("16:00", buy("CLOSED", 1, "1.00"), 110),
        ("17:30", buy("LATE", 1, "1.00"), 106),
    ]:
        await floor.advance(to=time)
        await floor.skip()
        assert await floor.broker.ask(request) == [rejected(request, code, at(time))]


async def test_a_login_has_a_limit_of_open_orders_in_a_class(open_floor):
    floor = await open_floor(limits={"open_orders": 1})
    await floor.rest(buy(1, 1, "1.00"), buy(2, 1, "1.00", "BRK2"))
    assert await floor.broker.ask(second := buy(3, 1, "1.00")) == [rejected(second, 112)]


async def test_a_login_with_no_participants_can_only_watch(start_venue):
    venue = await start_venue(logins=[*SMALL["logins"], {"username": "WATCH", "password": "secret"}])
    wire = await venue.connect("otto", "WATCH")
    assert await wire.ask(bid := buy(1, 1, "1.00")) == [rejected(bid, 10)]
