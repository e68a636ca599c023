"""Sec. 10(1)(C): priority among interest that has been re-priced, under both algorithms."""

from functools import partial

import pytest

from bxsim.exchange.matching.settings import NICKEL
from bxsim.exchange.matching.terms import Routing


@pytest.fixture(params=["price_time", "pro_rata"])
def either(request, new_market):
    return partial(new_market, pro_rata=request.param == "pro_rata")


def test_a_customer_keeps_its_place_when_the_away_offer_rises_and_falls_back(either):
    market = either()
    market.away("CBOE", ask=(10, 110))
    market.buy("C1", 10, 120)
    market.buy("C2", 10, 110)
    market.away("CBOE", ask=(10, 111))
    market.away("CBOE", ask=(10, 110))
    assert market.sell("S", 11, 110)[1:] == ["S sells at 110: C1 10 exposed, C2 1"]


def test_and_after_a_posting_period(either):
    market = either(atr=((0, 25),))
    market.sell("S0", 1, 100)
    market.buy("C1", 11, 130)
    market.buy("C2", 10, 130)
    market.wait(250)
    assert market.sell("S", 11, 130)[1:] == ["S sells at 130: C1 10, C2 1"]


def test_and_when_it_comes_back_from_an_away_market(either):
    market = either()
    market.set_away_market("CBOE", delay_ms=100, fill_percent=0)
    market.away("CBOE", ask=(10, 110))
    market.buy("C1", 10, 115, routing=Routing.SEEK)
    market.wait(200)
    market.buy("C2", 10, 115)
    market.wait(100)
    assert market.sell("S", 11, 115)[1:] == ["S sells at 115: C1 10, C2 1"]


@pytest.mark.parametrize(("pro_rata", "order"), [(False, ["C", "F", "M.1"]), (True, ["C", "M.1", "F"])])
def test_orders_that_an_away_offer_held_are_worked_again_as_they_rank(new_market, pro_rata, order):
    market = new_market(pro_rata=pro_rata)
    market.sell("S", 30, 112)
    market.away("CBOE", ask=(10, 110))
    for name in ("F", "M.1", "C"):
        market.buy(name, 10, 112)
    assert market.away("CBOE") == [f"{name} buys at 112: S 10" for name in order]


def test_a_better_book_price_ranks_before_a_customer(either):
    market = either()
    market.sell("S", 10, 112)
    market.away("CBOE", ask=(10, 110))
    market.buy("F", 10, 112)
    market.away("CBOE", ask=(10, 105))
    market.buy("C", 10, 112)
    assert market.away("CBOE") == ["F buys at 112: S 10", "C rests at 112, shows 112: limit"]


def test_the_order_that_routed_does_not_go_before_a_customer_that_it_frees(either):
    market = either()
    market.sell("S", 5, 112)
    market.away("CBOE", ask=(10, 110))
    market.buy("F", 15, 112, routing=Routing.SEEK)
    market.buy("C", 5, 112)
    assert market.wait(200)[2:] == ["C buys at 112: S 5", "F rests at 112, shows 112: limit"]


def test_of_the_orders_that_an_away_offer_locks_a_customer_routes_first(either):
    market = either()
    market.buy("F", 10, 110, routing=Routing.SRCH)
    market.buy("C", 10, 110, routing=Routing.SRCH)
    market.away("CBOE", ask=(10, 110))
    assert market.wait(200) == ["C routes 10 to CBOE at 110", "CBOE fills 10 of C at 110"]


@pytest.mark.parametrize(("quantity", "fills"), [(41, "L 20, M 20"), (5, "L 4")])
def test_the_lmm_is_entitled_at_each_book_price_that_was_displayed_at_the_best(either, quantity, fills):
    market = either(mpv=NICKEL)
    market.quote("M", ask=(50, 110))
    market.quote("L", ask=(50, 110))
    market.sell("L.1", 1, 109)
    assert market.buy("B", quantity, 110)[1:] == ["B buys at 109: L.1 1", f"B buys at 110: {fills}"]


def test_orders_freed_together_each_meet_the_lmm_as_it_was_when_they_arrived(either):
    market = either()
    market.away("CBOE", ask=(10, 105))
    market.sell("M.1", 50, 110)
    for number in (1, 2):
        market.buy(f"B{number}", 2, 110)
        market.sell(f"L.{number}", 1, 110)
    market.buy("B3", 2, 110)
    market.buy("C", 1, 110)
    assert market.away("CBOE") == [
        "C buys at 110: L.1 1",
        "B1 buys at 110: M.1 2",
        "B2 buys at 110: M.1 2",
        "B3 buys at 110: L.2 1, M.1 1",
    ]
