"""Sec. 11(a)(1)(C): interest that does not route, and away markets that move."""

import pytest

from bxsim.exchange.matching.events import Exposed
from bxsim.exchange.matching.settings import NICKEL
from bxsim.exchange.matching.terms import SELL, Capacity, Routing, TimeInForce
from tests.matching.harness import MARKET, PUT, Market


@pytest.fixture
def following(market):
    """B would pay 1.15, and CBOE offers 1.10."""
    market.away("CBOE", ask=(10, 110))
    market.buy("B", 10, 115)
    return market


def test_the_timeline_as_a_dnr_order(market):
    market.sell("S", 10, 115)
    market.away("CBOE", ask=(10, 110))
    market.away("ISE", ask=(10, 112))
    assert market.buy("B", 40, 115) == [
        "B accepted",
        "B rests at 110, shows 109: away_market 110",
        "B alert: 40 at 110",
    ]
    assert market.shown == ["post B: bid 40 at 109", "top 40 at 109 / 10 at 115"]
    assert market.wait(60_000) == []
    assert market.away("CBOE") == ["B rests at 112, shows 111: away_market 112", "B alert updated: 40 at 112"]
    assert market.shown == ["change B: 40 at 111", "top 40 at 111 / 10 at 115"]
    assert market.away("ISE") == ["B buys at 115: S 10", "B rests at 115, shows 115: limit"]
    assert market.shown == ["change B: 30 at 115", "top 30 at 115 / -"]


def test_an_order_trades_here_up_to_and_including_the_away_offer(market):
    for name, price in (("S1", 109), ("S2", 110), ("S3", 111)):
        market.sell(name, 2, price)
    market.away("CBOE", ask=(10, 110))
    assert market.buy("B", 10, 115) == [
        "B accepted",
        "B buys at 109: S1 2",
        "B buys at 110: S2 2",
        "B rests at 110, shows 109: away_market 110",
        "B alert: 6 at 110",
    ]


@pytest.mark.parametrize(
    ("limit", "outcome"),
    [(109, []), (110, ["B rests at 110, shows 109: away_market 110", "B alert: 5 at 110"])],
)
def test_locking_is_enough(market, limit, outcome):
    market.away("CBOE", ask=(10, 110))
    assert market.buy("B", 5, limit) == ["B accepted", *outcome]


def test_every_field_of_an_alert():
    market = Market()
    market.away("CBOE", bid=(10, 110), series=PUT)
    market.sell("C", 5, 105, series=PUT)
    assert market.events[2] == Exposed(PUT, 1, SELL, 110, 5, Capacity.PUBLIC_CUSTOMER)


def test_an_incoming_order_receives_the_away_price(following):
    assert following.sell("S", 4, 105) == ["S accepted", "S sells at 110: B 4 exposed"]
    assert following.sell("S2", 4, 111) == ["S2 accepted"]


def test_the_book_price_ranks_ahead_of_what_is_displayed_beside_it(market):
    market.away("CBOE", ask=(10, 110))
    market.buy("C", 5, 109)
    market.buy("B", 5, 115)
    assert market.top == "10 at 109 / -"
    assert market.sell("S", 6, 109) == ["S accepted", "S sells at 110: B 5 exposed", "S sells at 109: C 1"]


def test_the_display_is_one_increment_away(new_market):
    market = new_market(mpv=NICKEL)
    market.away("CBOE", ask=(10, 110))
    assert market.buy("B", 5, 115)[1:] == ["B rests at 110, shows 105: away_market 110", "B alert: 5 at 110"]


def test_one_increment_away_at_three_dollars_and_at_the_lowest_price():
    market = Market(mpv=NICKEL)
    market.away("CBOE", ask=(10, 300))
    market.buy("B1", 5, 310)
    assert market.top == "5 at 295 / -"
    market = Market(mpv=NICKEL)
    market.away("CBOE", bid=(10, 300))
    market.sell("S", 5, 295)
    assert market.top == "- / 5 at 310"
    market = Market(mpv=NICKEL)
    market.away("CBOE", ask=(10, 5))
    assert market.buy("B", 5, 5)[1:] == ["B rests at 5, shows 0: away_market 5", "B alert: 5 at 5"]
    assert market.shown == []


@pytest.mark.parametrize("established", [110, 112])
@pytest.mark.parametrize("limit", [111, 115, MARKET])
def test_an_order_joins_the_established_best_bid_but_never_above_the_away_offer(market, established, limit):
    market.buy("F", 5, established)
    market.away("CBOE", (10, 100), (10, 110))
    assert market.buy("B", 5, limit) == [
        "B accepted",
        "B rests at 110, shows 110: away_market 110",
        "B alert: 5 at 110",
    ]
    market.cancel("F")
    assert market.sell("S", 5, 105) == ["S accepted", "S sells at 110: B 5 exposed"]


