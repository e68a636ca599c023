"""Good configs load as written, however the file was saved."""

import codecs
import datetime as dt
import re
import tomllib
from decimal import Decimal
from pathlib import Path

import msgspec
import pytest
from rich.pretty import pretty_repr

from bxsim import exchange
from bxsim.exchange.config import (
    AtrBand,
    Config,
    FeedsConfig,
    LimitsConfig,
    MoldConfig,
    RiskConfig,
    StorageConfig,
    builtin_config,
    load_config,
    parse_config,
)

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "configs" / "venue.toml"
TEXT = "# Café — €\n" + EXAMPLE.read_text()


def load(tmp_path, content):
    path = tmp_path / "venue.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_config(path)


def edited(old, new):
    assert old in TEXT
    return TEXT.replace(old, new, 1)


def test_the_example_loads_as_written():
    config = load_config(EXAMPLE)
    xyz, abc = config.classes
    assert (config.venue.date, config.venue.start) == (dt.date(2026, 12, 21), dt.time(9, 30))
    assert (xyz.symbol, xyz.price, xyz.lmm, xyz.atr) == ("XYZ", Decimal("100.00"), "LMM1", None)
    assert xyz.series == ("XYZ270115C00100000", "XYZ270115P00100000")
    assert (abc.algorithm, abc.mpv) == ("pro_rata", "nickel")
    assert abc.atr[1] == AtrBand(at_least=Decimal(3), range=Decimal("0.40"))
    assert config.participants[0].risk == RiskConfig(interval_ms=1000, percentage=200, volume=500)
    assert [(login.username, login.password) for login in config.logins] == [
        ("MAKER", "secret"),
        ("BROKER", "secret"),
    ]


def test_the_sandbox_lets_demo_send_orders_and_quote_every_class():
    config = builtin_config()
    demo = config.logins[0]
    participants = {participant.id: participant for participant in config.participants}
    assert (demo.username, demo.password) == ("demo", "demo")
    every_class = tuple(each.symbol for each in config.classes)
    assert [participants[id].market_maker for id in demo.participants] == [(), every_class]
    xyz = config.classes[0]
    assert (xyz.symbol, xyz.price, xyz.mpv, xyz.lmm) == ("XYZ", 100, "penny_all", "LMM1")


def test_plain_data_loads_like_the_file():
    data = tomllib.loads(TEXT)
    data["classes"][1] |= {"price": 48.5, "lmm": None}
    assert parse_config(data, "scenario") == load_config(EXAMPLE)


SAVINGS = {
    "UTF-8 with a mark": TEXT.encode("utf-8-sig"),
    "UTF-8 with two marks": codecs.BOM_UTF8 + TEXT.encode("utf-8-sig"),
    "UTF-16 LE": codecs.BOM_UTF16_LE + TEXT.replace("\n", "\r\n").encode("utf-16-le"),
    "UTF-16 BE": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "UTF-16 LE, no mark": TEXT.encode("utf-16-le"),
    "UTF-16 BE, no mark": TEXT.encode("utf-16-be"),
    "UTF-32": TEXT.encode("utf-32"),
    "Windows-1252": TEXT.encode("cp1252"),
    "Shift JIS": ("# 設定、表\n" + EXAMPLE.read_text()).encode("cp932"),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "Ctrl-Z": TEXT + "\x1a",
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_any_saving_gives_the_same_config(tmp_path, saving):
    assert load(tmp_path, SAVINGS[saving]) == load_config(EXAMPLE)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2026-12-21", '"2026-12-21"'),
        ("2026-12-21", '"2026/12/21"'),
        ("2026-12-21", '"12/21/2026"'),
        ("2026-12-21", '"21.12.2026"'),
        ("2026-12-21", '"21-Dec-2026"'),
        ("2026-12-21", '"December 21, 2026"'),
        ("2026-12-21", '"2026-12-21 00:00:00"'),
        ("09:30:00", '"09:30:00"'),
        ("09:30:00", '"9:30"'),
        ("09:30:00", '"9:30 AM"'),
        ("= 200", '= "200"'),
        ("= 200", "= 200.0"),
        ("15000", '"15,000"'),
        ('symbol = "XYZ"', 'symbol = " xyz "'),
        ('"pro_rata"', '"Pro-Rata"'),
        ('"price_time"', '"PRICE/TIME"'),
        ('"XYZ270115C00100000"', '"xyz   270115c00100000"'),
        ('lmm = "LMM1"', 'lmm = "lmm1"'),
        ('["XYZ", "ABC"]', '["xyz", "Abc"]'),
        ('["BRK1"]', '"brk1"'),
        ('name = "CBOE"', 'name = "CBOE"\nsweeps = "No"'),
    ],
)
def test_any_spelling_gives_the_same_config(tmp_path, old, new):
    assert load(tmp_path, edited(old, new)) == load_config(EXAMPLE)


