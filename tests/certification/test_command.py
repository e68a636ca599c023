"""`bxsim certify` with real processes: the reference programs, and programs that hang, die or never start."""

import asyncio
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
import typer
from typer.testing import CliRunner

from bxsim.clients.certification.graded_venue import PASSWORD
from bxsim.clients.certification.page import page
from bxsim.clients.certification.run import Run
from bxsim.exchange.cli.certify import certify, host

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples/certification"
CERTIFY = [sys.executable, "-m", "bxsim.exchange.cli", "certify"]
BARE_PYTHON = [sys.executable, "-I", "-S"]  # it can import only the standard library
FEED = [*BARE_PYTHON, str(EXAMPLES / "feed.py")]
PATIENT = 60  # seconds; only a failing test waits this long


@pytest.fixture(autouse=True)
def this_checkout(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


async def grade(suite, *command, timeout=PATIENT, seed=1, **options):
    return await Run(suite, host, command=command, timeout=timeout, seed=seed, **options).play()


def running(pid):
    try:
        os.kill(pid, 0)
        return b") Z " not in Path(f"/proc/{pid}/stat").read_bytes()  # a zombie has ended
    except (ProcessLookupError, FileNotFoundError):
        return False


async def ended(*pids):
    async with asyncio.timeout(PATIENT):
        while any(map(running, pids)):
            await asyncio.sleep(0.01)
    return True


async def test_the_reference_programs_pass(tmp_path):
    handler = sys.executable, str(EXAMPLES / "feed_book.py")
    reports = await asyncio.gather(
        grade("otto", sys.executable, str(EXAMPLES / "otto.py"), seed=2),
        grade("fix", *BARE_PYTHON, str(EXAMPLES / "fix.py"), seed=3),
        grade("orders", sys.executable, str(EXAMPLES / "orders.py"), seed=4),
        grade("orders", *BARE_PYTHON, str(EXAMPLES / "orders_stdlib.py"), seed=5),
        grade("quotes", sys.executable, str(EXAMPLES / "quotes.py"), seed=6),
        grade("feed", *FEED, seed=7),
        grade("feed", *handler, seed=8, book=tmp_path / "top.csv"),
        grade("feed", *handler, seed=9, book=tmp_path / "depth.csv", feed="depth"),
    )
    assert [report.failed for report in reports] == [None] * 8
    counts = 23, 28, 24, 24, 13, 8, 9, 9
    assert [report.summary() for report in reports] == [f"all {n} checks passed" for n in counts]


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("exit 3", "exited with status 3"),
        ("true", "exited with status 0"),
        ("kill -KILL $$", "was killed by signal 9"),
    ],
)
async def test_a_program_that_dies_fails_with_the_cause_and_its_last_words(script, cause):
    report = await grade("orders", "sh", "-c", f"seq 100000; echo oops >&2; {script}")
    assert report.failed.name == "login"
    assert report.failed.failure.startswith(f"The program {cause}")
    assert report.failed.failure.endswith(": nothing connected to BXSIM_OTTO_PORT.")
    assert report.output.split() == [*map(str, range(99962, 100001)), "oops"]


async def test_a_program_that_cannot_start(tmp_path):
    report = await grade("quotes", missing := str(tmp_path / "missing"))
    assert (
        report.failed.failure == f"The program could not be started: {missing!r}: No such file or directory."
    )


async def test_a_program_that_speaks_another_protocol():
    source = (
        "import os, socket; s = socket.create_connection(('127.0.0.1', int(os.environ['BXSIM_OTTO_PORT'])));"
        "s.sendall(b'8=FIX.4.2|554=hunt' b'er22|'); s.recv(1)"
    )
    report = await grade("orders", *BARE_PYTHON, "-c", source)
    assert "first bytes are not a Login Request" in report.failed.failure
    assert b"hunter22" not in page(report)


async def test_a_hung_program_and_its_children_are_ended(tmp_path):
    """It ignores SIGTERM, and one child has a process group of its own."""
    source = f"""
import os, signal, subprocess, sys, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
children = [subprocess.Popen(["sleep", "120"], process_group=group) for group in (None, 0)]
subprocess.run({FEED!r}, stdout=subprocess.DEVNULL)
print(os.getpid(), *(child.pid for child in children), flush=True)
time.sleep(120)
"""
    report = await grade("feed", *BARE_PYTHON, "-c", source, timeout=3, first_timeout=PATIENT)
    assert (report.failed.name, report.failed.failure) == (
        "exit",
        "The program was still running 3 s after the script's end.",
    )
    pids = list(map(int, report.output.split()))
    assert len(pids) == 3
    assert await ended(*pids)


async def test_a_program_that_never_connects_times_out():
    report = await grade("orders", "sleep", "120", timeout=0.2)
    assert report.failed.failure == "Timed out after 0.2 s: nothing connected to BXSIM_OTTO_PORT."


