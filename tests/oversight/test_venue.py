"""Appointments and reports, against a running venue."""

import asyncio
import csv
import json

import pytest

from tests.support.commands import BXSIM
from tests.support.otto_messages import buy
from tests.support.small_venue import ABC_CALL, CALL, LOOSE, PUT, SMALL
from tests.support.sqf_messages import block, purge, quote, reenter

MINUTE = 60_000
TIMES = ["quoted_seconds", "no_quote_seconds", "one_side_seconds", "too_wide_seconds", "purged_seconds"]


async def minutes(venue, participant, period="day"):
    rows = await venue.call("GET", f"/api/reports/obligations?participant={participant}&period={period}")
    return {
        (row["period"], row["class"]): (row["percent"], row["met"], [float(row[name]) / 60 for name in TIMES])
        for row in rows
    }


async def test_a_day_and_its_month(venue):
    call, put, abc = (venue.instrument_id(each) for each in (CALL, PUT, ABC_CALL))
    maker, broker = await venue.connect("sqf", "MAKER"), await venue.connect("otto")

    def two_sided(series, ask="1.10"):
        return quote((10, "1.00"), (10, ask), series)

    await venue.advance(10 * MINUTE)  # 09:40
    await maker.ask(block(two_sided(call), two_sided(put, "6.01"), two_sided(abc), badge="LMM1"))
    await venue.advance(20 * MINUTE)  # 10:00
    await maker.ask(block(two_sided(put, "6.00"), badge="LMM1"))
    await broker.ask(buy(1, 10, "1.10", series=call))
    await venue.advance(30 * MINUTE)  # 10:30
    await maker.ask(purge("XYZ", "LMM1"))
    await venue.advance(5 * MINUTE)  # 10:35
    await maker.ask(reenter("XYZ", "LMM1"), block(two_sided(call), two_sided(put), badge="LMM1"))
    await venue.call("PUT", "/api/outage", {"active": True, "symbol": "XYZ"})
    await venue.advance(25 * MINUTE)  # 11:00
    await venue.call("PUT", "/api/outage", {"active": False})
    await venue.call("POST", "/api/classes/ABC/halt")
    await venue.advance(60 * MINUTE)  # 12:00
    await venue.call("POST", "/api/classes/ABC/resume")
    await venue.advance(1 * MINUTE)
    await maker.ask(block(two_sided(abc), badge="LMM1"))
    await venue.advance(to="16:30:00")

    # XYZ is open for 365 minutes in two series, and ABC for 330 in one.
    xyz = [20 + 30 + 2 * 300, 2 * 10, 30, 20, 2 * 5]
    abc_times = [80 + 239, 10, 0, 0, 1]
    assert await minutes(venue, "LMM1") == {
        ("2026-12-21", "*"): ("91.41", True, [969, 30, 30, 20, 11]),
        ("2026-12-21", "ABC"): ("96.66", None, abc_times),
        ("2026-12-21", "XYZ"): ("89.04", None, xyz),
    }
    assert (await minutes(venue, "MM1"))["2026-12-21", "*"] == ("0.00", False, [0, 1060, 0, 0, 0])

    await venue.advance(to="2026-12-22T09:40:00")
    assert (await minutes(venue, "LMM1", "month"))["2026-12", "*"] == ("88.89", False, [969, 60, 30, 20, 11])


async def test_staff_widen_a_class_and_announce_an_opening_multiplier(venue):
    maker = await venue.connect("sqf", "MAKER")
    await maker.ask(block(quote((1, "1.00"), (1, "9.00")), badge="LMM1"))
    await venue.advance(MINUTE)
    await venue.call("PATCH", "/api/classes/XYZ/width", {"legal_width": "8.00", "opening_multiplier": 3})
    await venue.advance(2 * MINUTE)
    assert [(each.code, each.underlying, each.multiplier) for each in await maker.heard()] == [
        (b"AM", "XYZ", 3)
    ]
    assert (await minutes(venue, "LMM1"))["2026-12-21", "XYZ"][2] == [2, 3, 0, 1, 0]


async def lmms(venue):
    return {each["symbol"]: each["lmm"] for each in (await venue.call("GET", "/api/venue"))["classes"]}


@pytest.mark.parametrize(
    ("method", "path", "body", "paragraph"),
    [
        ("POST", "/api/participants/BRK1/approve-lmm", None, "13.A(a)"),
        ("PUT", "/api/classes/XYZ/lmm", {"participant": "MM1", "until": "2027-06-30"}, "13.A(a)"),
        ("PUT", "/api/classes/XYZ/lmm", {"participant": "LMM1", "until": "2026-12-18"}, "13.D"),
        ("POST", "/api/classes/XYZ/lmm/transfer", {"participant": "MM1"}, "13.D"),
        ("POST", "/api/classes/XYZ/lmm/transfer", {"participant": "BRK1"}, "13.A(a)"),
        ("POST", "/api/classes/XYZ/lmm/withdraw", {"effective": "2026-12-21"}, "13.B(e)"),
    ],
)
async def test_a_refusal_names_its_rule(venue, method, path, body, paragraph):
    before = await venue.call("GET", "/api/appointments")
    status, answer = await venue.request(method, path, body)
    assert (status, answer["error"].endswith(f"(Chapter VII Sec. {paragraph})")) == (409, True)
    assert await venue.call("GET", "/api/appointments") == before


