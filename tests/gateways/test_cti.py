"""The Clearing Trade Interface, by whole messages."""

from decimal import Decimal

import pytest
from msgspec.structs import replace

from bxsim.protocol import cti, otto, soup
from tests.storage.test_other_rules import alter, other_algorithm
from tests.support import fix_wire, told
from tests.support.clearing import XYZ_CALL, cancel_of, clearing_tables, of_an_order, trade
from tests.support.commands import bxsim
from tests.support.data_folders import latest
from tests.support.fix_wire import FixWire
from tests.support.otto_messages import accepted, buy, rejected, sell
from tests.support.small_venue import CALL, MAKER, OPENING, ROUTED, TAKER, at
from tests.support.sqf_messages import block, quote, sweep, when

LONG = otto.NewOrderLong
NOBODY = ("", " ")


@pytest.fixture
async def floor(open_floor):
    return await open_floor(**clearing_tables())


async def sent(venue, login):
    return await told.messages(venue, "cti", login, cti.decode)


async def trades(venue, login):
    return [each for each in await sent(venue, login) if isinstance(each, cti.Trade | cti.CancelTrade)]


def outline(messages):
    """System events by their code, and the rest by type, state and series."""
    return [
        getattr(each, "event_code", None)
        or f"{each.code.decode()}{getattr(each, 'trading_state', None) or each.tradable}{each.option_id}"
        for each in messages
    ]


async def test_every_series_gets_a_trading_action_at_the_start_of_system_hours(open_floor):
    floor = await open_floor(**clearing_tables(), venue={"start": "06:00:00"})
    wire = await floor.venue.connect("cti", sequence=1)
    start, directory, *_ = early = await wire.heard()
    assert outline(early) == ["O", "DY1", "DY2", "DY3"]
    assert (start, directory) == (
        cti.SystemEvent(seconds=0, nanoseconds=0, event_code="O"),
        cti.Directory(seconds=0, nanoseconds=0, **XYZ_CALL, underlying_symbol="XYZ", mpv="E"),
    )
    await floor.call("POST", "/api/classes/ABC/halt")
    await floor.advance(to="10:00:00")
    morning = await wire.heard()
    assert outline(morning) == ["HH3", "S", "HT1", "HT2", "Q"]
    assert morning[2] == cti.TradingAction(**when(at("07:00")), **XYZ_CALL, trading_state="T")
    await floor.call("POST", "/api/classes/ABC/resume")
    await floor.call("POST", "/api/classes/XYZ/adjust", {"contract_size": 150, "price": "66"})
    later = await wire.heard()
    assert outline(later[:7]) == ["HT3", "DN1", "DN2", "DY4", "DY5", "HT4", "HT5"]
    assert (later[3].security_symbol, later[3].contract_size) == ("XYZ1", 150)


async def test_each_side_has_its_own_clearing_details_and_the_others(floor):
    details = {"cmta": 555, "occ_account": 444, "clearing_account": "SUB", "cust_acct": "CLIENT 7"}
    await floor.rest(
        buy(1, 10, "1.05", form=LONG, capacity="P", position_effect_mask=0, alo_inst="R", **details)
    )
    await floor.away("CBOE", "S", 1, "1.20")  # a market order needs a spread
    await floor.advance(5)
    await floor.other.ask(sell(2, 4, None, "BRK2", tif="F"))

    assert await trades(floor.venue, "BROKER") == [
        trade(
            "BRK1", "B", 4, "1.05", MAKER, (1, 1, 1), ("BRK2", "C"), 5, capacity="P", occ_clearing_number=555,
            give_up_number=444, multi_account="SUB", account="CLIENT 7",
            **of_an_order(1, 10, "1.05", open_close="C", order_indicators=cti.POST_ONLY),
        )
    ]  # fmt: skip
    assert await trades(floor.venue, "OTHER") == [
        trade(
            "BRK2", "S", 4, "1.05", TAKER, (1, 1, 2), ("BRK1", "P"), 5, contra_occ_clearing_number=555,
            contra_give_up_number=444, **of_an_order(2, 4, "0", tif="I", order_indicators=cti.MARKET_ORDER),
        )
    ]  # fmt: skip
    assert await trades(floor.venue, "MAKER") == []


async def test_a_quote_and_a_sweep_have_their_ids(floor):
    await floor.maker.ask(block(quote((20, "1.00"), (30, "1.10")), message_id=77))
    await floor.maker.ask(sweep("S", 8, "1.15"))
    maker = {"capacity": "M", "order_price": Decimal("1.10"), "order_size": 30}
    sweeper = {"capacity": "M", "order_price": Decimal("1.15"), "order_size": 8, "tif": "I"}
    assert await trades(floor.venue, "MAKER") == [
        trade("MM1", "S", 8, "1.10", MAKER, (1, 1, 1), ("MM2", "M"), origin_type="Q", quote_id=77, **maker),
        trade("MM2", "B", 8, "1.10", TAKER, (1, 1, 2), ("MM1", "M"), origin_type="W", sweep_id=9, **sweeper),
    ]


