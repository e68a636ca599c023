"""After a seeded flow of everything, each order's story agrees with its fills and with the book."""

import re
from collections import defaultdict
from random import Random

import pytest

from bxsim.protocol import otto
from tests.support.random_requests import SYMBOLS, VENUE, Flow, staff_acts

FILL = re.compile(r"(?:bought|sold) (\d+) at ([\d.]+)")
PLACE = re.compile(
    r"(?:accepted as .*? at |replaced by .*? at (?=.*loses)|rests at (?:its [\w ]+ of )?)"
    r"(the market|\d+\.\d\d)"
)
OFF_THE_BOOK = re.compile(r"the (cancel|replace) is pending|taken off the book|cancelled|\d+ cancelled")


def last_place(steps):
    """The book price at which the story leaves the order, or None if it has taken it off the book."""
    place = None
    for text in steps:
        if found := PLACE.match(text):
            place = found[1]
        elif OFF_THE_BOOK.match(text):
            place = None
    return place


@pytest.mark.parametrize("seed", range(3))
async def test_a_story_agrees_with_the_book_and_the_fills(open_floor, seed):
    floor, flow = await open_floor(**VENUE), Flow(Random(seed))
    orders = await floor.venue.connect("otto", "MAKER")
    fills, checked = defaultdict(list), 0
    for turn in range(1, 41):
        reports = await orders.ask(*(flow.otto_request() for _ in range(5)))
        await staff_acts(floor, flow)
        for report in reports + await orders.heard():
            if isinstance(report, otto.OrderExecuted):
                fills[report.order_id].append((str(report.quantity), f"{report.price:.2f}"))
            elif isinstance(report, otto.OrderReplaced):
                fills[report.order_id] = fills[report.orig_order_id]  # a chain has one story
        if turn % 8:
            continue
        books = [await floor.call("GET", f"/api/books/{symbol}") for symbol in SYMBOLS.values()]
        resting = {each["order_id"]: each for book in books for each in book["bids"] + book["asks"]}
        for order_id in resting.keys() | (fills.keys() if turn == 40 else ()):
            story = await floor.call("GET", f"/api/orders/{order_id}/explain")
            steps = [step["text"] for step in story["steps"]]
            assert [found.groups() for text in steps if (found := FILL.match(text))] == fills[order_id]
            if order_id in resting:
                assert last_place(steps) == resting[order_id]["book_price"], steps
                checked += 1
    assert checked > 20
