"""An imported venue as it runs: its first quotes, its roots and underlyings, and its bots."""

from decimal import Decimal
from pathlib import Path

import pytest

from bxsim.clients import Address, FeedClient, OrderClient, QuoteClient
from bxsim.clients.bots.running import Bots
from bxsim.exchange.cli.bots import address_of, plan_for
from bxsim.exchange.config import ConfigError, load_config
from tests.support.in_process import Venue

CHAIN = (Path(__file__).parents[2] / "examples" / "chain.csv").read_text()
CALL, WORTHLESS = "XYZ270115C00100000", "XYZ270115P00080000"
SHARE_CLASS = """\
underlying,spot,date,symbol,bid,ask
BIG.B,400,2026-12-21,BIGB270115C00400000,9.10,9.50
BIG.B,400,2026-12-21,BIGBW270108C00400000,7.10,7.50
"""


async def away(venue, series=CALL):
    quote = (await venue.call("GET", f"/api/books/{series}"))["away"].get("AWAY", {})
    return [quote.get(each) for each in ("bid", "bid_size", "ask", "ask_size")]


async def test_the_quotes_are_there_at_each_fresh_start_and_not_again_after_a_restart(imported, tmp_path):
    config, first = imported(CHAIN), ["3.55", 10, "3.65", 10]
    async with Venue(config, data=tmp_path / "data") as venue:
        assert await away(venue) == first
        async with OrderClient(Address(**venue.ports)) as broker:
            order = await broker.buy(CALL, 4, "3.65", routing="seek")
            await venue.advance(200)
            assert [(each.quantity, str(each.price)) for each in (await order.wait()).fills] == [(4, "3.65")]
    Path("venue1/series.csv").unlink()
    async with Venue(config, data=tmp_path / "data") as venue:
        assert await away(venue) == ["3.55", 10, "3.65", 6]
        await venue.advance(days=1)
        assert await away(venue) == first
        await venue.call("PUT", "/api/classes/XYZ/underlying", {"price": "90"})
        await venue.advance(days=1)
        assert not any(await away(venue))
        await venue.call("POST", "/api/reset")
        assert await away(venue) == first


async def test_a_class_that_the_config_gains_has_its_quotes_at_once(imported, tmp_path):
    async with Venue(imported(CHAIN), data=tmp_path / "data") as venue:
        await venue.call("PUT", f"/api/away/AWAY/{CALL}", {"ask": "3.70", "ask_size": 1})
    async with Venue(imported([CHAIN, SHARE_CLASS]), data=tmp_path / "data") as venue:
        assert await away(venue, "BIGB270115C00400000") == ["9.10", 10, "9.50", 10]
        assert (await away(venue))[2:] == ["3.70", 1]


async def test_the_ports_name_the_underlying_and_one_purge_covers_its_roots(imported):
    async with Venue(imported(SHARE_CLASS)) as venue:
        address = Address(**venue.ports)
        async with QuoteClient(address) as maker, OrderClient(address) as broker, FeedClient(address) as feed:
            symbols = ["BIGB270115C00400000", "BIGBW270108C00400000"]
            for client in maker, broker, feed:
                assert [(each.symbol, each.underlying) for each in client.series] == [
                    (each, "BIG.B") for each in symbols
                ]
            for each in symbols:
                await maker.quote(each, bid="7.00", bid_size=1, ask="9.60", ask_size=1)
                await broker.buy(each, 1, "7.00")
            await maker.purge("BIG.B")
            await broker.mass_cancel(underlying="BIG.B")
            assert [(await venue.call("GET", f"/api/books/{each}"))["bids"] for each in symbols] == [[], []]
        listed = (await venue.call("GET", "/api/classes/BIG.B/series"))["series"]
        assert [each["adjusted"] for each in listed] == [False, False]
        assert (await venue.request("PUT", "/api/series/BIGBW270108C00405000"))[0] == 409


@pytest.mark.parametrize("chain", [CHAIN, SHARE_CLASS], ids=["one root", "a share class"])
async def test_the_bots_start_from_each_series_own_price_and_follow_the_underlying(imported, chain):
    config = imported(chain)
    (option_class,) = config.classes
    async with Venue(config) as venue:
        address = address_of("127.0.0.1", venue.hosted.ready())

        async def markets():
            async with FeedClient(address) as feed:
                return {each.symbol: feed.best(each.symbol) for each in feed.series}

        async with Bots(plan_for(config, address, "calm"), pytest.fail) as bots:
            await bots.step()
            before = await markets()
            await venue.call(
                "PUT",
                f"/api/classes/{option_class.symbol}/underlying",
                {"price": str(option_class.price + 2)},
            )
            await bots.step()
            after = await markets()
    for quote in option_class.quotes:
        best, middle = before[quote.series], ((quote.bid or 0) + quote.ask) / 2
        if quote.series == WORTHLESS:
            assert (best.bid, best.ask) == (None, Decimal("0.01"))
        else:
            assert best.bid < middle < best.ask
            assert abs((best.bid + best.ask) / 2 - middle) <= Decimal("0.05")
            assert (after[quote.series].bid > best.bid) == (quote.series[-9] == "C")


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("3.55,10,3.65", "3.65,10,3.65", "line 6: bid: a market's bid must be below its own ask"),
        ("3.55,10", "3.55,", "line 6: bid: expected both bid and bid_size, or neither"),
        ("3.55", "3.555", "line 6: bid: expected whole cents"),
        (CALL, CALL.replace("XYZ", "XYY"), 'line 6: series: no class has the root XYY; did you mean "XYZ"?'),
        (CALL, WORTHLESS, f"line 6: series: {WORTHLESS} is already given"),
        ("volatility", "IV", 'line 1: expected each of series, bid, .* got "IV"'),
    ],
)
def test_a_mistake_in_the_file_of_series_names_its_line(imported, old, new, problem):
    imported(CHAIN)
    path = Path("venue1/series.csv")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ConfigError, match=f"series.csv, {problem}"):
        load_config(Path("venue1/venue.toml"))


def test_a_later_date_leaves_out_the_series_that_have_expired(imported, caplog):
    imported(CHAIN)
    path = Path("venue1/venue.toml")
    path.write_text(path.read_text().replace("2026-12-21", "2027-02-01"))
    assert len(load_config(path).classes[0].series) == 4
    assert "left out 8 series that expired before 2027-02-01" in caplog.text
