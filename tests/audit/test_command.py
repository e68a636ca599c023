"""`bxsim audit`, of a data folder and of a running venue."""

import asyncio
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from bxsim.exchange.inspection.audit import follower
from bxsim.exchange.inspection.audit.advice import MEND
from bxsim.exchange.inspection.audit.session import SessionAudit
from tests.support.commands import bxsim
from tests.support.in_process import Venue
from tests.support.otto_messages import buy
from tests.support.small_venue import small_config

ROOT = Path(__file__).parents[2]


@pytest.fixture
async def data(tmp_path):
    """Over a restart BROKER reuses an id. In the next session it does so with a GTC order's."""
    for quantity in (1, 2):
        async with Venue(small_config(), data=tmp_path / "data") as venue:
            wire = await venue.connect("otto", sequence=1)
            await wire.ask(buy("<a>", quantity, "1.00", routing="N", tif="G"))
            await wire.log_out()
            await (await venue.connect("top", "OTHER")).log_out()
    async with Venue(small_config(), data=tmp_path / "data") as venue:
        await venue.advance(days=1)
        await (await venue.connect("otto", sequence=1)).ask(buy("<a>", 3, "1.00"))
    return tmp_path / "data"


def test_the_reports(data, tmp_path):
    junit, html = tmp_path / "junit.xml", tmp_path / "page.html"
    result = bxsim("audit", data, "--format", "json", "--junit", junit, "--html", html)
    report = json.loads(result.stdout)
    errors = [each for each in report["findings"] if each["severity"] == "error"]
    assert result.exit_code == 1
    assert [(each["code"], each["login"], each["session"]) for each in errors] == [
        ("id_reused", "BROKER", session) for session in report["sessions"]
    ]
    assert errors[1]["message"].startswith("The id '<a>' is that of an order from an earlier day")
    assert report["command"] == f"bxsim audit {data} --junit {junit} --html {html}"

    suite = ElementTree.parse(junit).find("testsuite")
    assert [each.get("name") for each in suite.findall("testcase[failure]")] == ["id_reused"] * 2
    assert {each.get("name") for each in suite.iter("property")} == {"date", "release", "seed", "command"}
    page, text = html.read_text(), bxsim("audit", data).stdout
    assert "&lt;a&gt;" in page and "<a>" not in page
    for each in (page, text):
        assert report["release"] in each and "OTTO 2.1.4, 8.1.1" in each and "Not been through: fill" in each


def test_one_login(data):
    result = bxsim("audit", data, "--login", "other")
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (
        0,
        "audit: 0 errors and 0 warnings for 1 login",
    )
    assert bxsim("audit", data, "--login", "nobody").exit_code == 2


def test_what_cannot_be_audited(data, tmp_path):
    assert "holds no session" in bxsim("audit", tmp_path).stderr
    stream = min(data.glob("*/otto-BROKER.stream"))
    stream.write_bytes(stream.read_bytes().replace(b"<a>", b"\0\0\0"))
    result = bxsim("audit", data)
    assert result.exit_code == 2 and f"{stream} is damaged" in result.stderr


@pytest.mark.parametrize("name", ["killed", "stopped"])
def test_the_folders_of_the_first_release(name):
    result = bxsim("audit", ROOT / f"tests/storage/recorded/format_1/{name}/data", "--format", "json")
    report = json.loads(result.stdout)
    broker = next(each for each in report["logins"] if (each["login"], each["port"]) == ("BROKER", "otto"))
    assert result.exit_code == 0 and "format 1" in report["notes"][0]
    assert {"order accepted", "partial fill", "replace"} <= broker["been_through"].keys()
    assert "only_ours" in [each["code"] for each in report["findings"]]


async def test_a_running_venue(venue, tmp_path):
    async def codes(connection):
        while not (answer := await venue.call("GET", f"/api/connections/{connection}/findings"))["complete"]:
            pass
        return [each["code"] for each in answer["findings"] if each["code"] != "late_heartbeat"]

    wire, _ = await venue.connect("otto"), await venue.connect("otto")
    await wire.ask(buy(1, 1, "1.00"))
    assert await codes(1) == []
    await wire.ask(buy(1, 2, "1.00"))
    assert (await codes(1), await codes(2), await codes(3)) == (["id_reused"], [], [])

    other = await venue.connect("otto", "OTHER")
    await other.ask(buy(1, 1, "1.00", "BRK2", routing="K"))
    assert (await codes(3), await codes(1)) == (["only_ours"], ["id_reused"])

    address = "--port", venue.ports["http"], "--token", venue.token
    result = await asyncio.to_thread(bxsim, "audit", *address)
    assert result.exit_code == 1 and "ERROR id_reused" in result.stdout and venue.token not in result.stdout

    await venue.call("POST", "/api/reset")
    assert (await venue.call("GET", "/api/audit"))["findings"] == []
    assert (await venue.request("GET", "/api/audit?login=nobody"))[0] == 404


async def test_the_console_follows_only_so_far(venue, monkeypatch):
    monkeypatch.setattr(follower, "MOST_FOLLOWED", 1)
    await (await venue.connect("otto")).ask(buy(1, 1, "1.00"), buy(1, 2, "1.00"))
    session = venue.sequencer.session
    audit = SessionAudit(session.folder, "BROKER")
    audit.read()
    answer = follower._answer(audit, follower._Question(str(session.folder), session.journal.length, 1, ""))
    assert "run `bxsim audit`" in answer.report.notes[0] and answer.report.findings[0].code == "id_reused"


def test_every_finding_is_documented_and_earned_by_a_test():
    page = (ROOT / "docs/audit.md").read_text()
    tests = "".join(each.read_text() for each in Path(__file__).parent.glob("test_*.py"))
    assert [code for code in MEND if f"`{code}`" not in page or code not in tests] == []
