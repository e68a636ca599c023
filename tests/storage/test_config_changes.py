"""A config that changes between two starts on one data folder."""

import pytest

from bxsim.clients import Address, OrderClient
from bxsim.exchange.storage.journal import DataError
from bxsim.protocol import otto, soup
from tests.support import told
from tests.support.commands import bxsim
from tests.support.data_folders import contents
from tests.support.in_process import Venue
from tests.support.otto_messages import accepted, buy, cancelled
from tests.support.small_venue import (
    ABC,
    CALL,
    LOOSE,
    MARKET_MAKERS,
    PUT,
    SMALL,
    XYZ_PUT,
    at,
    small_config,
)
from tests.support.sqf_messages import block, quote

NEW_CALL = "NEW270115C00020000"
NEW_CLASS = {"symbol": "NEW", "price": "20", "series": [NEW_CALL], "lmm": "MM9"}
XYZ_CLASS, ABC_CLASS = SMALL["classes"]
MAKER, BROKER, OTHER = SMALL["logins"]
BROKERS = SMALL["participants"][4:]
LASTING = buy(1, 5, "1.00", routing="N", tif="G")


def makers_in(*symbols):
    return [{"id": name, "market_maker": list(symbols), "risk": LOOSE} for name in MARKET_MAKERS]


def said(logged, words):
    return [each.get("added") or each.get("changes") for each in logged if words in each["event"]]


async def sizes(venue, series=CALL):
    return [each["size"] for each in (await venue.call("GET", f"/api/books/{series}"))["bids"]]


async def test_what_is_new_is_there_at_once(any_site, logged):
    venue = await any_site.start()
    broker = await venue.connect("otto")
    await broker.ask(LASTING)
    await venue.call("POST", "/api/classes/ABC/halt")
    await broker.heard()

    venue = await any_site.restart(
        classes=[NEW_CLASS, XYZ_CLASS, ABC_CLASS],
        away_markets=[*SMALL["away_markets"], {"name": "BOX"}],
        participants=[
            *makers_in("*"),
            {"id": "MM9", "market_maker": "*", "risk": LOOSE},
            *BROKERS,
            {"id": "BRK3"},
        ],
        logins=[
            {"username": "THIRD", "password": "secret", "participants": ["BRK3"]},
            {**MAKER, "participants": [*MARKET_MAKERS, "MM9"]},
            BROKER,
            OTHER,
        ],
    )
    assert said(logged, "new entries") == [
        ["classes.NEW", "away_markets.BOX", "participants.MM9", "participants.BRK3", "logins.THIRD"]
    ]
    assert said(logged, "next session") == []
    resumed = await venue.connect("otto", sequence=broker.sequence, session=broker.accepted.session)
    assert [(each.product_id, each.instrument_id) for each in await resumed.heard()] == [(3, 4)]
    greeting = await told.messages(venue, "otto", "THIRD", otto.decode)
    states = [getattr(each, "event_code", "") or getattr(each, "trading_state", "") for each in greeting]
    assert states == ["O", "", "", "", "S", "Q", "H", ""]
    assert [each.instrument_id for each in greeting if type(each) is otto.InstrumentDirectory] == [1, 2, 3, 4]

    maker = await venue.connect("sqf", "MAKER")
    for badge, series in (("MM1", 4), ("MM9", 4), ("MM9", XYZ_PUT)):
        (reply,) = await maker.ask(block(quote((5, "1.00"), series=series), badge=badge))
        assert reply.valid_count == 1
    await venue.call("PUT", f"/api/away/BOX/{CALL}", {"bid": "0.90", "bid_size": 1})
    async with OrderClient(Address(**venue.ports), "THIRD", "secret", participant="BRK3") as third:
        for series in (CALL, NEW_CALL):
            await (await third.sell(series, 2, "1.00")).wait()
    buyers = [
        each["participant"]
        for each in await venue.call("GET", "/api/reports/trades")
        if each["side"] == "buy"
    ]
    assert buyers == ["BRK1", "MM9"]  # the LMM takes a small order

    venue = await any_site.restart()
    assert len(said(logged, "new entries")) == 1
    await venue.advance(days=1)
    assert await sizes(venue) == [3]
    assert (await venue.call("GET", "/api/appointments"))["appointments"]["NEW"]["lmm"] == "MM9"
    assert bxsim("replay", any_site.data).exit_code == 0
    assert "THIRD otto NewOrder" in bxsim("decode", any_site.data).output


