"""The bots against a venue, a step at a time."""

import asyncio
from decimal import Decimal

import pytest
from msgspec.structs import replace

from bxsim.clients import OrderClient, QuoteClient
from bxsim.clients.bots.brokers import MOST_OPEN
from bxsim.clients.bots.running import Bots
from bxsim.exchange.config import BotsConfig, builtin_config
from bxsim.protocol import sqf
from bxsim.protocol.symbols import OptionSymbol
from bxsim.protocol.values import Liquidity
from tests.support.small_venue import CALL, small_config

NEAR = "BLIMP270115C00012000"
SERIES = 192  # of BLIMP


async def test_the_first_step_quotes_every_live_series_and_the_second_trades_in_every_class(start_sandbox):
    sandbox = await start_sandbox(config=(config := builtin_config()))
    await sandbox.step()
    prices = {name: Decimal(await sandbox.price(name)) for name in config.bots.live_classes}
    markets = await sandbox.markets()
    assert len(markets) >= 1000
    for symbol, best in markets.items():
        series = OptionSymbol.parse(symbol)
        if series.root == "XYZ":
            assert (best.bid, best.ask) == (None, None)
            continue
        price = prices[series.root]
        worth_now, most = (
            (price - series.strike, price) if series.right == "C" else (series.strike - price, series.strike)
        )
        if best.bid is None:
            assert worth_now < 0 and best.ask == Decimal(
                "0.05" if series.root in ("CENTS", "DYNMO") else "0.01"
            )
            continue
        assert 0 < best.bid < best.ask <= best.bid + 5, symbol
        assert worth_now < best.ask and best.bid < most, symbol
    assert markets["ACME261224C00055000"].bid is None and markets["ACME261224C00048500"].bid
    assert await sandbox.trades() == []  # the bots' first quotes do not cross
    await sandbox.step()
    traded = {each["series"] for each in await sandbox.trades()}
    assert {each[:-15] for each in traded} == set(prices)
    assert {"ACME261224C00048500", NEAR} <= traded  # at the money, where the console opens


async def test_the_quiet_class_is_left_to_the_user(start_sandbox):
    sandbox = await start_sandbox("BLIMP", pace="fast")
    async with QuoteClient(sandbox.address) as maker, OrderClient(sandbox.address) as broker:
        await maker.quote(CALL, bid="1.00", bid_size=10, ask="1.10", ask_size=10)
        await sandbox.step(5)
        order = await (await broker.buy(CALL, 4, "1.10")).wait()
    assert [(fill.quantity, str(fill.price)) for fill in order.fills] == [(4, "1.10")]
    book = await sandbox.control.book(CALL)
    assert (book["bbo"]["bid_size"], book["bbo"]["ask_size"]) == (10, 6)
    assert book["abbo"] == {"bid": None, "ask": None} and await sandbox.price("XYZ") == "100.00"


async def test_customers_route_and_their_open_orders_are_bounded(start_sandbox):
    sandbox = await start_sandbox("BLIMP", pace="fast")
    await sandbox.step(50)
    async with OrderClient(sandbox.address, "botbrk", "botbrk", participant="BBRK", replay=True) as mirror:
        heard = mirror.take()
        assert 0 < len(mirror.open_orders) <= MOST_OPEN
    kinds = {getattr(each, "liquidity", None) for each in heard}
    assert {Liquidity.MAKER, Liquidity.TAKER, Liquidity.ROUTED_OUT} <= kinds
    assert "U" in {getattr(each, "cancel_reason", None) for each in heard}
    assert await sandbox.price("BLIMP") != "12.40"


async def test_a_seed_gives_its_own_market(start_sandbox):
    async def market(seed):
        sandbox = await start_sandbox("BLIMP", pace="fast", bots={"seed": seed, "order_logins": []})
        await sandbox.step(10)
        return await sandbox.price("BLIMP"), await sandbox.markets()

    assert await market(5) == await market(5) != await market(6)


