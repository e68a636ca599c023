"""Every OTTO request, when it is valid."""

from bxsim.protocol import otto
from tests.support.otto_messages import (
    accepted,
    amended,
    buy,
    cancel,
    cancelled,
    filled,
    mass_cancel,
    mass_cancelled,
    rejected,
    replace,
    replaced,
    sell,
)
from tests.support.small_venue import ABC, MAKER, TAKER, XYZ_PUT, timestamp

LONG = otto.NewOrderLong


def subscribe(request_id, letters):
    return otto.SubscriptionRequest(firm_id="BRK1", cl_request_id=request_id, subscription=letters)


def subscribed(request_id):
    return otto.SubscriptionResponse(timestamp=timestamp(0), firm_id="BRK1", cl_request_id=request_id)


async def test_the_long_forms_echo_every_field_and_pass_clearing_through(floor):
    clearing = {"cmta": 561, "clearing_account": "AB12", "occ_account": 792, "cust_acct": "ACCOUNT 10"}
    others = {"disclosure_mask": 7, "price_protection": "N", "persist_inst": "P", "position_effect_mask": 2}
    offer = sell(1, 999_999, "99999.99", form=LONG, capacity="K", **clearing, **others)
    bid = buy(2, 70_000, "99999.99", "BRK2", routing="K", tif="G", iso="I", capacity="P", cmta=9)
    await floor.advance(1500)
    await floor.rest(offer, ms=1500)
    assert await floor.other.ask(bid) == [
        accepted(bid, 1500),
        *filled(bid, 70_000, "99999.99", TAKER, 1, 2, 1500),
    ]
    assert await floor.broker.heard() == filled(offer, 70_000, "99999.99", MAKER, 1, 1, 1500)


async def test_every_capacity_is_accepted(floor):
    await floor.rest(*(buy(number, 1, "1.00", capacity=code) for number, code in enumerate("CPOFBKJ", 1)))
    wire, bid = await floor.venue.connect("otto", "MAKER"), buy(8, 1, "1.00", "MM1", capacity="M")
    assert await wire.ask(bid) == [accepted(bid)]


async def test_each_price_level_is_a_cross_and_each_side_a_match(floor):
    offers = [sell(1, 2, "1.00", "BRK2"), sell(2, 3, "1.00", "BRK2"), sell(3, 9, "1.02", "BRK2")]
    await floor.rest(*offers)
    bid = buy(4, 10, "1.05")
    assert await floor.broker.ask(bid) == [
        accepted(bid),
        *filled(bid, 2, "1.00", TAKER, 1, 2),
        *filled(bid, 3, "1.00", TAKER, 1, 4),
        *filled(bid, 5, "1.02", TAKER, 2, 6),
    ]
    assert await floor.other.heard() == [
        *filled(offers[0], 2, "1.00", MAKER, 1, 1),
        *filled(offers[1], 3, "1.00", MAKER, 1, 3),
        *filled(offers[2], 5, "1.02", MAKER, 2, 5),
    ]


async def test_the_rest_of_an_ioc_order_is_cancelled(floor):
    await floor.rest(sell(1, 4, "1.00", "BRK2"))
    bid = buy(2, 10, "1.00", tif="I")
    assert await floor.broker.ask(bid) == [
        accepted(bid),
        *filled(bid, 4, "1.00", TAKER, 1, 2),
        cancelled(bid, "I"),
    ]


async def test_a_fok_order_trades_whole_or_not_at_all(floor):
    await floor.rest(sell(1, 4, "1.00", "BRK2"))
    too_large, whole = buy(2, 5, "1.00", tif="F"), buy(3, 4, "1.00", tif="F")
    assert await floor.broker.ask(too_large, whole) == [
        accepted(too_large),
        cancelled(too_large, "I"),
        accepted(whole),
        *filled(whole, 4, "1.00", TAKER, 1, 2),
    ]


async def test_an_order_with_a_minimum_quantity_becomes_ioc(floor):
    await floor.rest(sell(1, 4, "1.00", "BRK2"))
    unmet, met = buy(2, 9, "1.00", form=LONG, min_qty=5), buy(3, 9, "1.00", routing="N", tif="G", min_qty=4)
    assert await floor.broker.ask(unmet, met) == [
        accepted(unmet, tif="I"),
        cancelled(unmet, "I"),
        accepted(met, tif="I"),
        *filled(met, 4, "1.00", TAKER, 1, 2),
        cancelled(met, "I"),
    ]


