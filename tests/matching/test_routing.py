"""Sec. 11(a)(1)(A), (B) and (D): SEEK, SRCH and the Route Timer."""

import pytest

from bxsim.exchange.matching.settings import AwayMarket
from bxsim.exchange.matching.terms import Routing
from tests.matching.harness import MARKET

SEEK, SRCH = Routing.SEEK, Routing.SRCH


@pytest.fixture(params=[SEEK, SRCH])
def routing(request):
    return request.param


@pytest.fixture
def exposed(market, routing):
    """B would pay 1.15 for 30, CBOE offers 10 at 1.10, and the Route Timer has just started."""
    market.away("CBOE", ask=(10, 110))
    market.buy("B", 30, 115, routing=routing)
    return market


def test_the_timeline(market, routing):
    market.sell("S1", 10, 115)
    market.away("CBOE", ask=(10, 110))
    market.away("ISE", ask=(10, 112))
    assert market.buy("B", 40, 115, routing=routing) == [
        "B accepted",
        "B rests at 110, shows 109: away_market 110",
        "B alert: 40 at 110",
        "B route_timer 200 ms",
    ]
    assert market.shown == ["post B: bid 40 at 109", "top 40 at 109 / 10 at 115"]

    assert market.wait(50) == []
    assert market.sell("S2", 5, 105) == ["S2 accepted", "S2 sells at 110: B 5 exposed"]
    assert market.shown == ["top 35 at 109 / 10 at 115"]

    assert market.wait(150) == [
        "B routes 10 to CBOE at 110",
        "CBOE fills 10 of B at 110",
        "B rests at 112, shows 111: away_market 112",
        "B alert: 25 at 112",
        "B route_timer 200 ms",
    ]
    assert market.shown == ["change B: 25 at 111", "top 25 at 111 / 10 at 115"]

    assert market.wait(200) == [
        "B routes 10 to ISE at 112",
        "ISE fills 10 of B at 112",
        "B buys at 115: S1 10",
        "B rests at 115, shows 115: limit",
    ]
    assert market.shown == ["change B: 5 at 115", "top 5 at 115 / -"]


def test_it_checks_the_book_first_at_the_price_at_which_it_would_route(market, routing):
    market.sell("S", 5, 110)
    market.away("CBOE", ask=(10, 110))
    assert market.buy("B", 5, 115, routing=routing) == ["B accepted", "B buys at 110: S 5"]


def test_the_route_timer_is_a_setting(new_market, routing):
    market = new_market(route_timer_ms=1000)
    market.away("CBOE", ask=(10, 110))
    assert market.buy("B", 4, 110, routing=routing)[3:] == ["B route_timer 1000 ms"]
    assert market.wait(1000) == ["B routes 4 to CBOE at 110", "CBOE fills 4 of B at 110"]
    assert market.shown == ["delete B", "top - / -"]


def test_it_goes_to_the_markets_at_the_away_offer_in_the_configured_order(new_market, routing):
    market = new_market(away_markets=tuple(map(AwayMarket, ("BOX", "MIAX", "ISE", "CBOE"))))
    for name, price in (("CBOE", 110), ("ISE", 110), ("MIAX", 111), ("BOX", 110)):
        market.away(name, ask=(5, price))
    market.buy("B", 8, 115, routing=routing)
    assert market.wait(200) == [
        "B routes 5 to BOX at 110",
        "B routes 3 to ISE at 110",
        "BOX fills 5 of B at 110",
        "ISE fills 3 of B at 110",
    ]
    market.buy("B2", 3, 115, routing=routing)
    assert market.wait(200)[:2] == ["B2 routes 2 to ISE at 110", "B2 routes 1 to CBOE at 110"]


@pytest.mark.parametrize(
    ("percent", "answer", "left"),
    [(0, ["CBOE returns 10 of B"], 30), (45, ["CBOE fills 4 of B at 110", "CBOE returns 6 of B"], 26)],
)
def test_the_size_is_gone_from_the_away_quote_filled_or_not(exposed, percent, answer, left):
    exposed.set_away_market("CBOE", fill_percent=percent)
    assert exposed.wait(200) == ["B routes 10 to CBOE at 110", *answer, "B rests at 115, shows 115: limit"]
    assert exposed.top == f"{left} at 115 / -"


def test_routing_frees_the_other_orders_that_the_away_offer_held(exposed):
    exposed.buy("D", 5, 112)
    assert exposed.wait(200)[2:] == ["B rests at 115, shows 115: limit", "D rests at 112, shows 112: limit"]


def test_the_timer_keeps_running_when_the_away_offer_rises(exposed):
    exposed.wait(150)
    assert exposed.away("CBOE", ask=(30, 112)) == [
        "B rests at 112, shows 111: away_market 112",
        "B alert updated: 30 at 112",
    ]
    assert exposed.wait(50) == ["B routes 30 to CBOE at 112", "CBOE fills 30 of B at 112"]


