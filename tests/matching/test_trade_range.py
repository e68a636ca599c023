"""Sec. 18(b)(1): the Acceptable Trade Range."""

import pytest

from bxsim.exchange.matching.settings import NICKEL
from bxsim.exchange.matching.terms import Routing, TimeInForce
from tests.matching.harness import MARKET, Market

FIVE_CENTS = ((0, 5),)


@pytest.fixture
def market(new_market):
    """Range 0.05 and 3 instances, with offers of 10 at 1.10 and 1.30."""
    market = new_market(atr=FIVE_CENTS, atr_instances=3)
    market.sell("S1", 10, 110)
    market.sell("S2", 10, 130)
    return market


def test_the_timeline(new_market):
    market = new_market(atr=FIVE_CENTS, atr_instances=3, posting_period_ms=250)
    for price in (90, 95, 97, 100, 140):
        market.sell(f"S{price}", 10, price)
    assert market.buy("B", 70, 130) == [
        "B accepted",
        "B buys at 90: S90 10",
        "B buys at 95: S95 10",
        "B rests at 95, shows 95: threshold_price 90",
        "B posting_period 250 ms",
    ]
    assert market.shown == ["post B: bid 50 at 95", "top 50 at 95 / 10 at 97 not firm"]

    assert market.wait(250) == [
        "B buys at 97: S97 10",
        "B buys at 100: S100 10",
        "B rests at 100, shows 100: threshold_price 95",
        "B posting_period 250 ms",
    ]
    assert market.shown == ["change B: 30 at 100", "top 30 at 100 / 10 at 140 not firm"]

    assert market.wait(250) == ["B rests at 105, shows 105: threshold_price 100", "B posting_period 250 ms"]
    assert market.shown == ["change B: 30 at 105", "top 30 at 105 / 10 at 140 not firm"]

    assert market.wait(250) == ["B cancelled 30: acceptable_trade_range"]
    assert market.shown == ["delete B", "top - / 10 at 140"]


def test_a_limit_at_the_threshold_starts_no_posting_period(market):
    assert market.buy("B", 15, 115) == ["B accepted", "B buys at 110: S1 10"]
    assert market.top == "5 at 115 / 10 at 130"


def test_it_ends_at_its_limit(market):
    market.buy("B", 15, 118)
    assert market.wait(250) == ["B rests at 118, shows 118: limit"]
    assert market.top == "5 at 118 / 10 at 130"
    assert market.wait(1000) == []


def test_new_liquidity_trades_at_the_threshold_and_a_fill_ends_the_period(market):
    market.buy("B", 15, 130)
    assert market.sell("S3", 5, 112) == ["S3 accepted", "S3 sells at 115: B 5"]
    assert market.shown == ["top - / 10 at 130"]
    assert market.wait(1000) == []


def test_a_cancel_ends_the_period(market):
    market.buy("B", 15, 130)
    market.cancel("B")
    assert market.shown == ["delete B", "top - / 10 at 130"]
    assert market.wait(1000) == []


def test_a_smaller_quantity_stays_in_its_period_and_a_new_price_takes_a_new_range(market):
    market.buy("B", 15, 130)
    market.wait(200)
    market.replace("B", "B2", 14, 130)
    assert market.wait(50) == ["B2 rests at 120, shows 120: threshold_price 115", "B2 posting_period 250 ms"]
    assert market.replace("B2", "B3", 14, 131) == [
        "B2 replaced by B3: 4 open, priority lost",
        "B3 buys at 130: S2 4",
    ]


@pytest.mark.parametrize(("tif", "traded"), [(TimeInForce.IOC, 10), (TimeInForce.FOK, 0)])
def test_an_immediate_order_is_cancelled_there_instead(market, tif, traded):
    assert market.buy("B", 15, 130, tif=tif) == [
        "B accepted",
        *(["B buys at 110: S1 10"] if traded else []),
        f"B cancelled {15 - traded}: immediate_or_cancel",
    ]


def test_a_market_order_has_a_range(market):
    market.buy("F", 1, 100)
    assert market.buy("B", 15, MARKET)[2:] == [
        "B rests at 115, shows 115: threshold_price 110",
        "B posting_period 250 ms",
    ]
    market.cancel("S2")
    assert market.wait(250) == ["B cancelled 5: no_market"]


def test_a_returned_quote_is_removed_on_both_sides(market):
    assert market.quote("M", (15, 128), (5, 129)) == [
        "M quoted",
        "M buys at 110: S1 10",
        "M rests at 115, shows 115: threshold_price 110",
        "(no order) posting_period 250 ms",
    ]
    market.wait(749)
    assert market.top == "5 at 125 / 5 at 129 not firm"
    assert market.wait(1) == ["M quote removed: acceptable_trade_range"]
    assert market.shown == ["delete M quote", "top - / 10 at 130"]
    assert market.quote("M", (5, 100)) == ["M quoted"]


def test_with_no_offer_there_is_no_range(new_market):
    market = new_market(atr=FIVE_CENTS)
    market.buy("F", 1, 100)
    assert market.buy("B", 5, 140) == ["B accepted"]