async def test_other_changes_apply_from_the_next_session(any_site, logged):
    await (await (await any_site.start()).connect("otto")).ask(LASTING)
    changed = {
        **XYZ_CLASS,
        "algorithm": "pro_rata",
        "lmm": "MM2",
        "price": "90",
        "series": [CALL, PUT, "XYZ270115C00090000"],
    }
    venue = await any_site.restart(venue={"route_timer_ms": 300}, classes=[changed, ABC_CLASS])
    assert said(logged, "next session") == [
        [
            "venue.route_timer_ms was 200 and is now 300",
            "classes.XYZ.price was 100.00 and is now 90.00",
            "classes.XYZ.algorithm was price_time and is now pro_rata",
            "classes.XYZ.lmm was LMM1 and is now MM2",
            "classes.XYZ.series has changed",
        ]
    ]

    async def settings():
        first = (await venue.call("GET", "/api/venue"))["classes"][0]
        return (
            first["algorithm"],
            first["lmm"],
            first["series"],
            (await venue.call("GET", "/api/classes/XYZ"))["price"],
        )

    assert await settings() == ("price_time", "LMM1", 2, "100.00")
    venue = await any_site.restart()
    await venue.advance(days=1)
    assert await settings() == ("pro_rata", "MM2", 3, "90.00")
    assert await sizes(venue) == [5]


async def test_a_removed_login_is_refused_at_once_and_its_orders_are_cancelled(any_site):
    await (await (await any_site.start()).connect("otto")).ask(LASTING)
    venue = await any_site.restart(logins=[MAKER, OTHER])
    wire = await venue.open("otto")
    wire.writer.write(soup.packet(soup.LOGIN_REQUEST, soup.LoginRequest("BROKER", "secret").encode()))
    assert await wire.until_closed() == [soup.LOGIN_REJECTED + soup.NOT_AUTHORIZED]
    assert await sizes(venue) == []

    venue = await any_site.restart(logins=SMALL["logins"])
    assert (await told.messages(venue, "otto", "BROKER", otto.decode))[-1] == cancelled(LASTING, "S")


@pytest.mark.parametrize(
    ("tables", "terms"),
    [
        ({"classes": [XYZ_CLASS], "participants": [*makers_in("XYZ"), *BROKERS]}, {"series": ABC}),
        ({"classes": [{**XYZ_CLASS, "series": [CALL]}, ABC_CLASS]}, {"series": XYZ_PUT}),
        ({"logins": [{**MAKER, "participants": ["LMM1"]}, BROKER, OTHER]}, {}),
        ({"participants": [makers_in("*")[0], *makers_in("ABC")[1:], *BROKERS]}, {"capacity": "M"}),
    ],
    ids=["class", "series", "participant", "registration"],
)
async def test_orders_of_what_was_removed_are_cancelled_with_a_message(site, tables, terms):
    venue = await site.start()
    await (await venue.connect("otto")).ask(LASTING)
    wire = await venue.connect("otto", "MAKER")
    first, second = (buy(each, 7, "0.90", "MM1", routing="N", tif="G", **terms) for each in (2, 3))
    await wire.ask(first)

    venue = await site.restart(**tables)
    wire = await venue.connect("otto", "MAKER", sequence=wire.sequence)
    assert await wire.ask(second) == [cancelled(first, "S"), accepted(second)]
    story = await venue.call("GET", "/api/orders/2/explain?login=MAKER")
    assert story["steps"][-1]["text"].endswith("was taken out of the config")
    await venue.advance(to="16:01:00")
    assert cancelled(second, "S", at("16:00")) in await wire.heard()
    await venue.advance(days=1)
    assert await sizes(venue) == [5]
    assert (await venue.call("GET", "/api/orders?login=MAKER"))["count"] == 0


async def test_a_forgotten_or_mistaken_config_cancels_nothing(site):
    await (await (await site.start()).connect("otto")).ask(LASTING)
    await site.stop()
    before = contents(site.data)
    with pytest.raises(DataError, match="give it with --config"):
        await Venue(small_config(), builtin=True, data=site.data).__aenter__()
    logins = [{"username": "ELSE", "password": "secret"}]
    with pytest.raises(DataError, match="is another venue's"):
        await site.start(classes=[{**NEW_CLASS, "lmm": "MM1"}], participants=makers_in("*"), logins=logins)
    assert contents(site.data) == before
