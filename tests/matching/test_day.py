"""The hours of the day, halts and the close."""

import pytest

from bxsim.exchange.matching.commands import CarryOrder
from bxsim.exchange.matching.terms import BUY, Phase, Routing, TimeInForce
from tests.matching.harness import MARKET, PUT

GTC = TimeInForce.GTC


@pytest.mark.parametrize(
    ("phase", "reason"), [(Phase.SYSTEM_CLOSED, "system_closed"), (Phase.CLOSED, "class_closed")]
)
def test_nothing_is_accepted_outside_the_hours(new_market, phase, reason):
    market = new_market(phase=phase)
    assert market.buy("B", 5, 110) == [f"B order rejected: {reason}"]
    assert market.quote("M", (5, 100)) == [f"quote rejected: {reason}"]


def test_the_states_of_a_day(new_market):
    market = new_market(phase=Phase.SYSTEM_CLOSED)
    assert market.begin(Phase.PRE_OPEN) == ["pre_open"]
    assert market.open() == ["opening", "trading"]
    assert market.resume() == []
    assert market.halt() == ["halted"]
    assert market.halt() == []
    assert market.resume() == ["reopening", "trading"]
    assert market.resume() == []
    assert market.close() == ["closed"]
    assert market.halt() == []
    assert market.begin(Phase.SYSTEM_CLOSED) == []


def test_a_halt_purges_quotes_and_keeps_orders(market):
    market.quote("M", (5, 100), (5, 120))
    market.quote("M", (5, 100), (5, 120), series=PUT)
    market.buy("M.1", 5, 99)
    assert market.halt() == ["halted", "M purged: halt"]
    assert market.shown == ["delete M quote", "delete M quote", "top 5 at 99 / -", "top - / -"]


def test_it_accepts_interest_without_trading_it_and_ends_with_an_opening(market):
    market.quote("M", (5, 100))
    market.buy("B", 5, 110)
    market.halt()
    assert market.quote("M", ask=(4, 110)) == ["M quoted"]  # with no re-entry
    assert market.sell("S", 4, 110, tif=TimeInForce.IOC) == ["S accepted"]
    assert market.resume() == [
        "reopening",
        "reopening imbalance at 110: 5 paired, 3 to sell",
        "reopening at 110: B 5 from M 4, S 1",
        "S cancelled 3: immediate_or_cancel",
        "trading",
    ]


def test_it_voids_a_route_timer_and_away_quotes_move_nothing(market):
    market.away("CBOE", ask=(10, 110))
    market.buy("B", 5, 115, routing=Routing.SEEK)
    market.halt()
    assert market.wait(1000) == []
    assert market.away("CBOE", ask=(10, 112)) == []
    assert market.resume()[2:] == [
        "B rests at 112, shows 111: away_market 112",
        "B alert: 5 at 112",
        "B route_timer 200 ms",
    ]


def test_an_order_that_reopens_at_its_limit_is_told_so(market):
    market.away("CBOE", ask=(10, 110))
    market.buy("B", 5, 115)
    market.halt()
    market.away("CBOE")
    assert market.resume() == ["reopening", "trading", "B rests at 115, shows 115: limit"]


def test_it_voids_a_posting_period_and_the_order_reopens_at_its_limit(new_market):
    market = new_market(atr=((0, 5),))
    market.sell("S1", 1, 110)
    market.sell("S2", 4, 130)
    market.buy("B", 5, 130)
    market.halt()
    assert market.shown == ["top 4 at 115 / 4 at 130"]
    assert market.wait(1000) == []
    assert market.resume()[2:] == ["reopening at 130: B 4 from S2 4", "trading"]


def test_a_market_order_that_was_resting_reopens_as_one(market):
    market.away("CBOE", (10, 100), (10, 110))
    market.buy("B", 5, MARKET)
    market.halt()
    market.away("CBOE")
    market.sell("S", 5, 130)
    assert market.resume()[2:] == ["reopening at 130: B 5 from S 5", "trading"]


def test_a_halt_delays_the_opening(new_market):
    market = new_market(phase=Phase.PRE_OPEN)
    market.halt()
    assert market.resume() == ["pre_open"]
    market.halt()
    assert market.open() == []
    assert market.resume() == ["reopening", "trading"]


def test_a_halt_that_ends_outside_system_hours_leaves_the_class_closed(new_market):
    market = new_market(phase=Phase.SYSTEM_CLOSED)
    assert market.halt() == ["halted"]
    assert market.resume() == ["closed"]


@pytest.mark.parametrize("halted", [False, True])
def test_the_close_cancels_day_orders_and_drops_quotes(market, halted):
    if halted:
        market.halt()
    market.quote("M", (5, 100), (5, 120))
    market.buy("D", 5, 101)
    market.buy("G", 5, 99, tif=GTC)
    assert market.close() == ["closed", "D cancelled 5: close"]
    assert market.shown == ["delete M quote", "delete D", "top 5 at 99 / -"]
    assert market.resume() == []


def test_the_close_cancels_what_was_held_for_a_reopening(market):
    market.halt()
    market.buy("I", 5, 110, tif=TimeInForce.IOC)
    market.buy("G", 5, 110, tif=GTC, min_quantity=2)
    assert market.close() == ["closed", "I cancelled 5: close", "G cancelled 5: close"]


def test_after_it_a_gtc_order_does_not_route_and_can_only_be_cancelled(market):
    market.away("CBOE", ask=(10, 110))
    market.buy("G", 5, 115, tif=GTC, routing=Routing.SEEK)
    market.close()
    assert market.wait(1000) == []
    assert market.replace("G", "G2", 4, 115, tif=GTC) == ["G2 replace rejected: class_closed"]
    assert market.cancel("G") == ["G cancelled 5: user"]


def test_gtc_orders_keep_their_priority_and_executions_into_the_next_day(new_market):
    market = new_market(phase=Phase.SYSTEM_CLOSED)
    for name, executed in (("G1", 7), ("G2", 0)):
        assert market.send(CarryOrder(market.order(name, BUY, 10, 110, tif=GTC), executed)) == []
    market.begin(Phase.PRE_OPEN)
    market.buy("F", 10, 110)
    market.open()
    assert market.replace("G1", "G3", 9, 110, tif=GTC) == ["G1 replaced by G3: 2 open, priority kept"]
    assert market.sell("S", 13, 110) == ["S accepted", "S sells at 110: G3 2, G2 10, F 1"]
