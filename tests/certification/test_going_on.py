"""A failed check ends only what depends on it, and a skipped one may be done or left out."""

from xml.etree import ElementTree

import pytest

from tests.certification.runs import grade, outcomes, play_all

ROUTABLE = "gtc-order srch-order seek-order"

# A suite, a client's quirks, the checks to skip, and all that does not pass.
RUNS = [
    ("orders", "leaves out request D", "", {"fail": ROUTABLE, "not reached": "routed-fill"}),
    ("orders", "leaves out request D", ROUTABLE, {"skipped": f"{ROUTABLE} routed-fill"}),
    ("orders", "srch as seek", ROUTABLE, {"skipped": ROUTABLE}),
    (
        "otto",
        "replaces the open quantity, cancels the old id, ioc as day, opening as ioc",
        "",
        {"fail": "replace cancel ioc-order opening-only-order"},
    ),
    (
        "otto",
        "sends a stray order, trades in a halt",
        "",
        {"fail": "partial-fill halt", "not reached": "reopening"},
    ),
    (
        "otto",
        "leaves out opening-only-order, never reconnects, no heartbeats",
        "heartbeats opening-only-order resume",
        {"skipped": "heartbeats opening-only-order resume"},
    ),
    ("otto", "never reconnects", "", {"fail": "resume", "not reached": "no-order-doubled flatten logout"}),
    ("fix", "seek as dnr", "", {"fail": "seek-order", "not reached": "routed-fill"}),
    ("fix", "fills over its order", "program-gap", {"skipped": "program-gap"}),
    (
        "quotes",
        "one quote a block",
        "fill",
        {"fail": "quote-blocks", "skipped": "fill", "not reached": "re-entry resume"},
    ),
    ("quotes", "trusts old quotes", "", {"fail": "requote", "not reached": "purge logout"}),
    ("feed", "ignores heartbeats", "resume", {"skipped": "resume", "fail": "heartbeat-gap"}),
]


@pytest.fixture(scope="module")
def reports():
    return play_all({row[:3]: grade(row[0], *row[1].split(", "), skip=row[2].split()) for row in RUNS})


@pytest.mark.parametrize("row", RUNS, ids=lambda row: " / ".join(row[:3]))
def test_the_rest_passes(reports, row):
    report = reports[row[:3]]
    assert outcomes(report) == row[3], [each.failure for each in report.failures]


def cases(report, kind):
    listed = ElementTree.fromstring(report.junit()).iter("testcase")
    return {case.get("name"): each.get("message") for case in listed for each in case.iter(kind)}


def test_a_check_that_was_not_reached_is_a_failure_in_junit(reports):
    report = reports["quotes", "trusts old quotes", ""]
    assert report.summary() == "9 passed, 1 failed, 2 not reached"
    assert cases(report, "failure") == {
        "requote": report.failed.failure,
        "purge": "Not reached, because requote failed.",
        "logout": "Not reached, because requote failed.",
    }


def test_a_skipped_check_is_no_failure(reports):
    report = reports["orders", "leaves out request D", ROUTABLE]
    assert (report.failed, report.summary()) == (None, "19 passed, 4 skipped")
    assert cases(report, "failure") == {}
    assert "it depends on seek-order" in cases(report, "skipped")["routed-fill"]
