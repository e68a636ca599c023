"""Market makers' quotes and sweeps."""

import pytest

from bxsim.exchange.matching.commands import DelistSeries, ListSeries, Purge
from bxsim.exchange.matching.events import Executed, QuoteAccepted, QuotePosted, TopChanged
from bxsim.exchange.matching.settings import NICKEL, PENNY
from bxsim.exchange.matching.terms import PurgeReason, TimeInForce
from tests.matching.harness import CALL, PUT, Market


def test_a_quote_replaces_the_last_and_an_empty_one_removes_it(market):
    assert market.quote("M", (5, 100), (7, 110)) == ["M quoted"]
    assert market.shown == ["post M quote: 5 at 100 / 7 at 110", "top 5 at 100 / 7 at 110"]
    assert market.quote("M", (6, 101), (8, 111)) == ["M quoted"]
    assert market.shown == ["replace M quote: 6 at 101 / 8 at 111", "top 6 at 101 / 8 at 111"]
    assert market.quote("M") == ["M quoted"]
    assert market.shown == ["delete M quote", "top - / -"]
    assert market.quote("M") == ["M quoted"]
    assert market.shown == []


def test_every_field_of_a_quote():
    market = Market()
    market.quote("M", (5, 100), (7, 110))
    market.quote("M", (6, 101), (8, 111))
    assert market.events == [
        QuoteAccepted(CALL, "M", 2, 3, 4, 101, 111),
        QuotePosted(CALL, 3, 101, 6, 4, 111, 8, replaces_bid=1, replaces_ask=2),
        TopChanged(CALL, 101, 6, 111, 8, 0),
    ]


def test_size_zero_empties_one_side_whatever_its_price(market):
    market.quote("M", (5, 100), (7, 110))
    assert market.quote("M", (0, 120), (7, 110)) == ["M quoted"]
    assert market.shown == ["delete M bid", "top - / 7 at 110"]


@pytest.mark.parametrize(
    ("size", "shown", "fills"),
    [
        (5, [], "M 5, F 1"),
        (4, ["user changes M bid: 4 at 100", "top 13 at 100 / 5 at 110"], "M 4, F 2"),
        (6, ["post M bid: bid 6 at 100 for M bid", "top 15 at 100 / 5 at 110"], "F 6"),
    ],
)
def test_a_side_keeps_its_priority_unless_it_grows(market, size, shown, fills):
    market.quote("M", (5, 100), (5, 110))
    market.buy("F", 9, 100)
    market.quote("M", (size, 100), (5, 110))
    assert market.shown == shown
    assert market.sell("S", 6, 100) == ["S accepted", f"S sells at 100: {fills}"]


def test_refilling_what_has_traded_is_growth(market):
    market.quote("M", (5, 100))
    market.buy("F", 9, 100)
    market.sell("S1", 1, 100)
    market.quote("M", (5, 100))
    assert market.sell("S2", 1, 100) == ["S2 accepted", "S2 sells at 100: F 1"]


def test_a_new_price_on_one_side_leaves_the_others_priority(market):
    market.quote("M", (5, 100), (5, 110))
    market.buy("F", 9, 100)
    market.quote("M", (5, 100), (5, 111))
    assert market.sell("S", 6, 100) == ["S accepted", "S sells at 100: M 5, F 1"]


def test_a_quote_may_move_through_its_own_past(market):
    market.quote("M", (5, 100), (5, 105))
    assert market.quote("M", (5, 110), (5, 115)) == ["M quoted"]
    assert market.shown == ["replace M quote: 5 at 110 / 5 at 115", "top 5 at 110 / 5 at 115"]


def test_the_depth_feed_never_shows_a_quote_crossing_its_own_past(market):
    market.quote("M", ask=(5, 105))
    market.quote("M", (5, 110), (5, 115))
    assert market.shown == [
        "post M ask: ask 5 at 115 for M ask",
        "post M bid: bid 5 at 110",
        "top 5 at 110 / 5 at 115",
    ]


def test_nor_when_the_old_bid_traded_on_arrival_and_was_never_shown(market):
    market.sell("S", 5, 110)
    market.quote("M", (5, 110), (5, 115))
    market.quote("M", (5, 116), (5, 120))
    assert market.shown[:2] == ["post M ask: ask 5 at 120 for M ask", "post M bid: bid 5 at 116"]


def test_a_quote_trades_and_posts_the_rest(market):
    market.sell("S", 3, 105)
    assert market.quote("M", (5, 110), (5, 115)) == ["M quoted", "M buys at 105: S 3"]
    assert market.shown == ["post M quote: 2 at 110 / 5 at 115", "top 2 at 110 / 5 at 115"]


def test_a_side_that_has_traded_away_leaves_the_other(market):
    market.quote("M", (5, 100), (5, 110))
    market.sell("S", 5, 100)
    assert market.shown == ["top - / 5 at 110"]
    market.quote("M")
    assert market.shown == ["delete M ask", "top - / -"]


@pytest.mark.parametrize(
    ("name", "bid", "series", "reason"),
    [
        ("M", (5, 101), CALL, "off_increment"),
        ("M", (5, 110), CALL, "bid_not_below_offer"),
        ("M", (5, 115), CALL, "bid_not_below_offer"),
        ("M", (5, 100), 99, "not_listed"),
        ("F", (5, 100), CALL, "not_registered"),
    ],
)
def test_a_rejected_quote_leaves_the_last_one_standing(new_market, name, bid, series, reason):
    market = new_market(mpv=NICKEL)
    market.quote("M", (9, 95), (9, 120))
    assert market.quote(name, bid, (5, 110), series) == [f"quote rejected: {reason}"]
    assert market.top == "9 at 95 / 9 at 120"


def test_the_increment_is_that_of_each_sides_own_price():
    market = Market(mpv=PENNY)
    assert market.quote("M", (5, 299), (5, 305)) == ["M quoted"]
    assert market.quote("M", (5, 299), (5, 301)) == ["quote rejected: off_increment"]


def test_the_sequence_rises_over_series_makers_and_purges(market):
    sequences = []
    for step in (
        lambda: market.quote("M", (5, 100)),
        lambda: market.quote("L", (5, 100), series=PUT),
        lambda: market.send(Purge("M", PurgeReason.USER)),
        lambda: market.quote("L", (5, 101)),
    ):
        step()
        sequences.append(market.events[0].sequence)
    assert sequences == [1, 2, 3, 4]


def test_a_sweep_trades_and_its_rest_is_cancelled(market):
    market.sell("S", 3, 110)
    assert market.buy("M.1", 5, 110, tif=TimeInForce.IOC, sweep=True) == [
        "M.1 accepted",
        "M.1 buys at 110: S 3",
        "M.1 cancelled 2: immediate_or_cancel",
    ]


def test_a_quote_that_was_traded_out_rests_in_the_new_book_of_a_series_listed_again():
    market = Market()
    market.quote("M", bid=(5, 100))
    market.sell("F1", 5, 100)
    market.send(DelistSeries(CALL))
    market.send(ListSeries(calls=(CALL,)))
    market.quote("M", bid=(7, 100))
    market.sell("F2", 7, 100)
    assert [(each.participant, each.quantity) for each in market.events if isinstance(each, Executed)] == [
        ("M", 7),
        ("F2", 7),
    ]