async def test_an_underlying_stays_near_its_price(start_sandbox):
    sandbox = await start_sandbox("BLIMP", bots={"quote_logins": [], "order_logins": []}, away_markets=[])
    wild = replace(sandbox.plan, pace=replace(sandbox.plan.pace, speed=100_000))
    prices = []
    async with Bots(wild, pytest.fail) as bots:
        for _ in range(40):
            await bots.step()
            prices.append(Decimal(await sandbox.price("BLIMP")))
    assert (min(prices), max(prices)) == (Decimal("11.16"), Decimal("13.64"))


async def test_a_halt_stops_them_and_they_quote_again_after_it(start_sandbox):
    sandbox = await start_sandbox("BLIMP")
    await sandbox.step(2)
    await sandbox.control.halt("BLIMP")
    before = await sandbox.price("BLIMP"), await sandbox.trades()
    await sandbox.step(5)
    assert (await sandbox.price("BLIMP"), await sandbox.trades()) == before
    assert await sandbox.standing("BLMM") == (None, 0)
    await sandbox.control.resume("BLIMP")
    await sandbox.step()
    assert await sandbox.unquoted() == []


async def test_a_purged_market_maker_stays_out_for_a_while_and_reenters(start_sandbox):
    sandbox = await start_sandbox("BLIMP", bots={"order_logins": []})
    await sandbox.step()
    await sandbox.control.call("POST", "/api/participants/BLMM/purge")
    await sandbox.step(3)
    assert await sandbox.standing("BLMM") == ("reentry_required", 0)
    await sandbox.step()
    assert await sandbox.standing("BLMM") == (None, SERIES)


async def test_after_a_multi_trigger_they_ask_staff_for_reentry(start_sandbox):
    group = [{"members": ["BMM1", "BMM2"], "triggers": 1, "interval_ms": 1000}]
    sandbox = await start_sandbox("BLIMP", bots={"order_logins": []}, multi_triggers=group)
    await sandbox.step()
    async with QuoteClient(sandbox.address, "botmm", "botmm") as mirror, OrderClient(sandbox.address) as user:
        await mirror.set_risk("BLIMP", interval_ms=1000, volume=1, participant="BMM2")
        last = (await sandbox.control.book(NEAR))["asks"][-1]["limit"]
        await user.buy(NEAR, 500, last, tif="ioc", iso=True)
        await sandbox.step()
        assert await sandbox.standing("BMM1") == ("staff_reentry_required", 0)
        await sandbox.step(3)
        assert (await mirror.receive(sqf.Reentered)).reentry_scope == sqf.ReentryScope.STAFF
    assert [await sandbox.standing(each) for each in ("BMM1", "BMM2")] == [(None, SERIES)] * 2


async def test_they_follow_a_move_by_staff_into_new_series_without_trading_with_each_other(start_sandbox):
    sandbox = await start_sandbox("BLIMP", bots={"order_logins": []})
    await sandbox.step()
    moved = await sandbox.control.call("PUT", "/api/classes/BLIMP/underlying", {"price": "19.00"})
    await sandbox.step(2)
    markets = await sandbox.markets()
    assert moved["listed"] and set(moved["listed"]) <= markets.keys()
    assert await sandbox.unquoted() == [] and await sandbox.trades() == []
    assert markets[NEAR].bid < 7 < markets[NEAR].ask
    assert abs(Decimal(await sandbox.price("BLIMP")) - 19) < Decimal("0.05")


async def test_they_follow_delistings_and_a_corporate_action(start_sandbox):
    sandbox = await start_sandbox("BLIMP")
    await sandbox.step(2)
    assert (await sandbox.control.call("POST", "/api/classes/BLIMP/review"))["delisted"]
    await sandbox.step(2)
    before = (await sandbox.markets())[NEAR]
    await sandbox.control.call("POST", "/api/classes/BLIMP/adjust", {"contract_size": 200, "price": "6.20"})
    await sandbox.step(2)
    assert await sandbox.unquoted() == []
    after = (await sandbox.markets())["BLIM1270115C00012000"]  # two for one leaves its worth as it was
    assert after.bid < before.ask and before.bid < after.ask