def test_the_reference_is_the_displayed_offer_and_only_the_display_is_rounded(new_market):
    market = new_market(atr=((0, 9),), mpv=NICKEL)
    market.sell("S1", 1, 106)  # shown at 1.10
    market.sell("S2", 1, 119)
    market.sell("S3", 1, 120)
    assert market.buy("B", 5, 130)[1:] == [
        "B buys at 106: S1 1",
        "B buys at 119: S2 1",
        "B rests at 119, shows 115: threshold_price 110",
        "B posting_period 250 ms",
    ]


def test_a_range_below_the_increment_moves_on_all_the_same(new_market):
    market = new_market(atr=((0, 3),), mpv=NICKEL)
    market.sell("S1", 1, 110)
    market.sell("S2", 1, 115)
    assert market.buy("B", 2, 115)[2] == "B rests at 113, shows 110: threshold_price 110"
    assert market.wait(250) == ["B buys at 115: S2 1"]


@pytest.mark.parametrize(("best", "threshold"), [(199, 204), (200, 220)])
def test_the_range_is_that_of_the_reference_price(best, threshold):
    bands = ((0, 5), (200, 20))
    buys, sells = Market(atr=bands), Market(atr=bands)
    buys.sell("S", 1, best)
    buys.buy("B", 2, 250)
    sells.buy("B", 1, best)
    sells.sell("S", 2, 150)
    assert buys.top == f"1 at {threshold} / - not firm"
    assert sells.top == f"- not firm / 1 at {2 * best - threshold}"


def test_a_sells_range_that_reaches_zero_holds_nothing_back():
    market = Market(atr=FIVE_CENTS)
    market.buy("B", 1, 5)
    assert market.sell("S", 2, 1) == ["S accepted", "S sells at 5: B 1"]
    assert market.top == "- / 1 at 1"


def test_a_threshold_below_the_lowest_increment_holds_nothing_back_from_the_away_price():
    market = Market(atr=((0, 2),), mpv=NICKEL)
    market.away("CBOE", ask=(10, 2))
    market.buy("B", 5, 4)
    assert market.sell("S", 5, MARKET) == ["S accepted", "S sells at 2: B 5 exposed"]


def test_an_isos_range_is_from_the_national_best_offer(market):
    market.away("CBOE", ask=(10, 104))
    assert market.buy("B", 15, 130, iso=True)[1:] == [
        "B rests at 109, shows 109: threshold_price 104",
        "B posting_period 250 ms",
    ]


def test_a_higher_national_best_bid_becomes_the_next_reference(market):
    market.buy("B", 15, 130)
    market.away("CBOE", bid=(10, 118))
    assert market.wait(250) == ["B rests at 123, shows 123: threshold_price 118", "B posting_period 250 ms"]


def test_each_order_has_its_own_range_and_timer(market):
    market.buy("B1", 15, 129)
    market.wait(100)
    market.sell("S3", 1, 116)
    assert market.buy("B2", 5, 129)[1:] == [
        "B2 buys at 116: S3 1",
        "B2 rests at 121, shows 121: threshold_price 116",
        "B2 posting_period 250 ms",
    ]
    assert market.wait(150) == ["B1 rests at 126, shows 126: threshold_price 121", "B1 posting_period 250 ms"]
    assert market.wait(100) == ["B2 rests at 129, shows 129: limit"]
    assert market.top == "4 at 129 / 10 at 130 not firm"


def test_the_threshold_stays_with_an_order_until_it_is_reached(market):
    market.away("CBOE", ask=(10, 104))
    market.buy("B", 15, 130, routing=Routing.SEEK)
    assert market.away("CBOE", ask=(10, 109)) == [
        "B rests at 109, shows 108: away_market 109",
        "B alert updated: 15 at 109",
    ]
    assert market.top == "15 at 108 / 10 at 110"
    assert market.away("CBOE", ask=(10, 120)) == [
        "B rests at 109, shows 109: threshold_price 104",
        "B posting_period 250 ms",
    ]
    assert market.wait(249) == []  # the Route Timer is void


def test_a_new_range_lets_an_order_route(market):
    market.away("CBOE", ask=(10, 118))
    market.buy("B", 15, 130, routing=Routing.SEEK)
    assert market.wait(250) == [
        "B rests at 118, shows 117: away_market 118",
        "B alert: 5 at 118",
        "B route_timer 200 ms",
    ]
    assert market.top == "5 at 117 / 10 at 130"
    assert market.wait(200) == ["B routes 5 to CBOE at 118", "CBOE fills 5 of B at 118"]


def test_with_both_sides_in_a_posting_period_the_latest_sets_the_flag(market):
    market.buy("B", 15, 130)
    market.wait(100)
    market.away("CBOE", bid=(10, 125))
    market.sell("S3", 5, 116, iso=True)
    assert market.top == "5 at 115 not firm / 5 at 120"
    market.cancel("S3")
    assert market.top == "5 at 115 / 10 at 130 not firm"
