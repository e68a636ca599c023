"""What is reported before anything runs."""

import pytest

ORDER = "order: B = BRK1 buy 5 CALL at 1.10"


def test_every_mistake_is_reported_once_with_its_line(stage):
    assert stage("""
        venue:
          route_timer_ms: 2000
          classes:
            - symbol: XYZ
              algorithm: prorata
            - {symbol: ABC, price: 1.005, series: ABC270115C00050000}
        cite: Sec. 10
        steps:
          - order: B = BRK9 buy 5 CALL at 1.10
            expect:
              - B bought five at 1.10
              - B cancelled
          - cancel: B
          - hold: XYZ
        """).mistakes == [
        'a.yaml, line 4: route_timer_ms: expected a whole number from 1 to 1,000, got "2000": '
        "a Route Timer may not exceed one second (Chapter VI Sec. 11(a)(1))",
        'a.yaml, line 7: algorithm: expected one of "price_time", "pro_rata", got "prorata"; '
        'did you mean "pro_rata"?',
        'a.yaml, line 8: price: expected whole cents, got "1.005"',
        'a.yaml, line 9: unknown key "cite" (did you mean "cites"?)',
        'a.yaml, line 11: order: expected a participant (LMM1, MM1, MM2, MM3, BRK1, BRK2) after "=", '
        'got "BRK9" (did you mean "BRK2"?); the form is ID = PARTICIPANT SIDE QUANTITY SERIES at LIMIT '
        "[CAPACITY] [TIF] [ROUTING] [iso] [min MINIMUM] [post_only POST_ONLY]",
        'a.yaml, line 13: expect: expected a whole number after "bought", got "five"; '
        "the form is ORDER BOUGHT_OR_SOLD QUANTITY at PRICE [LIQUIDITY] [to LOGIN]",
        'a.yaml, line 16: unknown step "hold"; expected one of order, replace, cancel, mass_cancel, '
        "kill_switch, quote, sweep, purge, reentry, risk, away, away_settings, advance, halt, resume, staff, "
        "disconnect, connect, watch, call",
    ]


@pytest.mark.parametrize(
    ("steps", "problem"),
    [
        (["order: B = BRK1 buy 5 CALL at 1,10"], 'a price such as 1.05, "market" after "at", got "1,10"'),
        (["order: B = BRK1 buy 5 CALL at 1,250"], 'got "1,250"'),
        (["order: B = BRK1 buy 99999999999 CALL at 1"], "expected a whole number"),
        (["order: B = BRK1 buy 5 CALL"], 'expected "at" after "CALL", got no more'),
        ([f"{ORDER} ioc gtc"], 'got "gtc"'),
        ([f"{ORDER} search"], 'did you mean "srch"'),
        (["order: B = BRK1 buy 5 XYZ270115C00101000 at 1"], "does not list XYZ270115C00101000"),
        (["order: MM1 = BRK1 buy 5 CALL at 1"], "MM1 is a participant"),
        ([ORDER, ORDER], "the id B is already used on line 4"),
        (["cancel: B"], "expected the id of an earlier order"),
        (["replace: B = B for 5 at 1"], "a replace needs a new id"),
        (["sweep: W = MM1 buy 1 CALL at 1", "cancel: W"], "W is a sweep"),
        (["quote: MM1 CALL 1.00@10 x none"], "a size and a price such as 10@1.05"),
        (["risk: MM1 interval_ms 70000"], "up to 65,535"),
        (["away: NYSE CALL none x none"], "an away market (CBOE, ISE)"),
        (["away: CBOE CALL 1@1.10 x 1@1.10"], "bid must be below its own ask"),
        (["away: CBOE CALL 1@1.105 x none"], "whole cents"),
        (["away_settings: CBOE fill_percent 101"], "fill_percent: expected int <= 100"),
        (["advance: 200"], '"ms", "seconds", "minutes", "hours", "days" after "200"'),
        (["advance: 401 days"], "days: expected int <= 400"),
        (["advance: to 25:00"], "a time such as 16:00:00"),
        (["halt: ABC"], "a class (XYZ)"),
        (["halt:"], "expected CLASS, got nothing"),
        (["halt XYZ"], 'expected a step, such as halt: XYZ, got "halt XYZ"'),
        (["{halt: XYZ, resume: XYZ}"], 'begin each step with "- "'),
        (["{halt: XYZ, reply: 1}"], 'unknown key "reply"'),
        (["{halt: XYZ, expect: XYZ is halted}"], 'needs an earlier step "watch: states"'),
        (["disconnect: BRK1 otto", ORDER], "BRK1 is disconnected from OTTO"),
        (["connect: BRK1"], "BRK1 is already connected"),
        (["call: GET /api/venu"], 'no such path (did you mean "/api/venue"?)'),
        (["call: PUT /api/venue"], "this path takes GET, not PUT"),
        (["call: GET /api/books/{CAL}"], 'no series has the name "CAL" (did you mean "CALL"?)'),
        (["call: GET /api/reports/trades?period=year"], "period: invalid enum value"),
        (["call: PUT /api/outage"], "missing required field active"),
        (["{call: PUT /api/outage, body: {active: maybe}}"], "active: expected true or false"),
        (["{call: GET /api/venue, body: {a: b}}"], "this call takes no body"),
        (["{call: GET /api/venue, status: fine}"], "expected the status 200"),
    ],
)
def test_a_wrong_step(stage, steps, problem):
    (mistake,) = stage("steps:\n" + "".join(f"  - {step}\n" for step in steps)).mistakes
    assert mistake.startswith(f"a.yaml, line {3 + len(steps)}: ")
    assert problem in mistake


