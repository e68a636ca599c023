"""`bxsim series list` and `bxsim series check`, and what a config's classes list."""

import csv
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from bxsim.exchange.cli.main import app
from bxsim.exchange.config import ConfigError, parse_config
from bxsim.exchange.listing import chains

EXAMPLE = Path(__file__).parents[2] / "configs" / "chains.toml"
ABC = 'symbol = "ABC"\nprice = "48.50"\n'


@pytest.fixture
def series(tmp_path):
    def run(*arguments, keys=ABC):
        path = tmp_path / "venue.toml"
        path.write_text(f"[venue]\ndate = 2026-12-21\n[[classes]]\n{keys}")
        result = CliRunner().invoke(
            app, ["series", *arguments, "--config", str(path)], catch_exceptions=False
        )
        return result.exit_code, result.stdout, result.stderr

    return run


def universe(count, price=10, **keys):
    classes = [{"symbol": f"C{number}", "price": price, **keys} for number in range(count)]
    return {"venue": {"date": "2026-12-21"}, "classes": classes}


def test_the_three_formats_hold_the_same_chain(series):
    status, text, warnings = series("list", "--format", "json")
    listed = json.loads(text)
    assert (status, warnings, len(listed)) == (0, "", 4 * 10 * 2)
    assert listed[1] == {
        "symbol": "ABC270115P00025000",
        "underlying": "ABC",
        "expiration": "2027-01-15",
        "strike": "25.00",
        "right": "P",
    }
    assert list(csv.DictReader(series("list", "--format", "csv")[1].splitlines())) == listed
    header, *rows = (line.split() for line in series("list")[1].splitlines())
    assert [dict(zip(header, row, strict=True)) for row in rows] == listed


def test_the_example_lists_without_a_warning():
    result = CliRunner().invoke(app, ["series", "list", "--config", str(EXAMPLE), "--format", "json"])
    underlyings = dict.fromkeys(each["underlying"] for each in json.loads(result.stdout))
    assert (list(underlyings), result.stderr) == (["XYZ", "ACME", "BOLT", "CENT", "DUNE", "FRESH", "SPY"], "")


def test_given_series_are_listed_as_given_with_a_warning(series):
    keys = ABC + 'series = ["ABC270115P00050000", "ABC270115C00000125"]'
    status, text, warnings = series("list", "--format", "csv", keys=keys)
    assert (status, text.splitlines()[1:]) == (
        0,
        ["ABC270115P00050000,ABC,2027-01-15,50.00,P", "ABC270115C00000125,ABC,2027-01-15,0.125,C"],
    )
    assert warnings == (
        "bxsim: warning: ABC270115C00000125 is listed as given, but is not allowed by Options 4 "
        "Sec. 5(d)(1): at that strike ABC has a $2.50 interval\n"
    )
    status, text, warnings = series("list", "--format", "json", "--date", "2027-01-19", keys=keys)
    assert (status, json.loads(text), warnings.count("is not listed: it expired on 2027-01-15")) == (0, [], 2)


def test_the_thirty_first_given_strike_of_a_weekly_is_warned_of(series):
    given = [f"ABC261231{right}{strike:05}000" for strike in range(30, 61) for right in "CP"]
    warnings = series("list", keys=f'{ABC}programs = "weekly"\nseries = {given}')[2].splitlines()
    assert [each.split()[2] for each in warnings if ".03(a)" in each] == given[-2:]
    assert len(warnings) == 2


def test_warnings_are_bounded(series):
    given = [f"ABC270115C{strike:05}001" for strike in range(200)]
    warnings = series("list", keys=f"{ABC}series = {given}")[2].splitlines()
    assert warnings[100:] == ["bxsim: warning: there are more warnings than these"]


def test_a_program_that_lists_nothing_is_warned_of(series):
    assert series("list", keys=ABC + 'programs = "half_dollar"')[2] == (
        'bxsim: warning: "half_dollar" lists nothing on 2026-12-21: $0.50 strikes need a close of $5 or '
        "less, and ABC closed at $48.50 (Options 4 Sec. 5, Supplementary Material .05)\n"
    )


def test_adjusted_series_and_those_with_open_interest_join_the_chain(series):
    keys = 'adjusted = [{ series = "ABC1270115C00033330" }]\nopen_interest.ABC270115C00090000 = 5'
    _, text, warnings = series("list", "--format", "csv", keys=ABC + keys)
    assert text.splitlines()[81:] == [
        "ABC1270115C00033330,ABC,2027-01-15,33.33,C",
        "ABC270115C00090000,ABC,2027-01-15,90.00,C",
    ]
    assert [each.split()[2] for each in warnings.splitlines()] == ["ABC270115C00090000"]


@pytest.mark.parametrize(
    ("symbol", "status", "says"),
    [
        (
            "abc   270219c00057500",
            0,
            "ABC270219C00057500 is allowed by Options 4 Sec. 5, Supplementary Material .02",
        ),
        ("ABC261231C00070000", 0, "\nIt is not among the series that the venue starts with."),
        ("ABC270219C00062500", 1, "is not allowed by Options 4 Sec. 5, Supplementary Material .02: "),
        ("ABC261225C00050000", 1, "the exchange is closed on 2026-12-25, Christmas Day"),
        ("ABD270219C00050000", 1, 'Sec. 5(a): the venue has no class ABD; did you mean "ABC"?'),
        ("ABC1270219C00050000", 1, "Sec. 5(a): an adjusted series"),
    ],
)
def test_a_check_names_the_paragraph(series, symbol, status, says):
    found, text, errors = series("check", symbol, keys=ABC + 'programs = ["weekly", "two_fifty"]')
    assert (found, errors) == (status, "")
    assert says in text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["check", "ABC"], "is not an OCC symbol"),
        (["list", "--date", "2027-03-26"], "--date: the exchange is closed on 2027-03-26, Good Friday"),
        (["check", "ABC270219C00050000", "--date", "soon"], "--date: expected a date"),
        (["list", "--format", "xml"], "xml"),
    ],
)
def test_a_usage_error_exits_with_2(series, arguments, cause):
    status, text, errors = series(*arguments)
    assert (status, text) == (2, "")
    assert cause in errors


@pytest.mark.parametrize(
    ("programs", "limit", "paragraph"),
    [
        (["weekly"], 50, ".03(a)"),
        (["quarterly"], 5, ".04"),
        (["half_dollar"], 20, ".05"),
        (["one_dollar"], 150, ".01(a)"),
        (["one_dollar_leaps", "leaps"], 200, ".01(c)"),
        (["two_fifty"], 60, ".02"),
        (["five_dollar"], 5, ".06"),
    ],
)
def test_a_program_takes_so_many_classes_and_any_selected_elsewhere(programs, limit, paragraph):
    data = universe(limit + 1, programs=programs, kind="etf" if programs == ["quarterly"] else "stock")
    with pytest.raises(ConfigError) as caught:
        parse_config(data, "data")
    assert caught.value.key == ("classes", limit, "programs")
    assert f"{paragraph}) takes {limit} classes" in caught.value.problem
    data["classes"][0]["selected_elsewhere"] = True
    assert len(parse_config(data, "data").classes) == limit + 1


def test_a_venue_above_the_limit_is_refused_before_any_chain_is_made(monkeypatch):
    monkeypatch.delattr(chains, "chain")
    assert parse_config(universe(74, price=50_000), "data").classes  # 40,008 series each
    with pytest.raises(ConfigError, match="the first 75 classes alone come to at least 3,000,600 series"):
        parse_config(universe(500, price=50_000), "data")