def test_nor_does_a_quote_a_replacement_or_an_order_that_follows_the_away_offer_up(market):
    market.buy("F", 5, 120)
    market.buy("R", 5, 100)
    market.away("CBOE", ask=(10, 110))
    assert market.quote("M", (5, 120)) == ["M quoted", "M rests at 110, shows 110: away_market 110"]
    assert market.replace("R", "R2", 5, 120)[1] == "R2 rests at 110, shows 110: away_market 110"
    assert market.away("CBOE", ask=(10, 112)) == [
        "M rests at 112, shows 112: away_market 112",
        "R2 rests at 112, shows 112: away_market 112",
        "R2 alert updated: 5 at 112",
    ]


def test_beside_an_away_offer_off_the_increment_it_is_displayed_below_it(new_market):
    market = new_market(mpv=NICKEL)
    market.buy("F", 5, 120)
    market.away("CBOE", ask=(10, 112))
    assert market.buy("B", 5, 120)[1] == "B rests at 112, shows 110: away_market 112"


def test_a_quote_is_handled_alike_without_the_alert(market):
    market.away("CBOE", ask=(10, 110))
    assert market.quote("M", (5, 112), (5, 120)) == ["M quoted", "M rests at 110, shows 109: away_market 110"]
    assert market.shown == ["post M quote: 5 at 109 / 5 at 120", "top 5 at 109 / 5 at 120"]
    assert market.sell("S", 1, 105) == ["S accepted", "S sells at 110: M 1"]
    assert market.away("CBOE", ask=(10, 113)) == ["M rests at 112, shows 112: limit"]
    assert market.shown == ["change M bid: 4 at 112", "top 4 at 112 / 5 at 120"]


@pytest.mark.parametrize("routing", Routing)
@pytest.mark.parametrize("tif", [TimeInForce.IOC, TimeInForce.FOK])
def test_an_immediate_order_never_trades_through_routes_rests_or_is_exposed(market, routing, tif):
    market.sell("S", 5, 112)
    market.away("CBOE", ask=(10, 110))
    assert market.buy("B", 5, 115, tif=tif, routing=routing) == [
        "B accepted",
        "B cancelled 5: immediate_or_cancel",
    ]
    assert market.shown == []


@pytest.mark.parametrize("routing", Routing)
def test_an_iso_ignores_away_markets_and_never_routes(market, routing):
    market.sell("S", 5, 112)
    market.away("CBOE", ask=(10, 110))
    assert market.buy("B", 8, 115, iso=True, routing=routing) == ["B accepted", "B buys at 112 as ISO: S 5"]
    assert market.away("CBOE", ask=(10, 109)) == []
    assert market.wait(1000) == []
    assert market.top == "3 at 115 / -"


@pytest.mark.parametrize("tif", [TimeInForce.GTC, TimeInForce.IOC])
def test_in_the_next_opening_an_iso_is_a_dnr_order(market, tif):
    market.halt()
    market.buy("B", 10, 120, iso=True, tif=tif, routing=Routing.SRCH, min_quantity=tif is TimeInForce.IOC)
    market.away("CBOE", ask=(10, 105))
    market.sell("S", 10, 115)
    assert market.resume()[2:] == (
        ["B cancelled 10: immediate_or_cancel"]
        if tif is TimeInForce.IOC
        else ["B rests at 105, shows 104: away_market 105", "B alert: 10 at 105"]
    )


def test_and_so_is_its_replacement(market):
    market.buy("B", 10, 110, iso=True)
    market.halt()
    market.resume()
    market.away("CBOE", ask=(10, 112))
    market.sell("S", 10, 115)
    assert market.replace("B", "B2", 10, 115)[1] == "B2 rests at 112, shows 111: away_market 112"


def test_a_market_order_follows_the_away_offer_until_there_is_none(market):
    market.away("CBOE", (10, 100), (10, 110))
    assert market.buy("B", 5, MARKET)[1:] == [
        "B rests at 110, shows 109: away_market 110",
        "B alert: 5 at 110",
    ]
    top = market.events[-1]
    assert top.bid_market_size + top.ask_market_size == 5
    assert market.away("CBOE", (10, 100)) == ["B cancelled 5: no_market"]
    assert market.shown == ["delete B", "top - / -"]


def test_an_away_quote_that_changes_no_best_price_does_nothing(following):
    assert following.away("ISE", (10, 100), (10, 110)) == []
    assert following.away("CBOE", ask=(99, 120)) == []
    assert following.away("BOX", ask=(10, 101), series=PUT) == []
    assert following.away("BOX", ask=(10, 101), series=99) == []
    assert following.top == "10 at 109 / -"


