"""The benchmarks at a tiny size. Each case checks its own work; no test looks at a time."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from benchmarks import BenchmarkError, builds, order_flow, quoting, report, suite, venues
from benchmarks.__main__ import main
from benchmarks.case import Quantity, Row, Sizes, Target, Trial
from benchmarks.cases import CASES, engine
from benchmarks.client import transfer
from benchmarks.flow import Shape

TINY = Sizes(
    operations=600,
    resting=30,
    deep_resting=90,
    classes=3,
    quoted_series=400,
    listed_series=600,
    round_trips=20,
    starts=1,
)
RATE = Quantity.RATE


@pytest.fixture(scope="module")
def build():
    return builds.find(Path(sys.executable))


def cells(lines):
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line.startswith("|")]


def test_every_case_does_its_work(build, capsys):
    cores = os.sched_getaffinity(0)
    (results,) = suite.run(list(CASES), [build], TINY, runs=1)

    peers = {f"{peer}, {count} resting": peer for peer in ("liquibook", "pyorderbook") for count in (30, 90)}
    absent = {name for name, peer in peers.items() if find_spec(peer) is None}
    figures = {
        "floor", "order flow", "3 classes", "90 resting", "quotes, 400 series", "pro-rata", "10 subscribers",
        "order flow over FIX",
        "echo", "round trip", "engine, 30 resting", "engine, 90 resting", *peers, "start to ready",
        "memory, 600 series",
    }  # fmt: skip
    assert set(results.left_out) == absent
    assert {name: len(samples) for name, samples in results.samples.items()} == dict.fromkeys(
        figures - absent, 1
    )
    assert results.samples["quotes, 400 series"][0][Quantity.TOP_CHANGES] > 0.5
    head, _, *rows = cells(capsys.readouterr().out.splitlines())
    assert head == ["figure", "beside", "target", build.name]
    assert {row[0] for row in rows} == figures
    assert not any(row[3].endswith(("met", "MISSED")) for row in rows)
    assert os.sched_getaffinity(0) == cores


def test_a_run_with_a_rejected_order_does_not_count(build, monkeypatch):
    monkeypatch.setattr(venues, "VENUE", venues.VENUE + "[limits]\nopen_orders = 5\n")
    with pytest.raises(BenchmarkError, match="requests were rejected"):
        order_flow.on_exchange(build, Shape(operations=50, resting=10, seed=1))


def test_a_run_with_a_rejected_quote_does_not_count(build, monkeypatch):
    in_pennies = venues.option_class
    monkeypatch.setattr(
        venues, "option_class", lambda *terms: in_pennies(*terms).replace("penny_all", "nickel")
    )
    with (
        pytest.raises(BenchmarkError, match="quotes were rejected"),
        quoting.logged_in(build, quoting.Market(classes=1, makers=1, requotes=0, seed=1)) as makers,
    ):
        transfer(makers.first_quotes)
        makers.check()


def test_runs_take_the_builds_in_turn_and_leave_out_an_absent_peer(monkeypatch, capsys):
    taken = []

    def timed(python, name, shape):
        taken.append((python.name, shape.resting))
        return {RATE: 5}

    monkeypatch.setattr(engine, "find_spec", lambda _: None)
    monkeypatch.setattr(engine, "_timed", timed)
    suite.run(["engine"], [builds.Build(Path(name), "bxsim", "") for name in "ab"], Sizes(), runs=2)

    assert taken == [("a", 1000), ("a", 20_000), ("b", 1000), ("b", 20_000)] * 2
    printed = capsys.readouterr().out
    assert "liquibook, 20,000 resting: left out, liquibook is not installed" in printed
    table = cells(printed.splitlines())
    assert table[0][3:] == ["bxsim #1", "bxsim #2"]
    assert table[6:8] == [
        ["liquibook, 20,000 resting", "", "", "left out", "left out"],
        ["engine, 20,000 resting", "liquibook, 20,000 resting", "ahead", *["5/s, peer left out"] * 2],
    ]


def test_a_ratio_is_of_the_best_run_of_each_side():
    def results(name, ours, floor):
        return report.Results(name, {"ours": [{RATE: n} for n in ours], "floor": [{RATE: n} for n in floor]})

    row = Row(Trial("ours", None), RATE, Trial("floor", None), Target("8%", lambda ratio: ratio >= 0.08))
    both = [results("a", [10, 30, 20], [100, 300, 1000]), results("b", [7, 7, 90], [100, 100, 100])]
    assert cells(report.table([row], both, judged=True))[2:] == [
        ["ours", "floor", "8%", "30/s, 3.0%, MISSED", "90/s, 90.0%, met"]
    ]


def test_a_server_that_waited_is_named():
    def busy(server, idle):
        return [{Quantity.SERVER_BUSY: server, Quantity.SERVER_IDLE: idle}]

    results = report.Results("a", {"x": busy(0.99, 0), "y": busy(0.5, 0.45), "z": busy(0.6, 0.01)})
    assert list(report.doubts(results)) == [
        "y, a: the server was only 50% busy; the client or the disk held it back.",
        "z, a: the server was only 60% busy; other load held it back.",
    ]


def test_a_build_imports_what_is_installed(build, tmp_path, monkeypatch):
    (tmp_path / "exchange").mkdir()
    (tmp_path / "exchange" / "__init__.py").write_text("raise SystemExit('not the installed one')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert builds.find(build.python) == build


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [(["quote"], 2, "'quote' is not one of"), (["--python", "no-such-python"], 1, "cannot run")],
)
def test_bad_arguments(arguments, status, said):
    app = typer.Typer()
    app.command()(main)
    result = CliRunner().invoke(app, arguments)
    assert result.exit_code == status
    assert said in result.output
