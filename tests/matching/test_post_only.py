"""OTTO 3.3.1: post-only orders."""

import pytest

from bxsim.exchange.matching.settings import NICKEL, PENNY
from bxsim.exchange.matching.terms import Phase, PostOnly
from tests.matching.harness import Market

REPRICE, CANCEL = PostOnly.REPRICE, PostOnly.CANCEL


@pytest.mark.parametrize("limit", [110, 115])
@pytest.mark.parametrize("source", ["here", "away"])
def test_it_is_repriced_once_or_cancelled(market, source, limit):
    market.quote("M", ask=(10, 110)) if source == "here" else market.away("CBOE", ask=(10, 110))
    assert market.buy("A", 5, limit, post_only=CANCEL) == ["A accepted", "A cancelled 5: post_only"]
    assert market.shown == []
    assert market.buy("B", 5, limit, post_only=REPRICE) == [
        f"B re-priced from {limit} to 109: 110",
        "B accepted",
    ]
    market.quote("M", ask=(10, 120)) if source == "here" else market.away("CBOE", ask=(10, 120))
    assert market.sell("S", 5, 100) == ["S accepted", "S sells at 109: B 5"]


@pytest.mark.parametrize("choice", list(PostOnly))
def test_one_that_does_not_lock_rests_at_its_limit(market, choice):
    market.sell("S", 5, 110)
    assert market.buy("B", 5, 109, post_only=choice) == ["B accepted"]


def test_a_hidden_price_counts_and_the_new_price_is_on_the_increment(new_market):
    market = new_market(mpv=NICKEL)
    market.sell("S", 5, 112)
    assert market.buy("B", 5, 113, post_only=REPRICE) == ["B re-priced from 113 to 110: 112", "B accepted"]


def test_at_the_ends_of_the_increments():
    market = Market(mpv=PENNY)
    market.buy("B", 5, 300)
    assert market.sell("S", 5, 300, post_only=REPRICE) == ["S re-priced from 300 to 305: 300", "S accepted"]
    market = Market(mpv=NICKEL)
    market.sell("S", 5, 5)
    assert market.buy("B", 5, 5, post_only=REPRICE) == ["B accepted", "B cancelled 5: post_only"]


def test_a_replacement_stays_post_only(market):
    market.sell("S", 5, 110)
    market.buy("A", 5, 100, post_only=REPRICE)
    market.buy("B", 5, 100, post_only=CANCEL)
    assert market.replace("A", "A2", 5, 112) == [
        "A2 re-priced from 112 to 109: 110",
        "A replaced by A2: 5 open, priority lost",
    ]
    assert market.replace("B", "B2", 5, 112) == [
        "B replaced by B2: 5 open, priority lost",
        "B2 cancelled 5: post_only",
    ]


def test_it_does_not_trade_when_an_away_market_lets_its_hidden_price_go(new_market):
    market = new_market(mpv=NICKEL)
    market.buy("B", 5, 113, post_only=REPRICE)
    market.away("CBOE", ask=(5, 111))
    market.sell("S", 5, 112)
    assert market.away("CBOE") == ["B cancelled 5: post_only"]


def test_it_lives_only_in_continuous_trading(new_market):
    market = new_market(phase=Phase.PRE_OPEN)
    assert market.buy("A", 5, 100, post_only=CANCEL) == ["A order rejected: post_only_not_trading"]
    market.open()
    market.buy("B", 5, 100, post_only=CANCEL)
    market.buy("C", 5, 100)
    assert market.halt()[1:] == ["B cancelled 5: halt"]
    assert market.buy("D", 5, 100, post_only=REPRICE) == ["D order rejected: post_only_not_trading"]
