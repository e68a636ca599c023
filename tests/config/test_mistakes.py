"""Every mistake is a ConfigError that names the file, the line, the key and what was expected."""

import codecs
import pickle
import tomllib
import traceback
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bxsim.exchange.config import ConfigError, checks, load_config, parse_config, text, toml
from bxsim.exchange.config.listing import listing_warnings

GOOD = """\
[venue]
date = 2026-12-21
route_timer_ms = 200

[[classes]]
symbol = "XYZ"
price = "100.00"
lmm = "LMM1"
series = [
  "XYZ270115C00100000",
  "XYZ270115P00100000",
]

[[away_markets]]
name = "ISE"

[[participants]]
id = "LMM1"
market_maker = ["XYZ"]
risk = { interval_ms = 1000, percentage = 100 }

[[participants]]
id = "BRK1"

[[multi_triggers]]
members = ["LMM1"]
triggers = 3
interval_ms = 15000

[[logins]]
username = "MAKER"
password = "hunter2"
participants = ["LMM1"]
"""
TIMER = "route_timer_ms = 200"
PASSWORD = 'password = "hunter2"'
PUT = '"XYZ270115P00100000"'
CLASS = '[[classes]]\nsymbol = "xyz"\nprice = 1\n'
AWAY = "[[away_markets]]"