async def test_a_bad_status_at_the_end_fails_and_an_orphan_is_ended():
    report = await grade("feed", "sh", "-c", '"$@" >/dev/null; sleep 120 & echo $!; exit 4', "sh", *FEED)
    assert report.failed.name == "exit"
    assert report.failed.failure == "The program exited with status 4 at the script's end."
    assert await ended(int(report.output))


def test_a_failure_is_printed_and_written_with_no_password_or_markup(tmp_path):
    junit, html = tmp_path / "new/junit.xml", tmp_path / "report.html"
    program = ["sh", "-c", r'printf "<img src=x> \033[2J \0 \377 $BXSIM_PASSWORD"; exit 1']
    done = subprocess.run(
        [*CERTIFY, "--suite", "quotes", "--junit", junit, "--html", html, "--", *program],
        capture_output=True,
        text=True,
        timeout=PATIENT,
    )
    output = r"<img src=x> \x1b[2J \x00 � [password]"
    assert (done.returncode, done.stderr) == (1, "")
    assert done.stdout.startswith("FAIL        login\nnot reached heartbeats\n")
    ending = (
        rf"  {re.escape(output)}\n\ndate:    \d{{4}}-.+Z\nrelease: bxsim \d.+\nseed:    \d+\n"
        r"command: bxsim certify --suite quotes .+ -- sh -c 'printf .+'\n\n"
        r"quotes: 0 passed, 1 failed, 12 not reached\n$"
    )
    assert re.search(ending, done.stdout)
    assert ElementTree.parse(junit).find(".//failure").text.endswith(output)
    assert output.replace("<", "&lt;").replace(">", "&gt;") in html.read_text()
    assert PASSWORD not in done.stdout + junit.read_text() + html.read_text()


def test_with_no_command_it_waits_for_the_program(tmp_path):
    env_file = tmp_path / "env"
    command = [*CERTIFY, "--suite", "feed", "--env-file", env_file, "--timeout", str(PATIENT)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as grader:
        printed = [grader.stdout.readline() for _ in range(15)]
        assert printed[0].startswith("Waiting for your program to follow the feed script")
        assert "".join(printed[2:]) == env_file.read_text()
        subprocess.run(["sh", "-c", f'. {env_file}; "$@"', "sh", *FEED], check=True, timeout=PATIENT)
        assert grader.stdout.read().endswith("feed: all 7 checks passed\n")
    assert grader.returncode == 0


async def test_a_cancelled_job_ends_the_program_and_still_reports(tmp_path):
    pid_file, junit = tmp_path / "pid", tmp_path / "junit.xml"
    program = ["sh", "-c", f"echo $$ >{pid_file}.new; mv {pid_file}.new {pid_file}; exec sleep 120"]
    options = ["--suite", "orders", "--junit", junit, "--timeout", str(PATIENT)]
    grader = await asyncio.create_subprocess_exec(*CERTIFY, *options, "--", *program)
    async with asyncio.timeout(PATIENT):
        while not pid_file.exists() and grader.returncode is None:
            await asyncio.sleep(0.01)
    grader.send_signal(signal.SIGTERM)
    assert await grader.wait() == 1
    assert await ended(int(pid_file.read_text()))
    assert ElementTree.parse(junit).find(".//failure").get("message") == "The run was interrupted by SIGTERM."


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "suite"),
        (["--suite", "trades"], "trades"),
        (["--suite", "feed", "--timeout", "0"], "--timeout must be a number of seconds above zero"),
        (["--suite", "feed", "--timeout", "nan"], "--timeout must be"),
        (["--suite", "feed", "--html", str(EXAMPLES)], "cannot write"),
        (
            ["--suite", "otto", "--skip", "halt,gtc-order"],
            "no check 'gtc-order'. Its checks are login, heart",
        ),
        (["--suite", "otto", "--skip", "login"], "every other check depends on it"),
        (["--suite", "otto", "--skip", "halt", "--only", "halt"], "halt is in both"),
        (["--suite", "otto", "--skip", "sell-order", "--only", "bust"], "bust in --only depends on it"),
        (["--suite", "otto", "--only", ""], "--only needs the name of a check"),
        (["--suite", "otto", "--book", "book.csv"], "--book is for --suite feed"),
        (["--suite", "otto", "--seed", "-1"], "--seed"),
    ],
)
def test_a_usage_error_has_status_2(arguments, words):
    app = typer.Typer()
    app.command()(certify)
    result = CliRunner().invoke(app, [*arguments, "--", "true"])
    assert result.exit_code == 2
    assert words in result.stderr


def test_a_port_that_is_taken():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = [*CERTIFY, "--suite", "orders", "--port", port, "--", "true"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENT)
    assert (done.returncode, done.stderr) == (
        2,
        f"bxsim: cannot listen on port {port}: address already in use\n",
    )