def test_it_routes_at_the_better_price_when_the_away_offer_falls(exposed):
    exposed.wait(150)
    assert exposed.away("ISE", ask=(30, 105)) == ["B rests at 109, shows 109: away_market 105"]
    assert exposed.wait(50) == ["B routes 30 to ISE at 105", "ISE fills 30 of B at 105"]


def test_the_timer_is_void_once_nothing_is_locked_or_crossed(exposed):
    assert exposed.away("CBOE", ask=(10, 116)) == ["B rests at 115, shows 115: limit"]
    assert exposed.wait(200) == []


@pytest.mark.parametrize(
    "finish",
    [lambda market: market.cancel("B"), lambda market: market.sell("S", 30, 110)],
    ids=["cancelled", "filled"],
)
def test_the_timer_is_void_once_the_order_is_finished(exposed, finish):
    finish(exposed)
    assert exposed.wait(200) == []


def test_a_smaller_quantity_keeps_the_timer(exposed):
    exposed.wait(150)
    exposed.replace("B", "B2", 4, 115)
    assert exposed.wait(50) == ["B2 routes 4 to CBOE at 110", "CBOE fills 4 of B2 at 110"]


def test_a_new_price_takes_a_new_timer(exposed):
    exposed.wait(150)
    assert exposed.replace("B", "B2", 4, 114) == [
        "B replaced by B2: 4 open, priority lost",
        "B2 rests at 110, shows 109: away_market 110",
        "B2 alert: 4 at 110",
        "B2 route_timer 200 ms",
    ]
    assert exposed.wait(199) == []
    assert exposed.wait(1) == ["B2 routes 4 to CBOE at 110", "CBOE fills 4 of B2 at 110"]


def test_during_the_timer_it_is_displayed_at_the_established_best_if_that_is_better(market, routing):
    market.buy("F", 5, 110)
    market.away("CBOE", ask=(10, 110))
    assert market.buy("B", 5, 115, routing=routing)[1:] == [
        "B rests at 110, shows 110: away_market 110",
        "B alert: 5 at 110",
        "B route_timer 200 ms",
    ]
    assert market.wait(200) == ["B routes 5 to CBOE at 110", "CBOE fills 5 of B at 110"]


def test_a_market_order_routes_and_its_rest_is_cancelled(market, routing):
    market.away("CBOE", (10, 100), (10, 110))
    market.buy("B", 14, MARKET, routing=routing)
    assert market.wait(200) == [
        "B routes 10 to CBOE at 110",
        "CBOE fills 10 of B at 110",
        "B cancelled 4: no_market",
    ]


def test_a_seek_order_at_its_limit_does_not_route_until_the_next_opening(market):
    market.buy("B", 5, 115, routing=SEEK)
    assert market.away("CBOE", ask=(10, 110)) == []
    assert market.wait(1000) == []
    market.halt()
    assert market.resume() == [
        "reopening",
        "trading",
        "B rests at 110, shows 109: away_market 110",
        "B alert: 5 at 110",
        "B route_timer 200 ms",
    ]


def test_nor_does_one_that_reached_its_limit_by_routing(market):
    market.away("CBOE", ask=(10, 110))
    market.buy("B", 15, 115, routing=SEEK)
    market.wait(200)
    assert market.away("CBOE", ask=(10, 110)) == []
    assert market.wait(1000) == []


@pytest.mark.parametrize("away", [115, 110])
def test_a_srch_order_at_its_limit_stays_displayed_and_routes_with_no_alert(market, away):
    market.buy("B", 15, 115, routing=SRCH)
    assert market.away("CBOE", ask=(10, away)) == ["B route_timer 200 ms"]
    assert market.shown == []
    assert market.wait(200) == [f"B routes 10 to CBOE at {away}", f"CBOE fills 10 of B at {away}"]
    assert market.shown == ["change B: 5 at 115", "top 5 at 115 / -"]


def test_but_only_if_it_is_still_locked_and_a_new_lock_takes_a_new_timer(market):
    market.buy("B", 5, 115, routing=SRCH)
    market.away("CBOE", ask=(10, 115))
    market.wait(100)
    assert market.away("CBOE", ask=(10, 116)) == []
    assert market.away("CBOE", ask=(10, 115)) == ["B route_timer 200 ms"]
    assert market.wait(199) == []
    assert market.wait(1) == ["B routes 5 to CBOE at 115", "CBOE fills 5 of B at 115"]


def test_what_a_srch_order_does_not_route_keeps_its_priority(market):
    market.buy("B", 15, 115, routing=SRCH)
    market.buy("F", 5, 115)
    market.away("CBOE", ask=(10, 115))
    market.wait(200)
    assert market.sell("S", 6, 115) == ["S accepted", "S sells at 115: B 5, F 1"]