@pytest.fixture
def refuse(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def refuse(content):
        if content is not None:
            Path("v.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
        with pytest.raises(ConfigError) as caught:
            load_config(Path("v.toml"))
        assert "hunter2" not in "".join(traceback.format_exception(caught.value)) + repr(caught.value)
        return str(caught.value)

    return refuse


def edited(old, new):
    assert old in GOOD
    return GOOD.replace(old, new, 1)


def test_a_whole_message(refuse):
    assert refuse(edited("= 200", "= 1001")) == (
        "v.toml, line 3: venue.route_timer_ms: expected a whole number from 1 to 1,000, got 1001: "
        "a Route Timer may not exceed one second (Chapter VI Sec. 11(a)(1))"
    )


RULES = [
    (TIMER, "posting_period_ms = 1001", "3: venue.posting_period_ms", "Sec. 18(b)(1)(A)"),
    ("= 1000", "= 15001", "20: participants[0].risk.interval_ms", "Sec. 18(c)(2)(A) and (B)"),
    ("percentage = 100", "percentage = 0", "20: participants[0].risk.percentage", "Sec. 18(c)(2)(A)"),
    ("percentage = 100", "percentage = 0.5", "20: participants[0].risk.percentage", "Sec. 18(c)(2)(A)"),
    ("= 15000", "= 15001", "28: multi_triggers[0].interval_ms", "Sec. 18(c)(2)(C)"),
    (", percentage = 100", "", "20: participants[0].risk", "Sec. 18(c)(2)(G)"),
    ("risk =", "# risk =", "17: participants[0].risk", "Sec. 18(c)(2)(G)"),
    (
        'lmm = "LMM1"',
        'lmm = ["LMM1", "BRK1"]',
        "8: classes[0].lmm",
        "only one LMM (Chapter VII Sec. 13.A(a))",
    ),
    ('lmm = "LMM1"', 'lmm = "LMM1"\nlmm = "BRK1"', "9: not valid TOML", "only one LMM"),
    (AWAY, f'{CLASS}lmm = "BRK1"\n{AWAY}', "17: classes[1].lmm", "only one LMM"),
    ('lmm = "LMM1"', 'lmm = "BRK1"', "8: classes[0].lmm", "only a market maker may be the LMM (Chapter VII"),
    ('members = ["LMM1"]', 'members = ["BRK1"]', "26: multi_triggers[0].members[0]", "Sec. 18(c)(2)(C)"),
]
VALUES = [
    ("= 200", "= 0", "3: venue.route_timer_ms", "from 1 to 1,000, got 0"),
    ("= 200", "= 1.5", "3: venue.route_timer_ms", "a whole number"),
    ("= 200", "= true", "3: venue.route_timer_ms", "got true"),
    ("= 200", "= 0x" + "f" * 5000, "3: venue.route_timer_ms", "got a huge number"),
    ("= 200", "= 1e999999", "3: venue.route_timer_ms", "from 1 to 1,000"),
    ('"100.00"', "100.005", "7: classes[0].price", "expected whole cents, got 100.005"),
    ('"100.00"', "1.100000000000000000000000000000001", "7: classes[0].price", "whole cents"),
    ('"100.00"', '"1,250"', "7: classes[0].price", "ambiguous, as the comma may mark thousands or decimals"),
    ('"100.00"', '"12,50.00"', "7: classes[0].price", "an amount in dollars"),
    ('"100.00"', "nan", "7: classes[0].price", "an amount in dollars"),
    ('"100.00"', "0", "7: classes[0].price", "from 0.01 to 99,999.99"),
    ('"100.00"', "100000", "7: classes[0].price", "from 0.01 to 99,999.99"),
    ("2026-12-21", "2026-12-25", "2: venue.date", "Christmas Day; the next business day is 2026-12-28"),
    ("2026-12-21", "2026-12-19", "2: venue.date", "closed on 2026-12-19, a Saturday"),
    ("2026-12-21", '"01/04/2027"', "2: venue.date", "ambiguous; write 2027-01-04 or 2027-04-01"),
    ("2026-12-21", '"2026-02-30"', "2: venue.date", "expected a date"),
    ("2026-12-21", "2026-12-21T09:30:00", "2: venue.date", "no time of day"),
    ("2026-12-21", "9999-12-31", "2: venue.date", "2000 to 2099"),
    (TIMER, 'start = "25:00"', "3: venue.start", "a time of day"),
    (TIMER, 'start = "13:00 pm"', "3: venue.start", "a time of day"),
    (TIMER, "atr = [{at_least = 1, range = 1}]", "3: venue.atr[0].at_least", "expected 0 in the first band"),
    (TIMER, "atr = [{at_least=0, range=1},\n{at_least=0, range=2}]", "4: venue.atr[1].at_least", "more than"),
    ('lmm = "LMM1"', "atr = [{at_least = 1, range = 1}]", "8: classes[0].atr[0].at_least", "expected 0"),
    ('lmm = "LMM1"', 'algorithm = "prorata"', "8: classes[0].algorithm", 'did you mean "pro_rata"?'),
    ('lmm = "LMM1"', "late_close = 2", "8: classes[0].late_close", "true or false"),
    ('name = "ISE"', 'name = "ISE"\nfill_percent = 101', "16: away_markets[0].fill_percent", "0 to 100"),
    (TIMER, "[ports]\nhttp = 65536", "4: ports.http", "1 to 65,535"),
]
WIDTHS = [
    ('"BRK1"', '"BROKE"', "23: participants[1].id", "1 to 4 printable ASCII"),
    ('"BRK1"', '"BRé"', "23: participants[1].id", "1 to 4 printable ASCII"),
    ('"BRK1"', "1234", "23: participants[1].id", "text in quotes"),
    ('"MAKER"', '"MAKER12"', "31: logins[0].username", "1 to 6 printable ASCII"),
    ('"XYZ"', '"XYZXYZ"', "6: classes[0].symbol", "1 to 5 letters or digits"),
    ('"ISE"', '"I/S"', "15: away_markets[0].name", "letters, digits"),
    ("= 1000", "= 30001", "20: participants[0].risk.interval_ms", "SQF"),
    ("= 1000", "= 99", "20: participants[0].risk.interval_ms", "SQF"),
    ("percentage = 100", "percentage = 65536", "20: participants[0].risk.percentage", "SQF"),
    ("percentage = 100", "volume = 4294967296", "20: participants[0].risk.volume", "SQF"),
]
PASSWORDS = [
    ("hunter2", "hunter2hunter2", "32: logins[0].password", "1 to 10 printable ASCII"),
    ("hunter2", "hunter2 ", "32: logins[0].password", "no space at an end"),
    ('"hunter2"', '["hunter2"]', "32: logins[0].password", "text in quotes"),
    ('"hunter2"', "hunter2", "32: not valid TOML", "needs quotes"),
    ("password", "pasword", "32: logins[0].pasword", 'did you mean "password"?'),
    (PASSWORD, "", "30: logins[0]", "expected a password, or password_env"),
    (PASSWORD, f'{PASSWORD}\npassword_env = "A"', "33: logins[0].password_env", "not both"),
    (PASSWORD, 'password_env = "BXSIM_UNSET"', "32: logins[0].password_env", "BXSIM_UNSET is not set"),
    (GOOD, 'logins = ["MAKER:hunter2"]', "1: logins[0]", "expected a table"),
]
REPEATS = [
    (AWAY, CLASS + AWAY, "15: classes[1].symbol", '"XYZ" is already given at classes[0].symbol'),
    (PUT, '"xyz   270115C00100000"', "11: classes[0].series[1]", "already given at classes[0].series[0]"),
    ('"BRK1"', '"lmm1"', "23: participants[1].id", "already given"),
    (AWAY, f'{AWAY}\nname = "ise"\n{AWAY}', "17: away_markets[1].name", "already given"),
    (
        "[[logins]]",
        '[[logins]]\nusername="maker"\npassword="x"\n[[logins]]',
        "34: logins[1].username",
        "already",
    ),
    ('["XYZ"]', '["XYZ", "xyz"]', "19: participants[0].market_maker[1]", "already given"),
    (TIMER, "[ports]\notto = 9101", "4: ports.otto", "9101 is already the sqf port"),
    (
        "[[logins]]",
        '[[multi_triggers]]\nmembers = ["lmm1"]\ntriggers = 1\ninterval_ms = 1\n[[logins]]',
        "31: multi_triggers[1].members[0]",
        "only one Multi-Trigger group",
    ),
]
REFERENCES = [
    ('["XYZ"]', '["XYZZ"]', "19: participants[0].market_maker[0]", 'did you mean "XYZ"?'),
    ('lmm = "LMM1"', 'lmm = "LMM2"', "8: classes[0].lmm", 'no participant "LMM2" is declared'),
    ('members = ["LMM1"]', 'members = ["Q"]', "26: multi_triggers[0].members[0]", 'no participant "Q"'),
    ('members = ["LMM1"]', "members = []", "26: multi_triggers[0].members", "at least one"),
    ('participants = ["LMM1"]', 'participants = "Q"', "33: logins[0].participants[0]", 'no participant "Q"'),
    ('"BRK1"', '"BRK1"\nclearing_login = "Q"', "24: participants[1].clearing_login", 'no login "Q"'),
    (PUT, '"ABC270115P00100000"', "11: classes[0].series[1]", "whose root is ABC"),
    (PUT, '"XYZ261218P00100000"', "11: classes[0].series[1]", "expired on 2026-12-18"),
    (PUT, '"XYZ 100 put"', "11: classes[0].series[1]", "not an OCC symbol"),
]
LMM = 'lmm = "LMM1"'
OTHER = '[[classes]]\nsymbol = "ABC"\nprice = 1\n'
LISTINGS = [
    (
        LMM,
        'programs = ["quarterly"]',
        "8: classes[0].programs",
        '.04) is for the kind "etf", and XYZ is "stock"',
    ),
    (LMM, 'kind = "etn"\nprograms = "two_fifty"', "9: classes[0].programs", '.02) is for the kind "stock"'),
    (LMM, 'programs = "one_dollar_leaps"', "8: classes[0].programs", 'needs "leaps" too'),
    (LMM, 'programs = ["leaps", "LEAPS"]', "8: classes[0].programs[1]", "already given"),
    (LMM, "first_listed = 2026-12-22", "8: classes[0].first_listed", "on or before the trading day"),
    (LMM, "open_interest = 5", "8: classes[0].open_interest", "expected a table"),
    (LMM, "open_interest = { XYZ = 5 }", "8: classes[0].open_interest.XYZ", "not an OCC symbol"),
    (LMM, f"open_interest = {{ {PUT} = -1 }}", f"8: classes[0].open_interest.{PUT[1:-1]}", "a whole number"),
    (LMM, "open_interest.A270115C00001000 = 1", "8: classes[0].open_interest.A270115C00001000", "root is A"),
    (LMM, f"adjusted = [{{ series = {PUT} }}]", "8: classes[0].adjusted[0].series[0]", "from XYZ1 to XYZ9"),
    (LMM, "adjusted = [{ series = [] }]", "8: classes[0].adjusted[0].series", "at least one"),
    (
        LMM,
        'adjusted = [{ series = "XYZ1270115C00100000" },\n{ series = "XYZ1270115P00100000" }]',
        "9: classes[0].adjusted[1].series",
        "has one contract size",
    ),
    (TIMER, 'classes_csv = "absent.csv"', "3: venue.classes_csv", "there is no file 'absent.csv'"),
]
APPOINTMENTS = [
    (LMM, "lmm_until = 2027-01-04", "8: classes[0].lmm_until", "a term needs an LMM"),
    (LMM, "legal_width = 0", "8: classes[0].legal_width", "from 0.01"),
    (LMM, 'related_to = "XYZ"', "8: classes[0].related_to", "not itself related"),
    (AWAY, f'{OTHER}related_to = "XYY"\n{AWAY}', "17: classes[1].related_to", 'did you mean "XYZ"?'),
    (AWAY, f'{OTHER}related_to = "XYZ"\nkind = "etf"\n{AWAY}', "17: classes[1].related_to", "Sec. 13.B(f)"),
    (AWAY, f'{OTHER}related_to = "XYZ"\nlmm = "BRK1"\n{AWAY}', "18: classes[1].lmm", "Sec. 13.B(g)"),
    ('"BRK1"', '"BRK1"\napproved_lmm = "soon"', "24: participants[1].approved_lmm", "true or false"),
]
OPERATIONS = [
    (TIMER, "[storage]\nkeep_days = 0", "4: storage.keep_days", "from 1 to 100,000"),
    (TIMER, "[limits]\nconnections = 0", "4: limits.connections", "from 1 to 100,000"),
    (TIMER, "[limits]\nsync = true", "4: limits.sync", "it is a key of [storage]"),
    (TIMER, "[feeds.top]\nport = 1", "3: feeds.top.address", "required"),
    (TIMER, '[feeds.top]\naddress = "localhost"', "4: feeds.top.address", "an IPv4 address"),
    (TIMER, "[feeds.depth]\nttl = 256", "4: feeds.depth.ttl", "from 0 to 255"),
]
SHAPES = [
    ("route_timer_ms", "route_timer", "3: venue.route_timer", 'unknown key; did you mean "route_timer_ms"?'),
    ("symbol", "SYMBOL", "6: classes[0].SYMBOL", 'did you mean "symbol"?'),
    ("[[logins]]", "[[login]]", "30: login", 'did you mean "logins"?'),
    ("[venue]", "", "2: date", "it is a key of [venue]"),
    (
        "triggers = 3",
        "zzz = 3",
        "27: multi_triggers[0].zzz",
        "expected one of members, triggers, interval_ms",
    ),
    ('price = "100.00"', "", "5: classes[0].price", "required"),
    ("[[classes]]", "[classes]", "5: classes", "[[double brackets]]"),
    ('"XYZ"', "“XYZ”", "6: not valid TOML", "curly quotes"),
    ("symbol =", "symbol\xa0=", "6: not valid TOML", "no-break"),
    ('"100.00"', "$100", "7: not valid TOML", "needs quotes"),
    ('"100.00"', "1,250.00", "7: not valid TOML", "needs quotes"),
    ('lmm = "LMM1"', "late_close = True", "8: not valid TOML", "lower case"),
    ('participants = ["LMM1"]', 'participants = ["LMM1"', "33: not valid TOML", "unclosed array"),
]


@pytest.mark.parametrize(
    ("old", "new", "place", "cause"),
    RULES
    + VALUES
    + WIDTHS
    + PASSWORDS
    + REPEATS
    + REFERENCES
    + LISTINGS
    + APPOINTMENTS
    + OPERATIONS
    + SHAPES,
    ids=lambda value: value[:24],
)
def test_a_mistake_is_placed_and_explained(refuse, old, new, place, cause):
    message = refuse(edited(old, new))
    assert message.startswith(f"v.toml, line {place}: ")
    assert cause in message


def test_a_bad_password_in_the_environment_is_not_shown(refuse, monkeypatch):
    monkeypatch.setenv("BXSIM_PASSWORD", "hunter2\n")
    message = refuse(edited(PASSWORD, 'password_env = "BXSIM_PASSWORD"'))
    assert "in the environment variable BXSIM_PASSWORD, expected a password of 1 to 10" in message


def test_with_no_date_an_expired_series_is_only_warned_of():
    config = parse_config(tomllib.loads(edited("date = 2026-12-21", "").replace("XYZ27", "XYZ21")), "data")
    first, _ = listing_warnings(config, checks.trading_day(config.venue))
    assert first.startswith("XYZ210115C00100000 is not listed: it expired on 2021-01-15")


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (None, "cannot read the file: No such file or directory"),
        ("", "classes: expected at least one [[classes]] table, or classes_csv under [venue]"),
        (b"PK\x03\x04\x00\x00", "not a text file; save it as plain text, in UTF-8"),
        (codecs.BOM_UTF16_LE + b"a\0b", "damaged UTF-16-LE text at byte 4; save the file as UTF-8"),
        ("a = " + "9" * 5000, "not valid TOML: a number has too many digits"),
        ("a = 1e" + "9" * 30, "not valid TOML: a number has too many digits"),
        ("a = " + "[" * 5000, "not valid TOML: lists or tables are nested too deeply"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_a_file_that_is_no_config(refuse, content, problem):
    assert refuse(content) == f"v.toml: {problem}"


def test_a_folder_and_an_oversized_file(refuse, tmp_path):
    with pytest.raises(ConfigError, match="cannot read the file: Is a directory"):
        load_config(tmp_path)
    with Path("v.toml").open("wb") as file:
        file.truncate((text.MAX_FILE_MIB << 20) + 1)
    assert refuse(None) == "v.toml: the file is larger than the limit of 64 MiB"


def test_too_many_series_or_classes(refuse, monkeypatch):
    monkeypatch.setattr(checks, "MAX_SERIES", 1)
    assert refuse(GOOD).endswith("classes: the classes come to at least 2 series, above the limit of 1")
    monkeypatch.setattr(checks, "MAX_CLASSES", 1)
    assert refuse(GOOD + CLASS).endswith("classes: 2 classes are above the limit of 1")


def test_plain_data_is_named_by_its_source():
    with pytest.raises(ConfigError) as caught:
        parse_config({"classes": [{"symbol": "XYZ", "price": 0.1 + 0.2}]}, "sweep.yaml")
    message = "sweep.yaml: classes[0].price: expected whole cents, got 0.30000000000000004"
    assert str(caught.value) == str(pickle.loads(pickle.dumps(caught.value))) == message


def test_lines_are_found_past_strings_comments_and_nested_tables():
    document = (
        'a = """\n[[b]] \\""" x = 1\n""""  # [c]\n'
        "'d'.e = [ 1.5, # ]\n  '#', 2026-12-21 09:30:00, { f = [\n2] } ]\n"
        "[[b]]\n[[b]]\n[b.g]\nh = '''\n'''\n[[b.i]]\nj = 1"
    )
    assert tomllib.loads(document)["b"][1]["i"] == [{"j": 1}]
    lines = {
        ("d", "e", 1): 5,
        ("d", "e", 3, "f", 0): 6,
        ("b", 0): 7,
        ("b", 1, "absent"): 8,
        ("b", 1, "g", "h"): 10,
        ("b", 1, "i", 0, "j"): 13,
        ("c",): None,
    }
    assert {key: toml.line_of(key, document) for key in lines} == lines


def slots(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(value, dict | list):
            yield from slots(value)


ANYTHING = st.recursive(
    st.one_of(st.none(), st.booleans(), st.integers(), st.floats(), st.decimals(), st.text(), st.dates()),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text() | st.integers(), inner, max_size=2),
    max_leaves=3,
)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.integers(0, len(list(slots(tomllib.loads(GOOD)))) - 1), ANYTHING)
def test_any_value_anywhere_loads_or_is_explained_in_one_line(slot, value):
    data = tomllib.loads(GOOD)
    holder, key = list(slots(data))[slot]
    holder[key] = value
    try:
        assert parse_config(data, "data").classes
    except ConfigError as error:
        assert error.key
        assert "\n" not in str(error)