async def test_a_fix_order_keeps_its_details_and_its_date_overnight_and_over_a_restart(any_site):
    venue = await any_site.start(**clearing_tables())
    account = "an account of thirty-two letters"
    details = f"59=1|47=O|207=W|1={account}|440=ABCD5|439=555|58=for the OCC|"
    await (await FixWire.connect(venue)).ask(fix_wire.order("gtc", "B", 10, "1.00", details))
    for _ in range(2):
        await venue.advance(days=1)
        venue = await any_site.restart()
    await (await venue.connect("otto", "OTHER")).ask(sell(2, 4, "1.00", "BRK2"))
    assert await trades(venue, "BROKER") == [
        trade(
            "BRK1", "B", 4, "1.00", MAKER, (1, 1, 1), ("BRK2", "C"), capacity="O", occ_clearing_number=555,
            give_up_number=111, multi_account="ABCD5", account=account, origin_market="C",
            supplementary_id="for the OCC", order_date=26 * 512 + 12 * 32 + 21,
            **of_an_order("gtc", 10, "1.00", origin_type="O", tif="G"),
        )
    ]  # fmt: skip


async def test_an_opening_is_paired_into_trades(open_floor):
    floor = await open_floor(
        **clearing_tables(BOTH={"participants": ["brk1", "BRK2"]}), venue={"start": "09:29:59"}
    )
    await floor.broker.ask(buy(1, 5, "1.00"), buy(2, 5, "1.00", tif="I", auction_type="O"))
    await floor.other.ask(sell(3, 3, "1.00", "BRK2"), sell(4, 7, "1.00", "BRK2"))
    await floor.advance(1000)

    def side(letter, contracts, trade_id, match_id, **order):
        firm, contra = ("BRK1", "BRK2") if letter == "B" else ("BRK2", "BRK1")
        opening = {"auction_id": 1, "auction_type": "O", **order}
        return trade(
            firm, letter, contracts, "1.00", OPENING, (trade_id, 1, match_id), (contra, "C"), **opening
        )

    expected = [
        side("B", 3, 4, 2, **of_an_order(1, 5, "1.00")),
        side("S", 3, 4, 4, **of_an_order(3, 3, "1.00")),
        side("B", 2, 2, 2, **of_an_order(1, 5, "1.00")),
        side("S", 2, 2, 5, **of_an_order(4, 7, "1.00")),
        side("B", 5, 3, 3, **of_an_order(2, 5, "1.00", tif="O")),
        side("S", 5, 3, 5, **of_an_order(4, 7, "1.00")),
    ]
    await floor.call("POST", "/api/trades/1/bust")
    assert await trades(floor.venue, "BOTH") == [*expected, *map(cancel_of, expected)]


async def test_a_routed_fill_names_its_market_and_an_away_sweep_is_nobodys(floor):
    await floor.away("CBOE", "S", 3, "1.00")
    await floor.broker.ask(buy(1, 5, "1.00", routing="K"))
    await floor.advance(200)
    await floor.call("PATCH", "/api/away/ISE", {"sweeps": True})
    await floor.away("ISE", "S", 2, "1.00")
    order = of_an_order(1, 5, "1.00")
    assert await trades(floor.venue, "BROKER") == [
        trade("BRK1", "B", 3, "1.00", ROUTED, (1, 1, 1), NOBODY, 200, execution_market="C", **order),
        trade("BRK1", "B", 2, "1.00", MAKER, (2, 2, 2), ("ISE", "K"), 200, **order),
    ]


async def test_a_side_and_its_bust_go_once_to_each_login_that_is_entitled_to_it(site):
    offices = {
        "CMTA": {"occ_numbers": [555]},
        "GIVER": {"occ_numbers": [111], "houses": [1], "participants": ["BRK1"]},
        "HOUSE": {"houses": [2]},
        "WHOLE": {"participants": ["BRK2"], "extended_cancels": True},
        "NONE": {"occ_numbers": [999]},
    }
    venue = await site.start(**clearing_tables(**offices))
    await (await venue.connect("otto")).ask(buy(1, 5, "1.00", form=LONG, cmta=555), sell(3, 1, "1.20"))
    await (await venue.connect("otto", "OTHER")).ask(sell(2, 5, None, "BRK2"))
    (bought,), (sold,) = await trades(venue, "BROKER"), await trades(venue, "OTHER")
    venue = await site.restart()
    await venue.advance(5)
    await venue.call("POST", "/api/trades/1/bust")
    assert {name: await trades(venue, name) for name in offices} == {
        "CMTA": [bought, cancel_of(bought, 5)],
        "GIVER": [bought, cancel_of(bought, 5)],
        "HOUSE": [sold, cancel_of(sold, 5)],
        "WHOLE": [sold, replace(sold, transaction_type="Z", order_indicators=0)],
        "NONE": [],
    }