async def test_only_an_open_order_of_the_same_login_and_firm_can_be_changed(floor):
    first, second = await floor.venue.connect("otto", "MAKER"), floor.broker
    bid = buy(1, 5, "1.00", "MM1")
    assert await first.ask(bid) == [accepted(bid)]
    for wire, firm in ((first, "MM2"), (second, "BRK1")):
        theirs = amended(bid, 1, firm_id=firm)
        requests = [cancel(theirs), replace(theirs, amended(theirs, 9, "1.01"))]
        assert await wire.ask(*requests) == [rejected(each, 108) for each in requests]
    late = replace(bid, amended(bid, 10, "1.01"))
    assert await first.ask(cancel(bid), cancel(bid), late) == [
        cancelled(bid, "U"),
        rejected(cancel(bid), 108),
        rejected(late, 108),
    ]


async def test_two_logins_of_one_firm_do_not_share_orders_or_ids(start_venue):
    logins = [{"username": name, "password": "secret", "participants": ["BRK1"]} for name in ("ONE", "TWO")]
    venue = await start_venue(logins=logins)
    one, two = await venue.connect("otto", "ONE"), await venue.connect("otto", "TWO")
    bid, everything = buy(1, 5, "1.00"), mass_cancel("ALL")
    assert await one.ask(bid) == [accepted(bid)]
    assert await two.ask(cancel(bid), everything, bid) == [
        rejected(cancel(bid), 108),
        mass_cancelled(everything, 0),
        accepted(bid, order_id=2),
    ]
    assert await one.heard() == []


async def test_a_replace_counts_the_chains_executions(floor):
    old = buy(1, 10, "1.00")
    await floor.rest(old)
    await floor.other.ask(sell(2, 4, "1.00", "BRK2"))
    await floor.rest(sell(3, 2, "1.02", "BRK2"))
    new = amended(old, 4, "1.02", quantity=12)
    assert await floor.broker.ask(replace(old, new), cancel(old)) == [
        *filled(old, 4, "1.00", MAKER, 1, 1),
        replaced(old, new, quantity=8),
        *filled(new, 2, "1.02", TAKER, 2, 4),
        rejected(cancel(old), 108),
    ]
    traded_already = replace(new, amended(new, 5, quantity=6))
    assert await floor.broker.ask(traded_already) == [rejected(traded_already, 13), cancelled(new, "Z")]


async def test_only_a_smaller_quantity_or_another_tif_keeps_priority(floor):
    changes = [
        ({"quantity": 4}, True),
        ({"tif": "G"}, True),
        ({"quantity": 6}, False),
        ({"cust_acct": "ELSE"}, False),
        ({"price_protection": "N"}, False),
    ]
    for turn, (change, keeps) in enumerate(changes):
        number = 4 * turn
        old, behind = buy(number + 1, 5, "1.00", routing="N"), buy(number + 2, 5, "1.00")
        new, offer = amended(old, number + 3, **change), sell(number + 4, 1, "1.00")
        await floor.rest(old, behind)
        assert await floor.broker.ask(replace(old, new), offer, cancel(new), cancel(behind)) == [
            replaced(old, new),
            accepted(offer),
            *filled(new if keeps else behind, 1, "1.00", MAKER, turn + 1, 2 * turn + 1),
            *filled(offer, 1, "1.00", TAKER, turn + 1, 2 * turn + 2),
            cancelled(new, "U"),
            cancelled(behind, "U"),
        ]


async def test_a_replace_can_make_an_order_immediate_or_a_market_order(floor):
    first, second = buy(1, 5, "1.00"), buy(2, 5, "1.00")
    await floor.rest(first, second, sell(3, 5, "1.10", "BRK2"))
    immediate, market = amended(first, 4, tif="I"), amended(second, 5, "0", order_type="M")
    assert await floor.broker.ask(replace(first, immediate), replace(second, market)) == [
        replaced(first, immediate),
        cancelled(immediate, "I"),
        replaced(second, market),
        *filled(market, 5, "1.10", TAKER, 1, 2),
    ]


