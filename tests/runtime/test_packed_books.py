"""A venue keeps only so many books unpacked."""

import random

import pytest

from bxsim.exchange.day.books_in_use import BooksInUse
from tests.storage.test_other_rules import play
from tests.support import mixed_day
from tests.support.commands import bxsim
from tests.support.otto_messages import sell
from tests.support.random_requests import Flow
from tests.support.small_venue import ABC, CALL, XYZ_CALL, XYZ_PUT
from tests.support.sqf_messages import block, quote


def packed(venue):
    books = (each.engine.state.books for each in venue.sequencer.day.classes)
    return {series for each in books for series, book in each.items() if isinstance(book, bytes)}


async def test_a_book_for_which_there_is_no_room_is_packed_and_still_trades(site):
    venue = await site.start(limits={"unpacked_books": 2})
    maker, broker = await venue.connect("sqf", "MAKER"), await venue.connect("otto")
    for series in (XYZ_PUT, ABC, XYZ_CALL):
        await maker.ask(block(quote((5, "1.00"), (5, "1.20"), series=series)))
    bids = (await venue.call("GET", f"/api/books/{CALL}"))["bids"]
    assert ([(each["size"], each["limit"]) for each in bids], packed(venue)) == ([(5, "1.00")], {XYZ_CALL})

    _, fill, *_ = await broker.ask(sell(1, 3, "1.00"))
    assert (fill.quantity, str(fill.price), packed(venue)) == (3, "1.00", {XYZ_CALL})


def test_a_book_that_is_used_again_and_again_takes_the_place_of_the_oldest():
    books, gone = BooksInUse(3), []
    for series in ([1], [2, 3], *([4] for _ in range(16))):
        books.add(gone.append, series)
    assert gone == [4] * 15 + [1]


@pytest.mark.parametrize("seed", range(3))
async def test_a_day_that_packed_every_book_replays_alike_with_none_packed(site, seed):
    venue = await site.start(**mixed_day.TABLES)
    await site.stop()  # so the journal begins with the usual limit, and that is what a replay has
    venue = await site.start(**mixed_day.TABLES, limits={"unpacked_books": 0})
    await play(venue, Flow(random.Random(seed)), 15)
    await venue.advance(to="16:20:00")
    assert packed(venue)
    await site.stop()
    assert bxsim("replay", site.data).exit_code == 0
