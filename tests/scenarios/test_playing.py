"""What passes and what fails, over real sockets."""

import pytest

from bxsim.clients.scenarios.comparing import compare_reply

TRADE = """
steps:
  - order: S1 = BRK2 sell 3 CALL at 1.10
  - order: S2 = BRK2 sell 3 CALL at 1.11
  - order: B = BRK1 buy 5 CALL at 1.11
    expect: [{}]
"""
SELLS = "S1 sold 3 at 1.10, S2 sold 2 at 1.11"
BUYS = "B bought 3 at 1.10, B bought 2 at 1.11"


def differences(failure):
    return [tuple(filter(None, map(str.strip, row[1:].split("   ")))) for row in failure if row[0] == "!"]


async def test_a_failure_shows_the_step_its_line_and_both_columns(play):
    assert await play(
        TRADE.format("B bought 3 at 1.10, B bought 2 at 1.10, S1 sold 3 at 1.1, S1 cancelled")
    ) == [
        "a.yaml, line 6: order: B = BRK1 buy 5 CALL at 1.11",
        "  expected             actual",
        "  B accepted           B accepted",
        "  B bought 3 at 1.10   B bought 3 at 1.10 taker",
        "! B bought 2 at 1.10   B bought 2 at 1.11 taker",
        "  S1 sold 3 at 1.1     S1 sold 3 at 1.10 maker",
        "! S1 cancelled         nothing",
        "! nothing              S2 sold 2 at 1.11 maker",
    ]


async def test_order_counts_only_within_a_subject(play):
    assert await play(TRADE.format(f"B accepted, {BUYS}, {SELLS}")) == []
    assert await play(TRADE.format(f"S2 sold 2 at 1.11, {BUYS}, S1 sold 3 at 1.10")) == []
    assert differences(await play(TRADE.format(f"{SELLS}, B bought 2 at 1.11, B bought 3 at 1.10"))) == [
        ("nothing", "B bought 3 at 1.10 taker"),
        ("B bought 3 at 1.10", "nothing"),
    ]


async def test_a_detail_is_checked_if_it_is_written(play):
    assert differences(await play(TRADE.format(f"{SELLS}, {BUYS} maker"))) == [
        ("B bought 2 at 1.11 maker", "B bought 2 at 1.11 taker")
    ]


@pytest.mark.parametrize(
    ("steps", "difference"),
    [
        ("order: B = BRK1 buy 0 CALL at 1", ("B accepted", "B rejected invalid_quantity")),
        ("quote: BRK1 CALL 1@1 x none", ("BRK1 accepted", "BRK1 rejected not_permitted")),
        ("{sweep: W = MM1 buy 1 CALL at 1, expect: W rejected}", ("W rejected", "W accepted")),
        ("quote: MM3 CALL 1@1 x none, halt: XYZ", ("nothing", "MM3 purged XYZ system")),
        ("watch: bbo, order: B = BRK1 buy 1 PUT at 2", ("nothing", "PUT bbo 1@2.00 x none firm")),
        ("watch: depth, order: B = BRK1 buy 1 PUT at 2", ("nothing", "PUT depth buy 1 at 2.00")),
        ("kill_switch: BRK1", ("nothing", "BRK1 killed")),
        ("order: B = BRK1 buy 1 PUT at 2, advance: 3 days", ("nothing", "B cancelled supervisory")),
        ("staff: release BRK1", ("status 200", "status 409: id: no kill switch is in effect for BRK1")),
        ("{call: GET /api/clock, status: 409}", ("status 409", "status 200")),
        ("{call: GET /api/clock, reply: {date: 2026-12-22}}", ("reply.date: 2026-12-22", "2026-12-21")),
    ],
)
async def test_what_was_not_expected_fails(play, steps, difference):
    assert differences(await play(f"steps: [{steps}]"))[0] == difference


async def test_a_copy_to_another_login_must_be_expected(play):
    failure = await play("""
        venue: {logins: [{username: SPARE, participants: MM1}]}
        steps:
          - purge: MM1
            expect: MM1 purged XYZ
        """)
    assert differences(failure) == [("nothing", "MM1 purged XYZ user to SPARE")]


async def test_lines_follow_the_venue_through_days_and_a_reset(play):
    assert not await play("""
        steps:
          - order: G = BRK1 buy 5 PUT at 1.00 gtc
          - disconnect: BRK1
          - advance: 2 days
          - watch: bbo
          - sweep: W = MM1 sell 2 PUT at 1.00
            expect: [W sold 2 at 1.00, PUT bbo 3@1.00 x none]
          - connect: BRK1
            expect: G bought 2 at 1.00
          - replace: H = G for 4 at 1.00
            expect: [H replaces G leaving 2, PUT bbo 2@1.00 x none]
          - call: POST /api/reset
          - quote: MM1 PUT none x 1@1.00
            expect: PUT bbo none x 1@1.00
        """)