async def test_mass_cancels_by_instrument_product_and_firm(floor):
    call, put, other_put, abc, spared = orders = [
        buy(1, 1, "1.00"),
        buy(2, 1, "1.00", series=XYZ_PUT),
        sell(3, 1, "1.10", series=XYZ_PUT),
        buy(4, 1, "1.00", series=ABC),
        buy(5, 1, "1.00", "BRK2"),
    ]
    await floor.rest(*orders)
    for request, gone in [
        (mass_cancel("A", "I", instrument_id=XYZ_PUT), [put, other_put]),
        (mass_cancel("B", "P", product_id=2, instrument_type="O"), [abc]),
        (mass_cancel("C", "P", product_id=2, underlying_symbol="ABC"), []),
        (mass_cancel("D", "P", underlying_symbol="XYZ"), [call]),
    ]:
        expected = [*(cancelled(each, "U") for each in gone), mass_cancelled(request, len(gone))]
        assert await floor.broker.ask(request) == expected
    await floor.rest(in_abc := buy(6, 1, "1.00", "BRK2", series=ABC))
    assert await floor.other.ask(firm := mass_cancel("E", firm="BRK2")) == [
        cancelled(spared, "U"),
        cancelled(in_abc, "U"),
        mass_cancelled(firm, 2),
    ]


async def test_a_mass_cancel_spares_the_logins_other_firms(venue):
    wire = await venue.connect("otto", "MAKER")
    own, spared, request = buy(1, 1, "1.00", "MM1"), buy(2, 1, "1.00", "MM2"), mass_cancel("A", firm="MM1")
    assert await wire.ask(own, spared, request) == [
        accepted(own),
        accepted(spared),
        cancelled(own, "U"),
        mass_cancelled(request, 1),
    ]


async def test_a_used_id_is_dropped_silently_in_any_request(floor):
    bid, bad = buy(1, 5, "1.00"), buy(9, 0, "1.00")
    assert await floor.broker.ask(bid, bad, subscribe("S", "SHT")) == [
        accepted(bid),
        rejected(bad, 13),
        subscribed("S"),
    ]
    for used in ("1", "9", "S"):
        kill = otto.KillSwitchRequest(firm_id="BRK1", cl_request_id=used, target_firm_id="BRK1")
        again = [
            buy(used, 7, "1.01"),
            mass_cancel(used),
            subscribe(used, ""),
        ]
        assert await floor.broker.ask(*again, kill) == []
    assert await floor.broker.ask(*(replace(bid, amended(bid, used)) for used in ("9", "S"))) == []
    assert await floor.resting() == [[("BRK1", 5, "1.00", "1.00")], []]


async def test_a_subscription_takes_effect_in_its_place(floor):
    await floor.rest(sell(1, 9, "1.00", "BRK2"))
    before, without, after = (buy(number, 1, "1.00") for number in (2, 3, 4))
    assert await floor.broker.ask(before, subscribe("A", "SHsA"), without, subscribe("B", "T"), after) == [
        accepted(before),
        *filled(before, 1, "1.00", TAKER, 1, 2),
        subscribed("A"),
        accepted(without),
        filled(without, 1, "1.00", TAKER, 2, 4)[0],
        subscribed("B"),
        accepted(after),
        *filled(after, 1, "1.00", TAKER, 3, 6),
    ]
    await floor.call("POST", "/api/classes/ABC/halt")
    assert await floor.broker.heard() == []


async def test_a_mass_cancel_of_combinations_finds_no_order(floor):
    await floor.rest(buy(1, 5, "1.00"))
    requests = [
        mass_cancel("C", instrument_type="C"),
        mass_cancel("S", "P", product_id=1, instrument_type="S"),
    ]
    assert await floor.broker.ask(*requests) == [mass_cancelled(each, 0) for each in requests]
    assert await floor.resting() == [[("BRK1", 5, "1.00", "1.00")], []]


async def test_only_bit_0_of_the_position_mask_is_read(floor):
    await floor.rest(offer := sell(1, 1, "1.00", "BRK2", position_effect_mask=0xFFFE))
    bid = buy(2, 1, "1.00", position_effect_mask=0xFFFF)
    assert await floor.broker.ask(bid) == [accepted(bid), *filled(bid, 1, "1.00", TAKER, 1, 2)]
    assert await floor.other.heard() == filled(offer, 1, "1.00", MAKER, 1, 1)


async def test_an_order_may_opt_out_of_flash_auctions(floor):
    await floor.rest(buy(1, 1, "1.00", form=LONG, capacity="F", flash_inst="D"))
    await floor.rest(buy(2, 1, "1.00", routing="K", flash_inst="D"))