@pytest.mark.parametrize(
    ("venue", "line", "problem"),
    [
        ("start: 09:30\n  strat: 09:30", 5, 'strat: unknown key; did you mean "start"?'),
        ("start: 09:30\n  date: 2026-12-25", 5, "date: the exchange is closed on 2026-12-25"),
        ("date: 2027-02-01", 3, "series: XYZ270115C00100000 expired on 2027-01-15"),
        ("classes:\n  - symbol: ABC", 5, "price: this key is required"),
        ("classes:\n  - symbol: ABC\n    prise: 5", 6, 'prise: unknown key; did you mean "price"?'),
        ("classes: [XYZ]", 4, "classes: expected a table"),
        (
            "participants:\n  - id: MM1\n    risk: {interval_ms: 100, volume: x}",
            6,
            "volume: expected a whole",
        ),
        ("multi_triggers:\n  - {members: [BRK1], triggers: 1, interval_ms: 1}", 5, "is no market maker"),
        ("feeds: {top: {address: 127.0.0.1, port: 9}}", 4, "feeds: unknown key"),
        ("classes_csv: missing.csv", 4, "classes_csv: there is no file"),
        ("- start", 3, "expected the venue's keys"),
    ],
)
def test_a_wrong_venue(stage, venue, line, problem):
    (mistake,) = stage(f"venue:\n  {venue}\nsteps: [halt: XYZ]").mistakes
    assert mistake.startswith(f"a.yaml, line {line}: ")
    assert problem in mistake


def test_a_wrong_series_name_is_not_reported_again_where_it_is_used(stage):
    (mistake,) = stage("series: {LOW: XYZ95C}\nsteps: [quote: MM1 LOW none x none]").mistakes
    assert mistake.startswith("a.yaml, line 3: 'XYZ95C' is not an OCC symbol")


def test_an_empty_file_lacks_all_three_keys(stage):
    assert stage(b"").mistakes == [
        'a.yaml, line 1: a scenario begins with "format: 1"',
        "a.yaml, line 1: expected a title, got nothing",
        'a.yaml, line 1: a scenario needs "steps", with at least one',
    ]


def test_a_later_format_is_not_guessed_at(stage):
    assert stage(b"format: 2\nnew: key").mistakes == [
        'a.yaml, line 1: this release of bxsim reads format 1, not "2"'
    ]


LAUGHS = "a0: &a0 [x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}, *a{n}]\n" for n in range(25)
)
CHAIN = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(2000))


@pytest.mark.parametrize(
    ("text", "mistake"),
    [
        ("steps:\n\t- halt: XYZ", "line 4: this line is indented with a tab"),
        ("reading: Ours: this", "line 3: not valid YAML: mapping values are not allowed here; check the"),
        ("steps: [halt: XYZ\nvenue: {}", "line 4: not valid YAML: expected ',' or ']'"),
        ("steps: [halt: XYZ]\nsteps: [halt: XYZ]", 'line 4: "steps" is already given on line 3'),
        ("steps: [halt: XYZ]\n---\nformat: 1", "line 5: a second document begins here"),
        ("cites: a\nreading: \x07", "line 4: remove the control character '\\x07'"),
        ('reading: "\\UFFFFFFFF"', "a \\U escape names no character"),
        ("steps: &own [*own]", 'line 3: no anchor "own" is complete before this alias'),
        (LAUGHS, "line 12: aliases make the scenario longer than 1,000,000 characters"),
        (CHAIN, "line 32: lists and keys may be nested at most 30 deep"),
        ("steps: " + "[" * 100_000, "line 3: lists and keys may be nested at most 30 deep"),
        ("#" * 1_000_000, "a scenario may have at most 1,000,000 characters"),
        ("\0", "not a text file"),
    ],
    ids=range(13),
)
def test_wrong_yaml(stage, text, mistake):
    (reported,) = stage(text).mistakes
    assert mistake in reported


def test_a_unit_may_follow_its_number_at_once(stage):
    steps = stage("steps: [advance: 200ms, advance: 2s, advance: 1day, advance: 5 ms]").scenario.steps
    assert [step.call.body for step in steps] == [{"ms": 200}, {"ms": 2000}, {"days": 1}, {"ms": 5}]


@pytest.mark.parametrize(
    ("message", "listed"),
    [
        ("B cancelled", "a cancel's reason (user, immediate_or_cancel, "),
        ("B rejected", "a reject's reason (invalid_firm, invalid_instrument, "),
        ("MM1 purged XYZ", "a purge's reason ("),
    ],
)
def test_a_wrong_reason_lists_the_right_ones(stage, message, listed):
    (mistake,) = stage(f"steps: [{{{ORDER}, expect: {message} whim}}]").mistakes
    assert listed in mistake
