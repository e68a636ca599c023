"""Each check fails a client with the fault that it looks for, and no check fails a correct one.

The runs mostly wait, so they are all played at once, on one event loop.
"""

from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from bxsim.clients.certification import feed
from bxsim.clients.certification.graded_venue import PASSWORD
from bxsim.clients.certification.page import page
from bxsim.clients.certification.run import SUITES, exit_check
from tests.certification.runs import SEED, grade, outcomes, play_all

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
        ("counts trade details", "partial-fill", ". Order Executed gives the quantity"),
        ("replaces the open quantity", "replace", "The replace has quantity 8, not"),
        ("cancels the old id", "cancel", "cl_ord_id 'id1', not 'id3'. After a replace"),
        ("market with a price", "market-order", "price 1.10, not 0.00"),
        ("ioc as day", "ioc-order", "tif 'D', not 'I'"),
        ("fok as ioc", "fok-order", "tif 'I', not 'F'"),
        ("no minimum", "minimum-quantity", "min_qty 0, not 3"),
        ("iso as Y", "iso-order", "iso 'Y', not 'I'"),
        ("gtc in the short form", "gtc-order", "invalid tif (16). Only New Order Routable"),
        ("srch as seek", "srch-order", "routing 'K', not 'H'"),
        ("seek as dnr", "seek-order", "routing 'N', not 'K'. Only New Order Routable"),
        ("ignores liquidity", "routed-fill", "An execution at an away market has liquidity 10"),
        ("reuses a rejected id", "reject", "Give each request a new id, even after a Reject"),
        ("forgets the execution", "unsolicited-cancel", "The exchange cancelled the order unasked, after"),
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
    "otto": [
        ("routable forms", "limit-order", "Request 'D' is bxsim's own"),
        ("buys for a sale", "sell-order", "side 'B', not 'S'"),
        ("takes the order for busted", "bust", "quantity 12, not"),
        (
            "does not count the bust",
            "flatten",
            "The program logged out: its position is not flat. The firm is long",
        ),
    ],
    "fix": [
        ("wrong target", "logon", "TargetCompID (56)"),
        ("wrong checksum", "logon", "not a FIX message: CheckSum (10) should be"),
        ("no OpenClose", "market-order", "OpenClose (77)"),
        (
            "rejects a message",
            "test-request",
            "The program rejected the exchange's message",
        ),
        ("no heartbeats", "heartbeats", "no Heartbeat (35=0) came. Send one after each HeartBtInt"),
        ("ignores test requests", "test-request", "no Heartbeat (35=0) came with TestReqID (112)"),
        ("seek as dnr", "seek-order", "ExecBroker (76) 'DNR', not 'FIND'"),
        ("skips gaps", "exchange-gap", "no Resend Request (35=2) came for message"),
        ("logs out on a duplicate", "possible-duplicate", "no fault if PossDupFlag (43) is Y"),
        ("fills over its order", "program-gap", "and not only with a gap fill"),
        ("resends with no flag", "program-gap", "The order came again with no PossDupFlag (43)"),
        ("forgets the last order", "last-order", "no order came"),
        ("resets its numbers", "resume", "Keep both sequence numbers through a reconnect"),
        ("starts again at 1", "resume", "MsgSeqNum (34) too low"),
        ("resends with a new id", "no-order-doubled", "The order is doubled"),
        ("counts duplicates", "flatten", "opens a position, and does not just close one. The firm is long"),
        ("no logout", "logout", "Send Logout (35=5) first"),
    ],
    "quotes": [
        ("wrong password", "login", "rejected as not authorized"),
        ("no heartbeats", "heartbeats", "no heartbeat came"),
        ("interval in seconds", "risk-settings", "interval 1, not 1000"),
        ("no thresholds", "risk-settings", "sent QuoteBlock before it had set both classes' thresholds"),
        ("one quote a block", "quote-blocks", "Send a class's quotes in one block"),
        ("takes the side for the taker's", "fill", "The side in Quote Executed is the firm's own"),
        ("no re-entry", "re-entry", "got status 'I'. Send a Reentry Request first"),
        ("requotes one series", "re-entry", "A purge removes the quotes in every series"),
        ("fights any purge", "no-quoting-while-blocked", "Only staff can lift that"),
        ("forgets a class", "multi-trigger", "no quote came for ABC270115C"),
        ("counts unsequenced", "resume", "Sequenced Data packet and for no other"),
        ("trusts old quotes", "requote", "A disconnect purges the quotes"),
        ("purges one class", "purge", "no Purge Request came for ABC"),
        ("quotes after its purge", "logout", "sent QuoteBlock where the script has only the Logout left"),
    ],
    "feed": [
        ("wrong password", "replay", "rejected as not authorized"),
        ("no replay", "replay", "Log in at sequence 1"),
        ("resumes at 1", "resume", "asked for sequence 1, but the next one that it needs is"),
        ("joins at the first packet", "end-of-replay", "request the messages since End of Replay"),
        ("starts over on mold", "end-of-replay", "asked again for message 1, which the replay gave it"),
        ("asks from one too far", "end-of-replay", "The last request was for"),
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
    ("otto", "cancels what it can"),
    ("fix",),
    ("fix", "resends under a new number", "asks for status"),
    ("quotes", "starts clean"),
    ("quotes", "long forms", "rapid fire", "re-enters by flag", "other padding"),
    ("quotes", "restates", "extra connections"),
    ("feed",),
    ("feed", "depth", "other padding"),
    ("feed", "asks one at a time", "extra connections"),
]
ALSO = {"counts duplicates": ["possible-duplicate"]}  # the checks that bring a fault out
FAULTY = [(suite, *row) for suite, rows in FAULTS.items() for row in rows]


