"""The built-in sandbox's config, `bxsim init`, the [bots] table and the warning about passwords."""

from typing import get_args

import pytest
from msgspec.structs import replace
from structlog.testing import capture_logs
from typer.testing import CliRunner

from bxsim.exchange.cli.main import app
from bxsim.exchange.cli.process import warn_of_public_passwords
from bxsim.exchange.config import BotsConfig, ConfigError, builtin_config, load_config
from bxsim.exchange.config.listing import listing_warnings
from bxsim.exchange.listing.terms import Program
from tests.support.small_venue import SMALL, small_config


def test_the_sandbox_shows_every_algorithm_increment_and_program():
    config = builtin_config()
    live = [each for each in config.classes if each.symbol in config.bots.live_classes]
    assert {each.symbol for each in config.classes if each not in live} == {"XYZ"}
    assert {each.algorithm for each in live} == {"price_time", "pro_rata"}
    assert {each.mpv for each in live} == {"penny_all", "penny", "nickel"}
    assert {name for each in live for name in each.programs} == set(get_args(Program))
    assert listing_warnings(config, config.venue.date) == []


def test_no_bot_shares_a_login_or_a_participant_with_the_user():
    config = builtin_config()
    bots = [
        each for each in config.logins if each.username in config.bots.quote_logins + config.bots.order_logins
    ]
    users = {each.username: each.participants for each in config.logins if each not in bots}
    assert users == {"demo": ("BRK1", "MM1"), "maker": ("LMM1",), "broker": ("BRK2",), "watch": ()}
    assert {id for each in bots for id in each.participants} == {"BLMM", "BMM1", "BMM2", "BBRK"}
    assert all(each.password == each.username for each in config.logins)  # a data folder relies on it


def test_init_writes_the_sandbox_and_never_overwrites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(app, ["init"])
    assert (result.exit_code, result.stdout) == (
        0,
        "Wrote venue.toml. Run it with: bxsim serve --config venue.toml\n",
    )
    assert load_config(tmp_path / "venue.toml") == builtin_config()

    (tmp_path / "mine.toml").write_text("mine")
    for name, problem in (
        ("mine.toml", "mine.toml exists already, and is left as it is; name another file"),
        ("no/venue.toml", "cannot write no/venue.toml: No such file or directory"),
    ):
        result = CliRunner().invoke(app, ["init", name])
        assert (result.exit_code, result.stderr) == (2, f"bxsim: {problem}\n")
    assert (tmp_path / "mine.toml").read_text() == "mine"


def test_the_bots_table_takes_names_in_any_case():
    table = {"pace": "Fast", "live_classes": "abc", "quote_logins": ["maker"], "order_logins": "broker"}
    assert small_config(bots=table).bots == BotsConfig(
        pace="fast", live_classes=("ABC",), quote_logins=("MAKER",), order_logins=("BROKER",)
    )


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ({"pace": "wild"}, "bots.pace: expected"),
        ({"live_classes": ["XYY"]}, r'bots.live_classes\[0\]: no class "XYY"'),
        ({"order_logins": ["BROKER", "nobody"]}, r'bots.order_logins\[1\]: no login "nobody"'),
        (
            {"quote_logins": ["BROKER"]},
            r'bots.quote_logins\[0\]: the login "BROKER" acts for no market maker',
        ),
        ({"order_logins": ["watch"]}, r'bots.order_logins\[0\]: the login "watch" acts for no participant'),
    ],
)
def test_a_mistake_in_the_bots_table_is_named(table, problem):
    with pytest.raises(ConfigError, match=problem):
        small_config(bots=table, logins=[*SMALL["logins"], {"username": "watch", "password": "secret"}])


@pytest.mark.parametrize(
    ("host", "warns"),
    [("127.0.0.1", False), ("::1", False), ("localhost", False), ("0.0.0.0", True), ("::", True), ("", True)],
)
def test_demo_passwords_bring_a_warning_away_from_loopback(host, warns):
    config = builtin_config()
    changed = replace(config, logins=tuple(replace(each, password="secret") for each in config.logins))
    with capture_logs() as logged:
        warn_of_public_passwords(changed, host)
        assert logged == []
        warn_of_public_passwords(replace(changed, logins=(*changed.logins[:-1], config.logins[-1])), host)
    assert [(each["log_level"], each["host"]) for each in logged] == [("warning", host)] * warns
