"""On a random day every port tells of the same trades, and all positions sum to zero."""

import os
import random
from collections import Counter, defaultdict
from decimal import Decimal

import pytest

from bxsim.protocol import cti, otto, sqf
from tests.support import fix_wire, mixed_day, told
from tests.support.clearing import clearing_tables
from tests.support.fix_wire import FixWire
from tests.support.random_requests import Flow
from tests.support.small_venue import ABC_CALL, CALL, PUT

SERIES = {CALL: 1, PUT: 2, ABC_CALL: 3}
IN_FIX = {
    "55=XYZ|541=20270115|201=1|202=100|": 1,
    "55=XYZ|541=20270115|201=0|202=100|": 2,
    "55=ABC|541=20270115|201=1|202=50|": 3,
}
LOGINS = {"MAKER": "MAKR", "BROKER": "BRKR", "OTHER": "OTHR"}
MARKETS = {"CBOE": "C", "ISE": "I"}
LIQUIDITIES = {"maker": 1, "taker": 2, "opening": 6, "exposed": 8, "response": 9, "routed": 10}
SIGNS = {"B": 1, "S": -1}


async def play(venue, flow, rounds):
    """Gives what came on the FIX order port."""
    chance, reports = flow.random, []
    orders, quotes = await venue.connect("otto", "MAKER"), await venue.connect("sqf", "MAKER")
    broker = await FixWire.connect(venue)
    await venue.call("PATCH", "/api/away/CBOE", {"sweeps": True})
    for number in range(rounds):
        cents = chance.randint(290, 308)
        away = {"bid": f"{cents / 100:.2f}", "ask": f"{(cents + 3) / 100:.2f}", "bid_size": 5, "ask_size": 5}
        await venue.call(
            "PUT", f"/api/away/{chance.choice(list(MARKETS))}/{chance.choice([CALL, PUT])}", away
        )
        await quotes.ask(flow.sqf_request(), flow.sqf_request())
        await orders.ask(*(flow.otto_request() for _ in range(4)))
        rest = f"76={chance.choice(['DNR', 'FIND', 'SRCH'])}|439={chance.randint(1, 3)}|"
        side, series = chance.choice("BS"), chance.choice(list(IN_FIX))
        reports += await broker.ask(
            fix_wire.order(number, side, chance.randint(1, 30), flow.price(), rest, series)
        )
        await venue.advance(chance.choice([10, 100, 300]))
        if number % 20 in (12, 16):
            await venue.call("POST", f"/api/classes/XYZ/{'halt' if number % 20 == 12 else 'resume'}")
    return reports + await broker.heard()


def of_fix(report, firm):
    """Every port's execution is: firm, series, side, contracts, price, liquidity and match id."""
    series = IN_FIX[
        f"55={report[55]}|541={report[200]}{report[205]}|201={report[201]}|202={Decimal(report[202]):.0f}|"
    ]
    side = "B" if report[54] == "1" else "S"
    return (
        firm,
        series,
        side,
        int(report[32]),
        Decimal(report[31]),
        int(report[9730]),
        int(report[17].rpartition("-")[2]),
    )


def of_sqf(sent):
    """A sweep's side is the one that it takes, and SQF has its own code for a response."""
    side = sent.side if isinstance(sent, sqf.QuoteExecuted) else {"B": "S", "S": "B"}[sent.side]
    liquidity = 9 if sent.liquidity == 57 else sent.liquidity
    return sent.badge, sent.instrument_id, side, sent.contracts, sent.price, liquidity, sent.match_id


def of_cti(sides):
    """In an opening, one execution may be several trades."""
    contracts = Counter()
    for each in sides:
        contracts[each.firm, each.option_id, each.side, each.price, each.liquidity, each.match_id] += (
            each.contracts
        )
    return [(*key[:3], count, *key[3:]) for key, count in contracts.items()]


def of_report(row):
    terms = (row["side"][0].upper(), row["quantity"], Decimal(row["price"]), LIQUIDITIES[row["liquidity"]])
    return row["participant"], SERIES[row["series"]], *terms, row["match_id"]