async def test_a_transfer_moves_the_entitlement_and_small_orders_are_reviewed(venue):
    maker, broker = await venue.connect("sqf", "MAKER"), await venue.connect("otto")
    await maker.ask(*(block(quote(ask=(50, "1.10")), badge=badge) for badge in ("LMM1", "MM1")))
    await venue.call("POST", "/api/participants/MM1/approve-lmm")
    await venue.call("POST", "/api/classes/XYZ/lmm/transfer", {"participant": "MM1"})
    await broker.ask(buy(1, 5, "1.10"), buy(2, 10, "1.10"), buy(3, 4, "1.10"))
    fills = [(each.badge, each.contracts) for each in await maker.heard()]
    assert fills == [("MM1", 5), ("MM1", 5), ("LMM1", 5), ("MM1", 4)]

    await venue.call("POST", "/api/trades/3/bust")
    await venue.advance(days=1)
    assert await venue.call("GET", "/api/reports/small-orders") == [
        {
            "quarter": "2026-Q4",
            "contracts": 15,
            "small_orders_to_lmms": 5,
            "percent": "33.34",
            "limit": 40,
            "met": True,
        }
    ]
    assert await lmms(venue) == {"XYZ": "MM1", "ABC": "LMM1"}


async def test_a_withdrawal_and_a_term_end_on_their_days(venue):
    await venue.call("POST", "/api/classes/XYZ/lmm/withdraw")
    await venue.call("PUT", "/api/classes/ABC/lmm", {"participant": "LMM1", "until": "2026-12-22"})
    seen = [await lmms(venue)]
    for _ in range(2):
        await venue.advance(days=1)
        seen.append(await lmms(venue))
    assert seen == [{"XYZ": "LMM1", "ABC": "LMM1"}, {"XYZ": None, "ABC": "LMM1"}, {"XYZ": None, "ABC": None}]


async def test_a_related_class_goes_to_the_existing_lmm(start_venue):
    xyz, abc = SMALL["classes"]
    venue = await start_venue(
        classes=[xyz, {**abc, "lmm": None, "related_to": "XYZ"}],
        participants=[{"id": "LMM1", "market_maker": ["XYZ"], "risk": LOOSE}],
        logins=[],
    )
    assert await lmms(venue) == {"XYZ": "LMM1", "ABC": "LMM1"}
    for symbol in ("XYZ", "ABC"):
        await venue.call("POST", f"/api/classes/{symbol}/lmm/withdraw")
    await venue.advance(days=1)
    await venue.call("PUT", "/api/classes/XYZ/lmm", {"participant": "LMM1", "until": "2027-06-30"})
    assert await lmms(venue) == {"XYZ": "LMM1", "ABC": "LMM1"}


async def test_an_lmm_that_a_related_class_has_gained_stays_registered_in_it(start_venue):
    xyz, abc = SMALL["classes"]
    venue = await start_venue(
        classes=[{**xyz, "lmm": None}, {**abc, "lmm": None, "related_to": "XYZ"}],
        participants=[{"id": "LMM1", "market_maker": ["XYZ"], "risk": LOOSE, "approved_lmm": True}],
        logins=[{"username": "MAKER", "password": "secret", "participants": ["LMM1"]}],
    )
    maker = await venue.connect("sqf", "MAKER")
    await venue.advance(5000)
    await venue.call("PUT", "/api/classes/XYZ/lmm", {"participant": "LMM1", "until": "2026-12-21"})
    permissions = [each for each in await maker.heard() if hasattr(each, "permitted")]
    assert [(each.underlying, each.permitted) for each in permissions] == [("ABC", "Y")]
    for days, role in (0, "lmm"), (1, "market_maker"):
        await venue.advance(days=days)
        await venue.advance(10_000)
        rows = await venue.call("GET", "/api/reports/obligations")
        (row,) = (each for each in rows if (each["class"], each["period"]) == ("ABC", f"2026-12-{21 + days}"))
        assert (row["role"], float(row["open_seconds"])) == (role, 10 + 5 * days + 10 * days)


async def bxsim_report(venue, *arguments):
    command = [
        *BXSIM,
        "report",
        *arguments,
        "--port",
        str(venue.ports["http"]),
    ]
    process = await asyncio.create_subprocess_exec(*command, "--token", venue.token, stdout=-1, stderr=-1)
    out, err = await process.communicate()
    return process.returncode, out.decode() + err.decode()


async def test_the_trades_report_in_each_format(venue):
    maker, broker = await venue.connect("sqf", "MAKER"), await venue.connect("otto")
    await maker.ask(block(quote(ask=(10, "1.10"))))
    await broker.ask(buy("=1+1", 6, "1.10"))
    table, as_csv, as_json, unknown = await asyncio.gather(
        *(bxsim_report(venue, "trades", "--format", form) for form in ("table", "csv", "json")),
        bxsim_report(venue, "trades", "--participant", "NONE"),
    )
    common = ["09:30:00.000000000", "1"]
    assert list(csv.reader(as_csv[1].splitlines()))[1:] == [
        [*common, "1", CALL, "MM1", "sell", "6", "1.10", "market_maker", "maker", "", "", "", "",
         "Sec. 10(1)(A)", "no"],
        [*common, "2", CALL, "BRK1", "buy", "6", "1.10", "public_customer", "taker", "", "1", "'=1+1", "",
         "Sec. 10(1)(A)", "no"],
    ]  # fmt: skip
    assert [(row["price"], row["cl_ord_id"]) for row in json.loads(as_json[1])] == [
        ("1.10", None),
        ("1.10", "=1+1"),
    ]
    assert [line.split()[4] for line in table[1].splitlines()] == ["participant", "MM1", "BRK1"]
    assert (unknown[0], "there is no participant 'NONE'" in unknown[1]) == (1, True)