async def test_yamls_habits_mean_what_the_writer_meant(play):
    assert not await play("""
        venue:
          start: 09:29:00
          classes:
            - {symbol: NO, price: 1.10, late_close: no, series: NO270115C00002500}
            - {symbol: NULL, price: 10, series: NULL270115C00002500}
            - {symbol: XYZ, lmm: null}
          participants: [{id: 007, market_maker: NO, risk: {interval_ms: 0100, volume: 010}}, {id: 7}]
        steps:
          - order: 010 = 007 buy 1 NO270115C00002500 at 1.10
          - order: ON = 7 buy 1 NULL270115C00002500 at 1.10
          - halt: NO
          - halt: NULL
          - cancel: 010
            expect: 010 cancelled
          - call: POST /api/participants/007/approve-lmm
          - call: PUT /api/classes/NO/lmm
            body: {participant: 007, until: 2027-01-04}
          - call: PUT /api/outage
            body: {active: YES, symbol: NO}
            reply: {outages: [NO]}
          - call: GET /api/participants/007
            reply: {kill_switch: NO, classes: [{symbol: NO, interval_ms: 100, volume_limit: 10}]}
          - call: GET /api/venue
            reply: {time: 09:29:00.000, classes: [{lmm: null}, {lmm: 007}, {symbol: NULL}]}
        """)


async def test_words_may_be_in_any_case_and_steps_may_be_aliases(play):
    assert not await play("""
        steps:
          - &requote {quote: "mm1 call 1,000 @ $1.00 X NONE"}
          - order: s=brk1 SELLS 5 xyz270115c00100000 AT .95 IOC Broker-Dealer-Firm
            expect: [S sold 5 at 1, MM1 bought 5 CALL at $1.00]
          - *requote
          - order: T = BRK1 sell 1 CALL at 2 ioc
            expect: t canceled
        """)


SAVED = "format: 1\ntitle: Café\nsteps:\n  - order: B = BRK1 buy 5 CALL at 1.10  # rests\n  - halt: XYZ\n"


@pytest.mark.parametrize(
    "content",
    [
        SAVED.encode("utf-8-sig"),
        SAVED.encode("utf-16"),
        SAVED.encode("cp1252"),
        SAVED.replace("\n", "\r\n").encode(),
        SAVED.replace(": ", ":\t").replace("\n", "\t\n").encode(),
        SAVED.replace(" ", "\xa0").encode(),
        f"---\n{SAVED}---\n".encode(),
    ],
    ids=["bom", "utf-16", "cp1252", "crlf", "tabs", "no-break spaces", "document marks"],
)
def test_files_as_people_save_them(stage, content):
    scenario = stage(content).scenario
    assert (scenario.title, [str(step) for step in scenario.steps]) == (
        "Café",
        ["order: B = BRK1 buy 5 CALL at 1.10", "halt: XYZ"],
    )


@pytest.mark.parametrize(
    ("expected", "agreeing", "differing"),
    [
        ("1.1", ["1.10", 1.1], ["1.11", "11", None, ["1.1"]]),
        ("007", ["007", 7], ["7"]),
        ("no", [False, "no"], [True, 0, None]),
        (None, [None], ["", False, []]),
        ("a...c", ["ac", "abbc"], ["abcd", "bac", "a"]),
        ("...", ["", 5, None, True, [1], {"a": 1}], []),
        ([], [[]], [[1], None]),
        (["1", "2"], [[1, 2]], [[2, 1], [1], [1, 2, 3]]),
        (["...", "2", "3", "..."], [[2, 3], [2, 2, 3, 4]], [[2, 4, 3], [3, 2], []]),
        (["1", "...", "1"], [[1, 1], [1, 5, 1]], [[1], [1, 1, 2], [2, 1, 1]]),
        ({"a": {"b": "1"}}, [{"a": {"b": 1, "c": 2}, "d": 3}], [{"a": {}}, {"a": 1}, {}, []]),
    ],
)
def test_replies(expected, agreeing, differing):
    def agrees(actual):
        return all(row.agrees for row in compare_reply(expected, actual))

    assert list(filter(agrees, [*agreeing, *differing])) == agreeing


@pytest.mark.parametrize("halt", ["halt: XYZ", "call: POST /api/classes/XYZ/halt"])
@pytest.mark.parametrize(("word", "fits"), [("system", True), ("staff", True), ("user", False)])
async def test_a_halts_purge_has_two_words(play, halt, word, fits):
    lines = await play(f"""
        steps:
          - quote: MM1 CALL 10@1.00 x 10@1.20
          - {halt}
            expect: MM1 purged XYZ {word}
    """)
    assert (lines == []) == fits


async def test_a_sweep_that_answers_an_exposure_has_the_same_word_as_an_order(play):
    assert not await play("""
        steps:
          - away: CBOE CALL none x 10@1.10
          - order: B = BRK1 buy 5 CALL at 1.15
          - sweep: S = MM1 sell 5 CALL at 1.10
            expect:
              - B bought 5 at 1.10 exposed_order
              - S sold 5 at 1.10 exposure_response
    """)