@pytest.mark.parametrize("seed", range(int(os.environ.get("BXSIM_SEEDS", "2"))))
async def test_each_trade_agrees_on_every_port(start_venue, seed):
    flow = Flow(random.Random(seed))
    away_markets = mixed_day.TABLES["away_markets"]
    venue = await start_venue(**clearing_tables(), away_markets=away_markets, venue={"start": "09:29:59"})
    fix_reports = await play(venue, flow, 60)
    last_cross = (await venue.call("GET", "/api/reports/trades"))[-1]["cross_id"]
    for cross_id in flow.random.sample(range(1, last_cross + 1), 8):
        await venue.call("POST", f"/api/trades/{cross_id}/bust")

    rows = await venue.call("GET", "/api/reports/trades")
    firms_rows = [each for each in rows if each["participant"] not in MARKETS]
    expected = sorted(map(of_report, firms_rows))
    cross_ids = {each["match_id"]: each["cross_id"] for each in rows}
    assert {each[5] for each in expected} >= {1, 2, 6, 10}

    on_otto = [each for each in await told.messages(venue, "otto", "MAKER", otto.decode) if each.code == b"e"]
    on_sqf = [
        each
        for each in await told.messages(venue, "sqf", "MAKER", sqf.decode)
        if isinstance(each, sqf.QuoteExecuted) or getattr(each, "notification_type", "") == "E"
    ]
    on_fix = [of_fix(each, "BRK1") for each in fix_reports if each.get(150) in ("1", "2")]
    own_ports = [
        *(
            (x.firm_id, x.instrument_id, x.side, x.quantity, x.price, x.liquidity, x.match_id)
            for x in on_otto
        ),
        *map(of_sqf, on_sqf),
        *on_fix,
    ]
    assert on_otto and on_sqf and on_fix
    assert sorted(own_ports) == expected

    on_drop, on_cti = [], []
    for login, comp_id in LOGINS.items():
        drop = await FixWire.connect(venue, "drop", comp_id)
        on_drop += [each for each in await drop.ask(("2", "7=1|16=0|")) if each.get(150) in ("1", "2")]
        on_cti += await told.messages(venue, "cti", login, cti.decode)
    sides = [each for each in on_cti if isinstance(each, cti.Trade)]
    assert sorted(of_fix(each, each[109]) for each in on_drop if each[20] == "0") == expected
    assert sorted(of_cti(sides)) == expected
    assert all(cross_ids[each.match_id] == each.cross_id for each in (*on_otto, *on_sqf, *sides))
    assert all(cross_ids[int(each.get(19, each[17]))] == int(each[70]) for each in on_drop)

    busted = {each["match_id"] for each in firms_rows if each["busted"]}
    cancels = {(each.trade_id, each.side) for each in on_cti if isinstance(each, cti.CancelTrade)}
    assert {int(each[19]) for each in on_drop if each[20] == "1"} == busted
    assert cancels == {(each.trade_id, each.side) for each in sides if each.match_id in busted}
    check_clearing_trades(sides, cancels, rows)


def check_clearing_trades(sides, cancels, rows):
    by_id = defaultdict(dict)
    for each in sides:
        assert by_id[each.trade_id].setdefault(each.side, each) is each
    for trade in by_id.values():
        if len(trade) == 2:
            for own, contra in ((trade["B"], trade["S"]), (trade["S"], trade["B"])):
                assert (own.contracts, own.price) == (contra.contracts, contra.price)
                for name in ("occ_clearing_number", "give_up_number", "house", "capacity"):
                    assert getattr(own, f"contra_{name}") == getattr(contra, name)

    # The firms' positions are from CTI. The away markets' are from the report: their sweeps and their fills.
    firms, away = Counter(), Counter()
    for each in sides:
        if (each.trade_id, each.side) not in cancels:
            firms[each.option_id] += SIGNS[each.side] * each.contracts
    for row in rows:
        _, series, side, contracts, *_ = of_report(row)
        if not row["busted"] and (row["market"] or row["participant"] in MARKETS):
            away[series] += SIGNS[side] * contracts * (-1 if row["market"] else 1)
    assert [firms[series] + away[series] for series in SERIES.values()] == [0, 0, 0]
    routed = {each["match_id"]: MARKETS[each["market"]] for each in rows if each["market"]}
    assert {each.match_id: each.execution_market for each in sides if each.execution_market != " "} == routed
