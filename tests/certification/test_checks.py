"""Each check fails a client with the fault that it looks for, and no check fails a correct one.

The runs mostly wait, so they are all played at once, on one event loop.
"""

import asyncio
from contextlib import suppress
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from bxsim.clients.certification.graded_venue import PASSWORD
from bxsim.clients.certification.page import page
from bxsim.clients.certification.run import SUITES, Run, exit_check
from bxsim.exchange.cli.certify import host
from tests.certification.programs import PROGRAMS

# A client's fault, the check that it fails, and words of the message.
FAULTS = {
    "orders": [
        ("wrong password", "login", "rejected as not authorized"),
        ("fields swapped", "login", "BXSIM_USER in 6 bytes and BXSIM_PASSWORD in 10"),
        ("little-endian", "login", "no whole Login Request. Its length field is 47, big-endian"),
        ("no heartbeats", "heartbeats", "no heartbeat came. Send a packet of type 'R'"),
        ("one heartbeat", "heartbeats", "only one heartbeat came"),
        ("does not wait for the opening", "heartbeats", "sent NewOrderShort before System Event Q"),
        ("floods", "limit-order", "passed 5,000 messages: the program seems to be in a loop"),
        ("four decimals", "limit-order", "The order has price 0.01, not 1.00."),
        ("old instrument ids", "limit-order", "No series has instrument id 77. Read the ids"),
        ("a byte short", "limit-order", "NewOrderShort must be 49 bytes long, not 48"),
        ("counts trade details", "partial-fill", "quantity 8, not 4. Order Executed gives the quantity"),
        ("replaces the open quantity", "replace", "quantity 8, not 12. A replace names"),
        ("cancels the old id", "cancel", "cl_ord_id 'id1', not 'id3'. After a replace"),
        ("market with a price", "market-order", "price 1.10, not 0.00"),
        ("ioc as day", "ioc-order", "tif 'D', not 'I'"),
        ("fok as ioc", "fok-order", "tif 'I', not 'F'"),
        ("no minimum", "minimum-quantity", "min_qty 0, not 3"),
        ("iso as Y", "iso-order", "iso 'Y', not 'I'"),
        ("gtc in the short form", "gtc-order", "invalid tif (16). Only New Order Routable"),
        ("srch as seek", "srch-order", "routing 'K', not 'H'"),
        ("seek as dnr", "seek-order", "routing 'N', not 'K'. Only New Order Routable"),
        ("ignores liquidity", "routed-fill", "quantity 7, not 5. An execution at an away market"),
        ("reuses a rejected id", "reject", "Give each request a new id, even after a Reject"),
        ("misses the cancel", "unsolicited-cancel", "CancelOrder in place of the order. The exchange cancel"),
        ("opening as ioc", "opening-only-order", "auction_type 'N', not 'O'"),
        ("trades in a halt", "halt", "sent NewOrderShort during the halt. Wait for Trading Action T"),
        ("waits for the feed's state R", "reopening", "no order came. Trading Action T ends the halt"),
        ("never reconnects", "resume", "did not log in again after the cut. Reconnect, and ask for"),
        ("resumes at 1", "resume", "asked for sequence 1, but the next one that it needs is"),
        ("resumes at 0", "resume", "asked for sequence 0, but"),
        ("resumes at the last", "resume", "add one for each whole Sequenced Data packet"),
        ("wrong session", "resume", "rejected for its session"),
        ("resends with a new id", "no-order-doubled", "Resend an unanswered order under the same id"),
        ("no logout", "logout", "closed its connection with no Logout"),
        ("stays", "logout", "no Logout came"),
    ],
    "quotes": [
        ("wrong password", "login", "rejected as not authorized"),
        ("no heartbeats", "heartbeats", "no heartbeat came"),
        ("interval in seconds", "risk-settings", "interval 1, not 1000"),
        ("no thresholds", "risk-settings", "sent QuoteBlock before it had set both classes' thresholds"),
        ("one quote a block", "quote-blocks", "1 of the 2 series of ABC. Send a class's quotes in one"),
        ("takes the side for the taker's", "fill", "10@0.99 x 10@1.10, not 10@1.00 x 10@1.11. The side"),
        ("no re-entry", "re-entry", "got status 'I'. Send a Reentry Request first"),
        ("requotes one series", "re-entry", "A purge removes the quotes in every series"),
        ("fights any purge", "no-quoting-while-blocked", "Only staff can lift that"),
        ("forgets a class", "multi-trigger", "no quote came for ABC270115C00050000, ABC270115P00050000"),
        ("counts unsequenced", "resume", "Sequenced Data packet and for no other"),
        ("trusts old quotes", "requote", "A disconnect purges the quotes"),
        ("purges one class", "purge", "no Purge Request came for ABC"),
        ("quotes after its purge", "logout", "sent QuoteBlock where the script has only the Logout left"),
    ],
    "feed": [
        ("wrong password", "replay", "rejected as not authorized"),
        ("no replay", "replay", "Log in at sequence 1"),
        ("resumes at 1", "resume", "asked for sequence 1, but the next one that it needs is 12"),
        ("joins at the first packet", "end-of-replay", "request the messages since End of Replay"),
        ("starts over on mold", "end-of-replay", "asked again for message 1, which the replay gave it"),
        ("asks from one too far", "end-of-replay", "The last request was for 3 from"),
        ("no such session", "end-of-replay", "names the session 'OTHER', not"),
        ("request in ASCII", "end-of-replay", "both binary and big-endian"),
        ("skips gaps", "gap", "Compare each packet's sequence with the next number"),
        ("takes an answer as whole", "long-gap", "ask again for the rest"),
        ("ignores heartbeats", "heartbeat-gap", "A heartbeat carries the next number"),
        ("asks once", "lost-answer", "ask again until it comes"),
    ],
}
CORRECT = [
    ("orders",),
    ("orders", "long forms", "other padding", "resends", "capacity F"),
    ("orders", "routable forms", "subscribes", "extra connections", "capacity M"),
    ("orders", "markup in ids", "capacity P"),
    ("quotes",),
    ("quotes", "long forms", "rapid fire", "re-enters by flag", "other padding"),
    ("quotes", "restates", "extra connections"),
    ("feed",),
    ("feed", "depth", "other padding"),
    ("feed", "asks one at a time", "extra connections"),
]
FAULTY = [(suite, *row) for suite, rows in FAULTS.items() for row in rows]


