"""The feed suite's check of the book that a handler writes."""

import sys
from decimal import Decimal

import pytest

from bxsim.clients.certification.feed_book import read
from bxsim.clients.certification.run import Run
from bxsim.clients.certification.transcript import Failure
from bxsim.exchange.cli.certify import host
from tests.certification.runs import outcomes, play_all
from tests.certification.test_command import EXAMPLES, PATIENT, ROOT

HEADER = "instrument_id,side,price,size\n"

# A feed, the types of message that the handler overlooks, and words of the failure.
FAULTS = [
    ("top", b"B", "bid 1.05 has size 0, not 700"),
    ("depth", b"X", "offer 1.22 has size"),
]
OVERLOOKING = """
import runpy, sys
sys.path[:0] = {path!r}
import feed
every = feed.Feed.__iter__
feed.Feed.__iter__ = lambda self: (each for each in every(self) if each[:1] not in {types!r})
runpy.run_module("feed_book", run_name="__main__")
"""


def test_a_handler_that_overlooks_a_message_fails_only_by_its_book(tmp_path):
    runs = {}
    for feed, types, words in FAULTS:
        command = sys.executable, "-c", OVERLOOKING.format(path=[str(EXAMPLES), str(ROOT)], types=types)
        run = Run("feed", host, command=command, timeout=PATIENT, feed=feed, seed=1, book=tmp_path / feed)
        runs[words] = run.play()
    for words, report in play_all(runs).items():
        assert outcomes(report) == {"fail": "book"}, report.output
        assert words in report.failed.failure


def test_rows_of_one_level_add_up(tmp_path):
    (path := tmp_path / "book.csv").write_text(f"\ufeff{HEADER}5,B,1.0500,20\r\n\n5, B, 1.05, 3\n")
    assert read(path) == {(5, "B", Decimal("1.05")): 23}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "cannot be read from .* No such file"),
        ("", "The first line of .* must be instrument_id,side,price,size"),
        (f"{HEADER}5,B,1.05\n", "Line 2 of .* is not a row such as"),
        (f"{HEADER}5,B,1.05,1\n5,buy,1.05,20\n", "Line 3"),
        (f"{HEADER}5,B,NaN,20\n", "Line 2"),
        (f"{HEADER}5,B,$1,20\n", "Line 2"),
    ],
)
def test_a_file_that_is_no_book(tmp_path, text, words):
    path = tmp_path / "book.csv"
    if text is not None:
        path.write_text(text)
    with pytest.raises(Failure, match=words):
        read(path)
