"""Whole runs. BXSIM_AUDIT_SEEDS=100 gives the correct programs that many seeds."""

import json
import os
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest

from tests.bots.conftest import Sandbox, sandbox_of
from tests.support.commands import BXSIM, bxsim
from tests.support.fix_wire import fix_tables
from tests.support.small_venue import toml

SEEDS = range(1, 1 + int(os.environ.get("BXSIM_AUDIT_SEEDS", "1")))
TRADER = sys.executable, Path(__file__).with_name("trader.py")
EXAMPLE = Path(__file__).parents[2] / "examples/certification/unscripted.py"


def start(*arguments):
    command = [*BXSIM, "certify", "--suite", "unscripted", "--format", "json", "--timeout", "60", *arguments]
    return subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def finish(run):
    try:
        output, complaints = run.communicate(timeout=120)
    finally:
        run.terminate()
    assert output, complaints
    report = json.loads(output)
    errors = [each for each in report["findings"] if each["severity"] == "error"]
    assert run.returncode == bool(errors)
    return report, errors


def check_correct(seed, folder, *program):
    """No error for the program, nor for the bots. Gives what each of its ports has been through."""
    config, data = folder / "venue.toml", folder / "data"
    config.write_text(toml(**fix_tables()))
    options = "--seed", seed, "--seconds", 2, "--config", config, "--port", 0, "--data", data
    report, errors = finish(start(*options, "--", *program, seed))
    assert errors == [] and report["seed"] == seed
    everybody = bxsim("audit", data)
    assert everybody.exit_code == 0, everybody.stdout
    (folder / "report.json").write_text(json.dumps(report))
    assert "no file" not in "".join(report["notes"])
    return {each["port"]: each["been_through"].keys() for each in report["logins"]}


@pytest.mark.parametrize("seed", SEEDS)
def test_our_own_clients(seed, tmp_path):
    been_through = check_correct(seed, tmp_path, *TRADER, "otto", "fix", "sqf", "top")
    assert been_through.keys() == {"otto", "fix", "sqf", "top"}
    assert all({"halt", "cut", "resume"} <= each for each in been_through.values())


@pytest.mark.quickfix
@pytest.mark.parametrize("seed", SEEDS)
def test_quickfix(seed, tmp_path):
    been_through = check_correct(
        seed, tmp_path, sys.executable, Path(__file__).with_name("quickfix_trader.py")
    )
    assert {"order accepted", "halt", "cut", "resume"} <= been_through["fix"]


@pytest.mark.parametrize("seed", SEEDS)
async def test_the_bots_at_their_fast_pace(seed, tmp_path):
    """With a cut, a halt or a purge before each step."""
    config, random = sandbox_of("BLIMP", bots={"seed": seed}), Random(seed)
    calls = [f"logins/{name}/cut" for name in ("botlmm", "botmm", "botbrk")]
    calls += ["classes/BLIMP/halt", *["classes/BLIMP/resume"] * 3, "participants/BMM1/purge"]
    async with Sandbox() as sandbox:
        await sandbox.start(config, "fast", tmp_path)
        for _ in range(15):
            await sandbox.control.call("POST", f"/api/{random.choice(calls)}", {})
            await sandbox.step()
    report = json.loads(bxsim("audit", tmp_path, "--format", "json").stdout)
    assert [each for each in report["findings"] if each["severity"] == "error"] == []
    assert {"BOTLMM", "BOTMM", "BOTBRK"} == {each["login"] for each in report["logins"] if each["requests"]}


def test_faulty_programs():
    example = EXAMPLE.read_text()
    ignores_busts = example.replace('(-1 if message.trans_type == "B"', '(0 if message.trans_type == "B"')
    stays_away = LOG_IN.partition("open(")[0] + "import time; time.sleep(100)"
    runs = [
        start("--seed", 3, "--seconds", 3, "--", sys.executable, "-c", each)
        for each in (ignores_busts, stays_away)
    ]
    (_, errors), (report, _) = map(finish, runs)
    assert errors and all(each["code"] == "position_differs" for each in errors)
    assert "ignored busts" in errors[0]["message"] and "trans_type=bust" in errors[0]["messages"][0]["text"]
    assert "no_reconnect" in [each["code"] for each in report["findings"]]


LOG_IN = """
import os, socket, sys
from bxsim.protocol import soup
env = os.environ
link = socket.create_connection((env["BXSIM_HOST"], int(env["BXSIM_OTTO_PORT"])))
login = soup.LoginRequest(env["BXSIM_USER"], env["BXSIM_PASSWORD"])
link.sendall(soup.packet(b"L", login.encode()))
link.recv(1)
open(env["BXSIM_POSITIONS_FILE"], "w").write("nonsense")
sys.exit(3)
"""


def test_programs_that_do_not_get_far(tmp_path):
    (tmp_path / "venue.toml").write_text(toml())
    runs = [
        start("--", "true"),
        start("--config", tmp_path / "venue.toml", "--port", 0, "--", sys.executable, "-c", LOG_IN),
    ]
    (_, first), (_, second) = map(finish, runs)
    assert [each["code"] for each in first] == ["no_login"]
    assert [(each["code"], each["login"]) for each in second] == [
        ("program_failed", "MAKER"),
        ("positions_unreadable", "MAKER"),
    ]


@pytest.mark.parametrize(
    "arguments",
    [
        ("unscripted", "--seconds", 0),
        ("unscripted", "--skip", "login"),
        ("unscripted", "--config", os.devnull),
        ("otto", "--seconds", 5),
    ],
)
def test_usage(arguments):
    assert bxsim("certify", "--suite", *arguments, "--", "true").exit_code == 2