async def grade(suite, *quirks):
    tasks = []

    def start(environment):
        tasks.append(asyncio.create_task(PROGRAMS[suite](environment, quirks).run()))

    feed = "depth" if "depth" in quirks else "top"
    report = await Run(suite, host, timeout=1.5, feed=feed, on_ready=start).play()
    tasks[0].cancel()
    with suppress(asyncio.CancelledError, ConnectionError):
        await tasks[0]
    return report


@pytest.fixture(scope="module")
def reports():
    runs = [*CORRECT, *(row[:2] for row in FAULTY)]

    async def play():
        room = asyncio.Semaphore(16)  # each run has some 40 files open

        async def one(run):
            async with room:
                return await grade(*run)

        return await asyncio.gather(*map(one, runs))

    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        return dict(zip(runs, runner.run(play()), strict=True))


@pytest.mark.parametrize("run", CORRECT, ids=", ".join)
def test_a_correct_client_passes(reports, run):
    outcomes = [(each.name, each.outcome, each.failure) for each in reports[run].results]
    assert outcomes == [(check.name, "pass", "") for check in SUITES[run[0]].script]


@pytest.mark.parametrize(("suite", "fault", "check", "words"), FAULTY, ids=[" ".join(r[:2]) for r in FAULTY])
def test_a_faulty_client_fails_its_check(reports, suite, fault, check, words):
    report = reports[suite, fault]
    assert report.failed.name == check, report.failed.failure
    assert words in report.failed.failure
    before = report.results.index(report.failed)
    after = len(report.results) - before - 1
    assert [each.outcome for each in report.results] == ["pass"] * before + ["fail"] + ["not reached"] * after


@pytest.mark.parametrize("suite", SUITES)
def test_every_check_has_a_faulty_client(suite):
    assert {check for _, check, _ in FAULTS[suite]} == {check.name for check in SUITES[suite].script}


@pytest.mark.parametrize("suite", SUITES.values(), ids=SUITES)
def test_the_manual_has_the_script_word_for_word(suite):
    checks = [*suite.script, exit_check(suite, None)]
    table = "\n".join(f"| `{check.name}` | {check.when} | {check.then} |" for check in checks)
    assert table in (Path(__file__).parents[2] / "docs/certification.md").read_text()


class Page(HTMLParser):
    def __init__(self, report):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(page(report).decode())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def test_what_a_client_sent_stays_text(reports):
    report = reports["orders", "markup in ids", "capacity P"]
    sent = "NewOrderShort firm_id=FIRM instrument_id=5 cl_ord_id=<script>&]]>1 "
    shown = Page(report)
    assert sent in shown.text
    assert "script" not in shown.tags
    assert sent in ElementTree.fromstring(report.junit()).find(".//*[@name='limit-order']/system-out").text


def test_the_reports_of_a_failure(reports):
    report = reports["quotes", "trusts old quotes"]
    shown = Page(report)
    assert "Failed 9 passed, 1 failed, 2 not reached" in shown.text
    assert f"requote: {report.failed.failure}" in shown.text
    assert "UnderlyingPurged" in shown.text
    assert shown.links == ["#requote"]
    cases = ElementTree.fromstring(report.junit()).iter("testcase")
    assert {case.get("name"): each.get("message") for case in cases for each in case.iter("failure")} == {
        "requote": report.failed.failure,
        "purge": "Not reached, because requote failed.",
        "logout": "Not reached, because requote failed.",
    }


def test_no_report_has_a_password_or_a_part_of_one(reports):
    for report in reports.values():
        for document in (page(report).lower(), report.junit().lower()):
            for part in (PASSWORD[:6], PASSWORD[4:], "Prod#S"):
                assert part.lower().encode() not in document