def test_the_away_offer_rises_to_the_limit_and_then_past_it(following):
    assert following.away("CBOE", ask=(10, 115)) == [
        "B rests at 115, shows 114: away_market 115",
        "B alert updated: 10 at 115",
    ]
    assert following.away("CBOE", ask=(10, 116)) == ["B rests at 115, shows 115: limit"]
    assert following.sell("S", 1, 115) == ["S accepted", "S sells at 115: B 1"]


@pytest.mark.parametrize("away", [109, 105])
def test_when_it_falls_the_hidden_price_falls_but_the_display_stands(following, away):
    assert following.away("CBOE", ask=(10, away)) == [f"B rests at 109, shows 109: away_market {away}"]
    assert following.shown == []
    assert following.sell("S", 1, 105) == ["S accepted", "S sells at 109: B 1 exposed"]


@pytest.mark.parametrize("falls", [[105], [109, 105]])
def test_every_rise_that_the_order_follows_has_an_alert(following, falls):
    for price in falls:
        following.away("CBOE", ask=(10, price))
    assert following.away("CBOE", ask=(10, 107)) == ["B alert updated: 10 at 107"]


def test_the_hidden_price_of_an_order_off_the_increment_falls_and_comes_back(new_market):
    market = new_market(mpv=NICKEL)
    market.buy("B", 5, 113)
    assert market.away("CBOE", ask=(10, 110)) == ["B rests at 110, shows 110: away_market 110"]
    assert market.away("CBOE", ask=(10, 115)) == ["B rests at 113, shows 110: limit"]
    assert market.shown == []


def test_an_order_displayed_at_its_limit_is_neither_moved_nor_exposed(market):
    market.buy("B", 5, 112)
    for price in (112, 105, 108, 120):
        assert market.away("CBOE", ask=(10, price)) == []
        assert market.top == "5 at 112 / -"


def test_an_order_that_joined_at_its_limit_is_not_exposed_again(market):
    market.buy("F", 5, 112)
    market.away("CBOE", ask=(10, 110))
    market.buy("B", 5, 110)
    market.away("CBOE", ask=(10, 108))
    assert market.away("CBOE", ask=(10, 109)) == []


def test_a_smaller_size_updates_the_alert(following):
    assert following.replace("B", "B2", 6, 115) == [
        "B replaced by B2: 6 open, priority kept",
        "B2 alert updated: 6 at 110",
    ]


def test_orders_of_one_rank_are_worked_again_oldest_first(following):
    following.buy("B2", 10, 120)
    following.sell("S", 12, 112)
    assert following.away("CBOE") == [
        "B buys at 112: S 10",
        "B2 buys at 112: S 2",
        "B2 rests at 120, shows 120: limit",
    ]


def test_an_order_repriced_to_a_better_price_ranks_behind_what_is_there(following):
    following.buy("I", 5, 115, iso=True)
    following.away("CBOE")
    assert following.sell("S", 6, 115) == ["S accepted", "S sells at 115: I 5, B 1"]


def test_an_order_whose_hidden_price_falls_keeps_its_rank(following):
    following.buy("F", 5, 109)
    following.away("CBOE", ask=(10, 109))
    assert following.sell("S", 11, 109) == ["S accepted", "S sells at 109: B 10 exposed, F 1"]


def test_a_sweeping_market_that_locks_us_sends_an_ioc_iso_for_its_size(following):
    following.buy("F", 5, 108)
    following.set_away_market("ISE", sweeps=True)
    assert following.away("ISE", ask=(20, 108)) == [
        "B rests at 109, shows 109: away_market 108",
        "ISE sells at 109 as ISO: B 10 exposed",
        "ISE sells at 108 as ISO: F 5",
        "(no order) cancelled 5: immediate_or_cancel",
    ]


def test_it_sweeps_only_with_a_new_or_better_price_that_locks_our_display(market):
    market.set_away_market("ISE", sweeps=True)
    market.away("CBOE", ask=(10, 110))
    market.buy("B", 10, 115)
    assert market.away("ISE", ask=(2, 110)) == []  # only the hidden price
    assert market.away("ISE", ask=(2, 109))[1:] == ["ISE sells at 109 as ISO: B 2 exposed"]
    assert market.away("ISE", ask=(3, 109)) == []
    assert market.away("ISE", ask=(1, 108)) == ["ISE sells at 109 as ISO: B 1 exposed"]
    assert market.buy("B2", 1, 108)[1:] == [
        "B2 rests at 108, shows 108: away_market 108",
        "B2 alert: 1 at 108",
    ]


def test_it_does_not_sweep_in_a_halt(market):
    market.set_away_market("ISE", sweeps=True)
    market.buy("B", 10, 115)
    market.halt()
    assert market.away("ISE", ask=(5, 110)) == []
