import doctest
import re
from pathlib import Path

from bxsim.protocol import reference

PAGE = Path(__file__).parents[2] / "docs" / "protocols.md"


def test_the_committed_page_is_current():
    assert PAGE.read_text() == reference.page(), "run: python -m bxsim.protocol.reference > docs/protocols.md"


def test_the_example_runs():
    result = doctest.testfile(str(PAGE), module_relative=False, verbose=False)
    assert result.attempted and not result.failed


def test_every_link_within_the_page_has_one_heading():
    page = reference.page()
    headings = [
        title.lower().replace(".", "").replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", page)
    ]
    assert len(headings) == len(set(headings))
    assert set(re.findall(r"\]\(#(.*?)\)", page)) <= set(headings)