async def answer_to_a_login(venue):
    wire = await venue.open("cti")
    wire.writer.write(soup.packet(soup.LOGIN_REQUEST, soup.LoginRequest("BROKER", "secret").encode()))
    return await wire.until_closed()


async def test_a_login_that_gains_the_table_gets_the_day_so_far(any_site, logged):
    tables = clearing_tables()
    without = [{key: value for key, value in each.items() if key != "cti"} for each in tables["logins"]]
    venue = await any_site.start(**tables | {"logins": without})
    assert await answer_to_a_login(venue) == [b"JA"]
    assert logged[-1]["reason"] == "the login has no `cti` table in the config"
    await (await venue.connect("otto")).ask(buy(1, 5, "1.00"))
    await (await venue.connect("otto", "OTHER")).ask(sell(2, 2, "1.00", "BRK2"))
    await venue.call("POST", "/api/trades/1/bust")
    await venue.call("POST", "/api/classes/ABC/halt")
    orders = await told.messages(venue, "otto", "BROKER", otto.decode)

    venue = await any_site.restart(**tables)
    assert await told.messages(venue, "otto", "BROKER", otto.decode) == orders
    await (await venue.connect("otto", "OTHER")).ask(sell(3, 3, "1.00", "BRK2"))
    *day, earlier, bust, live = before = await sent(venue, "BROKER")
    assert outline(day) == ["O", "DY1", "DY2", "HT1", "HT2", "DY3", "S", "Q", "HH3"]
    assert [earlier, bust, live] == [
        trade("BRK1", "B", 2, "1.00", MAKER, (1, 1, 1), ("BRK2", "C"), **of_an_order(1, 0, "0", tif=" ")),
        cancel_of(earlier),
        trade("BRK1", "B", 3, "1.00", MAKER, (3, 2, 3), ("BRK2", "C"), **of_an_order(1, 5, "1.00")),
    ]

    assert await answer_to_a_login(await any_site.restart(logins=without)) == [b"JA"]
    venue = await any_site.restart(**tables)  # the stream has stayed
    assert await sent(venue, "BROKER") == before
    await any_site.stop()
    assert bxsim("replay", any_site.data).exit_code == 0


async def test_a_client_recovers_by_number_and_may_send_no_request(floor):
    await floor.rest(buy(1, 700, "1.00"))
    await floor.other.ask(*(sell(number, 1, "1.00", "BRK2") for number in range(700)))
    floor.venue.sequencer.store()
    everything = await sent(floor.venue, "OTHER")
    wire = await floor.venue.connect("cti", "OTHER", sequence=500)
    assert await wire.heard() == everything[499:]
    wire.send(b"anything")
    assert await wire.until_closed() == [b"+a clearing port takes no requests"]


async def test_decode_names_the_series_of_a_trade(site):
    venue = await site.start(**clearing_tables())
    await (await venue.connect("otto")).ask(buy(1, 5, "1.00"), sell(2, 5, "1.00"))
    await site.stop()
    lines = bxsim("decode", latest(site.data, "cti-BROKER.stream"), "--series", CALL).stdout.splitlines()
    assert [line.split()[3] for line in lines] == ["Directory", "TradingAction", "Trade", "Trade"]


@pytest.mark.parametrize(
    ("fields", "can_clear"),
    [
        ({"cmta": 99_999, "clearing_account": "A1", "capacity": "O", "cust_acct": "a-b c"}, True),
        ({}, True),
        ({"cmta": 100_000}, False),
        ({"clearing_account": "A-1"}, False),
        ({"capacity": "O"}, False),
    ],
)
async def test_otto_clearing_fields_are_checked_only_on_request(open_floor, fields, can_clear):
    order = buy(1, 5, "1.00", form=LONG, **fields)
    assert await (await open_floor()).broker.ask(order) == [accepted(order)]
    checking = await open_floor(venue={"check_clearing": True})
    assert await checking.broker.ask(order) == [accepted(order) if can_clear else rejected(order, 35)]


async def test_a_day_that_is_rebuilt_from_its_streams_keeps_its_trades_and_its_orders_details(site, logged):
    venue = await site.start(**clearing_tables())
    alter(venue, other_algorithm)
    bids = [
        fix_wire.order(name, "B", 10, "1.00", "47=O|207=X|440=A|58=kept|") for name in ("first", "second")
    ]
    await (await FixWire.connect(venue)).ask(*bids)
    await (await venue.connect("otto", "OTHER")).ask(sell(1, 4, "1.00", "BRK2"))
    before = await trades(venue, "BROKER")
    site.crashes = True
    venue = await site.restart()
    await venue.call("POST", "/api/trades/1/bust")
    await (await venue.connect("otto", "OTHER")).ask(sell(2, 2, "1.00", "BRK2"))
    assert any("goes on from what was sent" in line["event"] for line in logged)
    again = replace(before[0], trade_id=5, cross_id=2, match_id=5)
    assert await trades(venue, "BROKER") == [*before, *map(cancel_of, before), again]
