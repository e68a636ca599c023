from decimal import Decimal as D

import pytest

from bxsim.clients import DepthBook
from bxsim.protocol import depth

AT = {"timestamp": 0, "instrument_id": 1}
TRADE = {"cross_id": 1, "match_id": 1, **AT}


def order(reference, side, price, volume, form=depth.AddOrderShort):
    return form(reference=reference, side=side, capacity="C", price=D(price), volume=volume, **AT)


def quote(bid, ask, form=depth.AddQuoteShort, **more):
    return form(
        bid_reference=bid[0], bid_price=D(bid[1]), bid_size=bid[2],
        ask_reference=ask[0], ask_price=D(ask[1]), ask_size=ask[2], **AT, **more,
    )  # fmt: skip


def book_after(*messages):
    book = DepthBook()
    for message in messages:
        book.apply(message)
    return book


def shown(book):
    return [(each.reference, str(each.price), each.size) for side in "BS" for each in book.interest(1, side)]


def test_levels_add_up_orders_and_quotes_best_first():
    book = book_after(
        order(1, "B", "0.99", 5),
        quote((2, "1.00", 10), (3, "1.10", 10), depth.AddQuoteLong),
        order(4, "B", "1.00", 70_000, depth.AddOrderLong),
        order(5, "S", "1.05", 1),
        depth.SystemEvent(timestamp=0, event_code="Q"),
    )
    assert book.bids(1) == [(D("1.00"), 70_010), (D("0.99"), 5)]
    assert book.asks(1) == [(D("1.05"), 1), (D("1.10"), 10)]
    assert book.bids(2) == []


def test_one_sided_quotes_share_no_reference():
    book = book_after(quote((1, "1.00", 10), (0, "0", 0)), quote((0, "0", 0), (2, "1.10", 5)))
    assert shown(book) == [(1, "1.00", 10), (2, "1.10", 5)]
    book.apply(depth.QuoteDelete(bid_reference=1, ask_reference=0, **AT))
    assert shown(book) == [(2, "1.10", 5)]


@pytest.mark.parametrize(
    ("message", "bids"),
    [
        (depth.Executed(reference=1, volume=4, **TRADE), [(1, "1.00", 6), (3, "1.00", 5)]),
        (depth.Executed(reference=1, volume=10, **TRADE), [(3, "1.00", 5)]),
        (
            depth.ExecutedWithPrice(reference=1, volume=4, price=D("1.01"), printable="N", **TRADE),
            [(1, "1.00", 6), (3, "1.00", 5)],
        ),
        (depth.Cancel(reference=1, volume=3, **AT), [(1, "1.00", 7), (3, "1.00", 5)]),
        (depth.Delete(reference=1, **AT), [(3, "1.00", 5)]),
        (
            depth.Change(reference=1, change_reason="U", price=D("1.00"), volume=2, **AT),
            [(1, "1.00", 2), (3, "1.00", 5)],
        ),
        (
            depth.ReplaceShort(original_reference=1, reference=9, price=D("1.00"), volume=20, **AT),
            [(3, "1.00", 5), (9, "1.00", 20)],
        ),
    ],
)
def test_a_single_side_message_may_name_one_side_of_a_quote(message, bids):
    book = book_after(quote((1, "1.00", 10), (2, "1.10", 10)), order(3, "B", "1.00", 5), message)
    assert shown(book) == [*bids, (2, "1.10", 10)]


def test_a_quote_can_be_replaced_after_a_side_has_traded_out():
    originals = {"original_bid_reference": 1, "original_ask_reference": 2}
    book = book_after(
        quote((1, "1.00", 10), (2, "1.10", 10)),
        depth.Executed(reference=2, volume=10, **TRADE),
        quote((3, "1.01", 7), (4, "1.11", 8), depth.QuoteReplaceShort, **originals),
    )
    assert shown(book) == [(3, "1.01", 7), (4, "1.11", 8)]


@pytest.mark.parametrize(
    ("message", "text"),
    [
        (depth.Delete(reference=2, **AT), "reference 2 is not on the book"),
        (depth.Executed(reference=1, volume=6, **TRADE), "has 5 contracts, not 6"),
        (order(1, "S", "2.00", 1), "already on the book"),
    ],
)
def test_a_message_that_contradicts_the_book_raises_and_changes_nothing(message, text):
    book = book_after(order(1, "B", "1.00", 5))
    with pytest.raises(ValueError, match=text):
        book.apply(message)
    assert shown(book) == [(1, "1.00", 5)]
