"""Sec. 18(a): Order Price Protection and Market Order Spread Protection."""

import pytest

from bxsim.exchange.matching.settings import NICKEL
from bxsim.exchange.matching.terms import BUY, SELL, Phase, TimeInForce
from tests.matching.harness import MARKET, Market

BOUNDS = [
    # side, the contra price, the last limit accepted, the first rejected
    (BUY, 110, 165, 166),
    (SELL, 110, 55, 54),
    (BUY, 100, 200, 201),
    (BUY, 101, 151, 152),
    (SELL, 101, 51, 50),
    (BUY, 80, 160, 200),
]


@pytest.mark.parametrize("tif", [TimeInForce.DAY, TimeInForce.GTC, TimeInForce.IOC])
@pytest.mark.parametrize("source", ["here", "away"])
@pytest.mark.parametrize(("side", "contra", "accepted", "rejected"), BOUNDS)
def test_order_price_protection(side, contra, accepted, rejected, source, tif):
    market = Market()
    sides = {"ask" if side == BUY else "bid": (10, contra)}
    market.quote("M", **sides) if source == "here" else market.away("CBOE", **sides)
    assert market.send(market.order("X", side, 1, rejected, tif=tif)) == [
        f"X order rejected: order_price_protection {contra}"
    ]
    assert market.shown == []
    assert market.send(market.order("Y", side, 1, accepted, tif=tif))[0] == "Y accepted"


def test_every_sell_is_accepted_against_a_bid_of_a_dollar_or_less():
    market = Market()
    market.buy("B", 5, 100)
    assert market.sell("S", 5, 1) == ["S accepted", "S sells at 100: B 5"]


def test_the_reference_is_the_better_of_the_away_price_and_our_book_price():
    market = Market(mpv=NICKEL)
    market.away("CBOE", ask=(10, 120))
    market.sell("S", 5, 106)  # shown at 1.10
    assert market.buy("B", 1, 160) == ["B order rejected: order_price_protection 106"]
    market.away("CBOE", ask=(10, 105))
    assert market.buy("B", 1, 158) == ["B order rejected: order_price_protection 105"]


def test_with_no_contra_price_there_is_no_check():
    buys, sells = Market(), Market()
    buys.buy("F", 1, 110)
    sells.sell("F", 1, 110)
    assert buys.buy("B", 1, 99_999) == ["B accepted"]
    assert sells.sell("S", 1, 1) == ["S accepted"]


def test_a_replace_is_checked_and_the_original_is_lost():
    market = Market()
    market.quote("M", (10, 70), (10, 80))
    market.buy("B", 5, 70)
    assert market.replace("B", "B2", 5, 200) == [
        "B2 replace rejected: order_price_protection 80",
        "B cancelled 5: failed_replace",
    ]


def test_a_replace_that_keeps_its_price_is_not():
    market = Market()
    market.buy("B", 5, 200)
    market.away("CBOE", ask=(10, 80))
    assert market.replace("B", "B2", 4, 200) == ["B replaced by B2: 4 open, priority kept"]


def test_isos_and_quotes_are_exempt(market):
    market.sell("S", 10, 110)
    assert market.buy("B", 1, 235) == ["B order rejected: order_price_protection 110"]
    assert market.buy("I", 1, 235, iso=True) == ["I accepted", "I buys at 110 as ISO: S 1"]
    assert market.quote("M", (1, 235)) == ["M quoted", "M buys at 110: S 1"]


@pytest.mark.parametrize("halted", [False, True])
def test_neither_applies_before_the_opening_or_in_a_halt(new_market, halted):
    market = new_market(phase=Phase.OPEN if halted else Phase.PRE_OPEN, market_order_spread=5)
    if halted:
        market.halt()
    market.away("CBOE", (10, 100), (10, 110))
    assert market.buy("B1", 1, 235) == ["B1 accepted"]
    assert market.buy("B2", 1, MARKET) == ["B2 accepted"]


def test_a_width_equal_to_the_threshold_is_accepted(new_market):
    market = new_market(market_order_spread=10)
    market.quote("M", (10, 99), (10, 110))
    assert market.buy("B", 1, MARKET) == ["B order rejected: market_order_spread_protection 99 110"]
    assert market.buy("F", 1, 110) == ["F accepted", "F buys at 110: M 1"]
    market.away("CBOE", bid=(10, 100))
    assert market.buy("B", 1, MARKET) == ["B accepted", "B buys at 110: M 1"]


def test_the_width_counts_hidden_prices(new_market):
    market = new_market(mpv=NICKEL, market_order_spread=6)
    market.buy("F", 5, 102)
    market.sell("S", 5, 108)
    assert market.buy("B", 1, MARKET) == ["B accepted", "B buys at 108: S 1"]


def test_a_replace_to_a_market_order_is_checked(new_market):
    market = new_market(market_order_spread=5)
    market.sell("S", 5, 110)
    market.buy("B", 5, 100)
    assert market.replace("B", "B2", 5, MARKET) == [
        "B2 replace rejected: market_order_spread_protection 100 110",
        "B cancelled 5: failed_replace",
    ]


def test_a_missing_bid_counts_as_zero():
    market = Market(market_order_spread=10)
    market.sell("S1", 5, 11)
    assert market.buy("B", 1, MARKET) == ["B order rejected: market_order_spread_protection 0 11"]
    market.sell("S2", 5, 10)
    assert market.buy("B", 1, MARKET) == ["B accepted", "B buys at 10: S2 1"]
    assert market.sell("S3", 1, MARKET) == ["S3 accepted", "S3 cancelled 1: no_market"]


def test_with_no_offer_a_market_order_is_rejected():
    market = Market()
    market.buy("F", 5, 110)
    assert market.buy("B", 1, MARKET) == ["B order rejected: market_order_spread_protection 110 0"]
    assert market.sell("S", 1, MARKET) == ["S order rejected: market_order_spread_protection 110 0"]