@pytest.mark.parametrize(
    ("written", "price"),
    [
        ("1250", "1250.00"),
        ("1.1", "1.10"),
        ("1.25e3", "1250.00"),
        ("99999.99", "99999.99"),
        ('"$1,250.00"', "1250.00"),
        ('"$1,250"', "1250.00"),
        ('" $ 48.5 "', "48.50"),
        ('".05"', "0.05"),
        ('"1.250"', "1.25"),
        ('"48,50"', "48.50"),
        ('"0,250"', "0.25"),
        ('"1.250,00"', "1250.00"),
    ],
)
def test_prices_are_exact(tmp_path, written, price):
    assert str(load(tmp_path, edited('"100.00"', written)).classes[0].price) == price


@pytest.mark.parametrize(
    ("written", "time"),
    [("4:15 pm", dt.time(16, 15)), ("12:00am", dt.time(0)), ("9:29:59.75", dt.time(9, 29, 59, 750_000))],
)
def test_times(tmp_path, written, time):
    assert load(tmp_path, edited("09:30:00", f'"{written}"')).venue.start == time


def test_listing_keys(tmp_path):
    keys = (
        'kind = "Stock"\nprograms = ["Weekly", "two fifty"]\nquarter_close = 51\naverage_daily_volume = 800'
    )
    xyz = load(tmp_path, edited('lmm = "LMM1"', keys)).classes[0]
    assert (xyz.kind, xyz.programs) == ("stock", ("weekly", "two_fifty"))
    assert (xyz.quarter_close, xyz.average_daily_volume) == (Decimal(51), 800)


def test_storage_limits_and_feeds(tmp_path):
    tables = """
        [storage]
        sync = true
        keep_days = 30
        [limits]
        connections = 50
        connections_per_login = 5
        failed_logins = 3
        open_orders = "10,000"
        [feeds]
        replay_only = true
        top = { address = " 127.0.0.1 ", port = 9200, request_port = 9201, interface = "127.0.0.1", ttl = 0 }
    """
    config = load(tmp_path, TEXT + tables)
    assert config.storage == StorageConfig(sync=True, keep_days=30)
    assert config.limits == LimitsConfig(
        connections=50, connections_per_login=5, failed_logins=3, open_orders=10_000
    )
    top = MoldConfig(address="127.0.0.1", port=9200, request_port=9201, interface="127.0.0.1", ttl=0)
    assert config.feeds == FeedsConfig(replay_only=True, top=top, depth=None)


def test_a_related_class_goes_to_the_existing_lmm_for_its_term(tmp_path):
    text = edited('lmm = "LMM1"', 'lmm = "LMM1"\nlmm_until = 2027-06-30')
    text = text.replace('id = "MM1"', 'id = "MM1"\napproved_lmm = true')
    config = load(
        tmp_path, text + '[[classes]]\nsymbol = "XYZB"\nprice = 9\nrelated_to = "xyz"\nlegal_width = 2'
    )
    xyz, _, related = config.classes
    assert (related.lmm, related.lmm_until) == ("LMM1", dt.date(2027, 6, 30))
    assert (xyz.legal_width, related.legal_width) == (Decimal(5), Decimal(2))
    assert [(each.market_maker, each.approved_lmm) for each in config.participants[:2]] == [
        (("XYZ", "ABC", "XYZB"), False),
        (("XYZ", "ABC"), True),
    ]


def test_a_star_registers_a_market_maker_in_every_class(tmp_path):
    assert load(tmp_path, edited('["XYZ", "ABC"]', '"*"')) == load_config(EXAMPLE)


def test_a_loaded_config_survives_the_journal():
    config = load_config(ROOT / "configs" / "chains.toml")
    assert msgspec.json.decode(msgspec.json.encode(config), type=Config) == config


def test_a_series_is_listed_on_its_last_day(tmp_path):
    assert load(tmp_path, edited("2026-12-21", "2027-01-15")).classes == load_config(EXAMPLE).classes


def test_a_password_can_come_from_the_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("MAKER_PASSWORD", "tiger 7")
    config = load(tmp_path, edited('password = "secret"', 'password_env = "MAKER_PASSWORD"'))
    assert config.logins[0].password == "tiger 7"


@pytest.mark.parametrize("render", [repr, str, pretty_repr])
def test_a_printed_config_shows_no_password(render):
    text = render(load_config(EXAMPLE))
    assert "MAKER" in text
    assert "secret" not in text


def test_the_manual_has_every_key_and_its_example_loads(tmp_path):
    manual = (ROOT / "docs" / "configuration.md").read_text()
    tables = [getattr(exchange.config, name) for name in exchange.config.__all__]
    keys = {key for table in tables for key in getattr(table, "__struct_fields__", ())}
    assert {key for key in keys if not re.search(rf"[`.\[]{key}[`\]]", manual)} == set()
    example = re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1]
    assert load(tmp_path, example).classes[0].symbol == "XYZ"
