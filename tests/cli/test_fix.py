"""`bxsim fix`. tests/quickfix_engine gives its files to QuickFIX."""

import json
from configparser import ConfigParser
from xml.etree import ElementTree

import pytest

from tests.support.commands import bxsim
from tests.support.fix_wire import fix_tables
from tests.support.small_venue import toml

SOUP_PORTS = {"otto": 1, "sqf": 2, "top": 3, "depth": 4, "http": 5}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fix.toml").write_text(toml(**fix_tables()))
    (tmp_path / "plain.toml").write_text(toml())
    (tmp_path / "closed.toml").write_text(toml(logins=fix_tables()["logins"]))
    (tmp_path / "ready.json").write_text(json.dumps(SOUP_PORTS | {"fix": 6, "drop": 7}))
    (tmp_path / "old.json").write_text(json.dumps(SOUP_PORTS))


def test_the_dictionary_is_fix_4_2():
    assert ElementTree.fromstring(bxsim("fix", "dictionary").output).get("minor") == "2"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("", "DEMO 127.0.0.1 9104"),
        ("--config fix.toml --login other --session drop --host venue", "OTHR venue 9105"),
        ("--config fix.toml --ready-file ready.json", "MAKR 127.0.0.1 6"),
    ],
)
def test_settings(arguments, expected):
    settings = ConfigParser()
    settings.read_string(bxsim("fix", "settings", *arguments.split()).output)
    keys = ("SenderCompID", "SocketConnectHost", "SocketConnectPort")
    assert [settings["SESSION"][key] for key in keys] == expected.split()


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        ("--config plain.toml", "no login has a CompID"),
        ("--config fix.toml --login demo", "those that have are MAKER, BROKER, OTHER"),
        ("--config closed.toml", "needs `fix` under [ports]"),
        ("--ready-file old.json --session drop", "has no drop port"),
        ("--ready-file missing.json", "missing.json"),
    ],
)
def test_settings_that_cannot_be_given(arguments, problem):
    result = bxsim("fix", "settings", *arguments.split())
    assert (result.exit_code, problem in result.output) == (2, True)
