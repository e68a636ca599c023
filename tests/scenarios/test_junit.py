from xml.etree import ElementTree

from bxsim.clients.junit import Case, junit_xml


def test_cases_and_totals():
    cases = [Case("login", "orders", 0.25, detail="fine"), Case("cancel", "orders", 1, "no cancel", "a\nb")]
    suite = ElementTree.fromstring(junit_xml("certify", cases)).find("testsuite")
    assert [suite.get(key) for key in ("name", "tests", "failures", "time")] == ["certify", "2", "1", "1.250"]
    passed, failed = suite
    assert passed.attrib == {"name": "login", "classname": "orders", "time": "0.250"}
    assert [(child.tag, child.text) for child in passed] == [("system-out", "fine")]
    assert [(child.tag, child.get("message"), child.text) for child in failed] == [
        ("failure", "no cancel", "a\nb")
    ]


def test_whatever_a_client_sent_stays_text():
    sent = "</failure><x a='\"'>&amp;]]>\x00\x1b\r\x85\udcff\uffffé"
    shown = "</failure><x a='\"'>&amp;]]>\\x00\\x1b\\r\\x85\\udcff\\uffffé"
    case = ElementTree.fromstring(junit_xml(sent, [Case(sent, sent, 0, sent, sent)])).find(".//testcase")
    assert (case.get("name"), case.get("classname"), case[0].get("message"), case[0].text) == (shown,) * 4
