"""JUnit XML, the report that CI systems read."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from xml.etree import ElementTree

__all__ = ["Case", "junit_xml"]

# What XML 1.0 cannot hold even as a reference, and what a parser would change or a terminal would obey.
_UNSAFE = re.compile("[^\t\n\x20-\x7e\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True, slots=True)
class Case:
    """One test case. It passed unless it has a `failure`, a message of one line.

    `detail` is the body of the failure, or the output of a case that passed.
    """

    name: str
    class_name: str
    seconds: float = 0.0
    failure: str | None = None
    detail: str = ""
    skipped: str = ""  # why it was not run


def junit_xml(suite: str, cases: Iterable[Case], properties: Mapping[str, str] | None = None) -> bytes:
    """A UTF-8 document of one suite. Any text is safe: what XML cannot hold appears as `\\x00`."""
    listed = list(cases)
    totals = {
        "name": _text(suite),
        "tests": str(len(listed)),
        "failures": str(sum(case.failure is not None for case in listed)),
        "errors": "0",
        "time": f"{sum(case.seconds for case in listed):.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    skipped = str(sum(bool(case.skipped) for case in listed))
    element = ElementTree.SubElement(root, "testsuite", totals, skipped=skipped)
    if properties:
        parent = ElementTree.SubElement(element, "properties")
        for name, value in properties.items():
            ElementTree.SubElement(parent, "property", name=_text(name), value=_text(value))
    element.extend([_element(case) for case in listed])
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return document + b"\n"


def _element(case: Case) -> ElementTree.Element:
    element = ElementTree.Element(
        "testcase", name=_text(case.name), classname=_text(case.class_name), time=f"{case.seconds:.3f}"
    )
    if case.failure is not None:
        ElementTree.SubElement(element, "failure", message=_text(case.failure)).text = _text(case.detail)
    elif case.skipped:
        ElementTree.SubElement(element, "skipped", message=_text(case.skipped))
    elif case.detail:
        ElementTree.SubElement(element, "system-out").text = _text(case.detail)
    return element


def _text(text: str) -> str:
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode("ascii"), text)