async def test_they_go_through_the_close_the_night_an_expiration_and_a_reset(start_sandbox):
    sandbox = await start_sandbox("BLIMP", venue={"date": "2027-01-15", "start": "15:59:57"})
    await sandbox.step(2)
    assert NEAR in await sandbox.markets() and await sandbox.unquoted() == []
    await sandbox.step(2)
    for moment in ("17:32:00", "2027-01-19T03:00:00", "09:00:00"):
        await sandbox.control.call("POST", "/api/clock/advance", {"to": moment})
        await sandbox.step()
    assert NEAR not in await sandbox.markets() and await sandbox.unquoted() == []
    assert await sandbox.trades() == []
    await sandbox.control.call("POST", "/api/clock/advance", {"to": "09:30:00"})
    await sandbox.step()
    assert await sandbox.trades()

    await sandbox.control.reset()
    await sandbox.step(2)
    assert NEAR in await sandbox.markets() and await sandbox.unquoted() == []
    assert await sandbox.trades()


async def test_a_reset_in_the_middle_of_a_step_is_no_trouble(start_sandbox):
    sandbox = await start_sandbox("BLIMP", pace="fast")

    async def reset_after(calls):
        for _ in range(calls):
            await sandbox.control.health()
        await sandbox.control.reset()

    for calls in (0, 1, 2, 3, 5, 8, 13, 21):
        await sandbox.step()
        await asyncio.gather(sandbox.step(), reset_after(calls))
    await sandbox.step(2)
    assert (await sandbox.standing("BLMM"))[1] == SERIES


async def test_a_bot_whose_connection_is_cut_logs_in_again(start_sandbox):
    sandbox = await start_sandbox("BLIMP")
    await sandbox.step()
    await sandbox.control.call("POST", "/api/logins/botlmm/cut")
    assert await sandbox.standing("BLMM") == (None, 0)
    await sandbox.step()
    assert await sandbox.standing("BLMM") == (None, SERIES)


async def test_they_take_up_a_day_from_its_data_folder(start_sandbox, tmp_path):
    first = await start_sandbox("BLIMP", data=tmp_path)
    await first.step(3)
    await first.control.call("PUT", "/api/classes/BLIMP/underlying", {"price": "16.00"})
    await first.control.call("POST", "/api/participants/BLMM/purge")
    traded = await first.trades()
    await first.aclose()

    second = await start_sandbox("BLIMP", data=tmp_path)
    await second.step(2)
    assert await second.unquoted() == [] and (await second.standing("BLMM"))[0] is None
    assert abs(Decimal(await second.price("BLIMP")) - 16) < Decimal("0.05")
    assert len(await second.trades()) > len(traded)


async def test_the_kill_switch_stops_the_customers_until_it_is_released(start_sandbox):
    sandbox = await start_sandbox("BLIMP", pace="fast")
    await sandbox.step(2)
    async with OrderClient(sandbox.address, "botbrk", "botbrk") as mirror:
        await mirror.kill_switch()
    traded = await sandbox.trades()
    await sandbox.step(2)
    assert await sandbox.trades() == traded
    await sandbox.control.call("POST", "/api/participants/BBRK/release")
    await sandbox.step()
    assert len(await sandbox.trades()) > len(traded)


async def test_a_bot_that_cannot_log_in_is_named_once_and_the_others_go_on(start_sandbox):
    sandbox = await start_sandbox("BLIMP")
    plan, said = sandbox.plan, []
    locked_out = replace(plan, brokers=[replace(plan.brokers[0], password="wrong")])
    async with Bots(locked_out, lambda bot, cause: said.append((bot, "not authorized" in cause))) as bots:
        for _ in range(3):
            await bots.step()
        assert await sandbox.unquoted() == []
    assert said == [("broker BBRK", True)]


async def test_with_no_logins_they_quote_only_the_away_markets(start_sandbox):
    sandbox = await start_sandbox(config=(config := small_config()))
    assert config.bots == BotsConfig(pace="off")
    await sandbox.step()
    book = await sandbox.control.book(CALL)
    assert book["bids"] == book["asks"] == []
    assert all(0 < Decimal(each["bid"]) < Decimal(each["ask"]) for each in book["away"].values())