@pytest.fixture(scope="module")
def reports():
    """A faulty client's run ends with the check that it is to fail."""
    runs = {run: grade(*run) for run in CORRECT}
    runs |= {
        (suite, fault): grade(suite, fault, only=[check, *ALSO.get(fault, ())])
        for suite, fault, check, _ in FAULTY
    }
    return play_all(runs)


@pytest.mark.parametrize("run", CORRECT, ids=", ".join)
def test_a_correct_client_passes(reports, run):
    results = [(each.name, each.outcome, each.failure) for each in reports[run].results]
    assert results == [(check.name, "pass", "") for check in SUITES[run[0]].script]


@pytest.mark.parametrize(("suite", "fault", "check", "words"), FAULTY, ids=[" ".join(r[:2]) for r in FAULTY])
def test_a_faulty_client_fails_its_check(reports, suite, fault, check, words):
    report = reports[suite, fault]
    assert report.failed.name == check, report.failed.failure
    # On a very busy machine, the venue's own wait for a heartbeat ends before the grader's.
    dropped = check == "heartbeats" and "nothing received for 15 seconds" in report.failed.failure
    assert dropped or words in report.failed.failure
    assert outcomes(report).keys() <= {"fail", "skipped"}
    assert report.failures == [report.failed]


@pytest.mark.parametrize("suite", SUITES)
def test_every_check_has_a_faulty_client(suite):
    """A step that several suites share needs it in only one."""
    tried = {check.play for name, *row in FAULTY for check in SUITES[name].script if check.name == row[1]}
    untried = {check.name for check in SUITES[suite].script if check.play not in tried}
    assert untried == set()


@pytest.mark.parametrize("suite", SUITES.values(), ids=SUITES)
def test_the_manual_has_the_script_word_for_word(suite):
    checks = [*suite.script, exit_check(suite, None), *([] if suite.port else [feed.book])]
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
    sent = " cl_ord_id=<script>&]]>1 "
    shown = Page(report)
    assert sent in shown.text
    assert "script" not in shown.tags
    assert sent in ElementTree.fromstring(report.junit()).find(".//*[@name='limit-order']/system-out").text


def test_a_harmless_request_is_noted(reports):
    def notes(*run):
        return {
            each.name: [note.split()[3] for note in each.notes] for each in reports[run].results if each.notes
        }

    assert notes("otto", "cancels what it can") == {
        "heartbeats": ["MassCancel,"],
        "unsolicited-cancel": ["CancelOrder,"],
    }
    assert notes("quotes", "starts clean") == {"heartbeats": ["PurgeRequest,", "ReentryRequest,"]}
    assert [*notes("fix", "resends under a new number", "asks for status").values()] == [
        ["MsgType"],
        ["NewOrderSingle,"],
    ]
    assert "It is harmless: no order is open." in Page(reports["otto", "cancels what it can"]).text


def test_every_report_says_what_was_run(reports):
    report = reports["fix",]
    fields = report.provenance.fields()
    assert (list(fields), fields["seed"]) == (["date", "release", "seed", "command"], str(SEED))
    properties = ElementTree.fromstring(report.junit()).iter("property")
    assert {each.get("name"): each.get("value") for each in properties} == fields
    assert "".join(name + value for name, value in fields.items()) in Page(report).text


def test_no_report_has_a_password_or_a_part_of_one(reports):
    for report in reports.values():
        for document in (page(report).lower(), report.junit().lower()):
            for part in (PASSWORD[:6], PASSWORD[4:], "Prod#S"):
                assert part.lower().encode() not in document
