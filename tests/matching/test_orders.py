"""Entering, cancelling and replacing orders."""

import pytest

from bxsim.exchange.matching.commands import DelistSeries, MassCancel
from bxsim.exchange.matching.events import Accepted, Posted, TopChanged
from bxsim.exchange.matching.settings import NICKEL, PENNY, PENNY_ALL
from bxsim.exchange.matching.terms import BUY, CancelReason, Capacity, Phase, TimeInForce
from tests.matching.harness import CALL, MARKET, PUT, Market

IOC, FOK, GTC = TimeInForce.IOC, TimeInForce.FOK, TimeInForce.GTC


def test_an_order_rests_at_its_limit(market):
    assert market.buy("B", 10, 110) == ["B accepted"]
    assert market.shown == ["post B: bid 10 at 110", "top 10 at 110 / -"]
    assert market.buy("B2", 5, 109) == ["B2 accepted"]
    assert market.shown == ["post B2: bid 5 at 109"]


def test_every_field_of_a_posted_order():
    market = Market()
    market.buy("P", 10, 110, series=PUT)
    assert market.events == [
        Accepted(1),
        Posted(PUT, 1, BUY, 110, 10, Capacity.PROFESSIONAL),
        TopChanged(PUT, 110, 10, 0, 0, BUY),
    ]


def test_it_trades_at_the_resting_prices_up_to_its_limit_and_posts_the_rest(market):
    for name, price in (("S3", 113), ("S1", 110), ("S2", 111)):
        market.sell(name, 5, price)
    assert market.buy("B", 12, 112) == ["B accepted", "B buys at 110: S1 5", "B buys at 111: S2 5"]
    assert market.shown == ["post B: bid 2 at 112", "top 2 at 112 / 5 at 113"]


def test_series_do_not_meet(market):
    market.sell("S", 5, 110, series=PUT)
    assert market.buy("B", 5, 110) == ["B accepted"]


def test_refusals(new_market):
    market = new_market()
    assert market.buy("B", 5, 110, series=99) == ["B order rejected: not_listed"]
    assert market.buy("M9", 5, 110) == ["M9 order rejected: not_registered"]
    assert market.shown == []


def test_a_login_may_have_only_so_many_open_orders(new_market):
    market = new_market(max_open_orders=1)
    market.buy("B1", 5, 110, login="one")
    assert market.buy("B2", 5, 110, login="one") == ["B2 order rejected: too_many_orders"]
    assert market.buy("B3", 5, 110, login="two") == ["B3 accepted"]
    assert market.sell("S", 5, 110, login="one", tif=IOC) == ["S accepted", "S sells at 110: B1 5"]
    assert market.buy("B4", 5, 110, login="one") == ["B4 accepted"]


def test_an_order_off_the_increment_shows_at_the_next_worse_and_trades_at_its_own(new_market):
    market = new_market(mpv=NICKEL)
    market.buy("C", 5, 110)
    assert market.buy("B", 5, 113) == ["B accepted", "B rests at 113, shows 110: limit"]
    assert market.shown == ["post B: bid 5 at 110", "top 10 at 110 / -"]
    assert market.sell("S", 7, 110) == ["S accepted", "S sells at 113: B 5", "S sells at 110: C 2"]


@pytest.mark.parametrize(
    ("mpv", "price", "bid", "offer"),
    [
        (PENNY_ALL, 303, 303, 303),
        (PENNY, 299, 299, 299),
        (PENNY, 301, 300, 305),
        (NICKEL, 299, 295, 300),
        (NICKEL, 300, 300, 300),
        (NICKEL, 305, 300, 310),
    ],
)
def test_the_increment_changes_at_three_dollars(mpv, price, bid, offer):
    buys, sells = Market(mpv=mpv), Market(mpv=mpv)
    buys.buy("B", 1, price)
    sells.sell("S", 1, price)
    assert (buys.top, sells.top) == (f"1 at {bid} / -", f"- / 1 at {offer}")


def test_a_bid_below_the_lowest_increment_is_not_shown_but_trades():
    market = Market(mpv=NICKEL)
    assert market.buy("B", 5, 3) == ["B accepted", "B rests at 3, shows 0: limit"]
    assert market.shown == []
    assert market.sell("S", 5, 1) == ["S accepted", "S sells at 3: B 5"]


def test_the_rest_of_an_ioc_order_is_cancelled(market):
    market.sell("S", 4, 110)
    assert market.buy("B", 10, 110, tif=IOC) == [
        "B accepted",
        "B buys at 110: S 4",
        "B cancelled 6: immediate_or_cancel",
    ]
    assert market.shown == ["top - / -"]


@pytest.mark.parametrize(
    ("quantity", "terms", "outcome"),
    [
        (8, {"tif": FOK}, ["B buys at 110: S1 4", "B buys at 111: S2 4"]),
        (9, {"tif": FOK}, ["B cancelled 9: immediate_or_cancel"]),
        (10, {"min_quantity": 9}, ["B cancelled 10: immediate_or_cancel"]),
        (
            10,
            {"min_quantity": 8},
            ["B buys at 110: S1 4", "B buys at 111: S2 4", "B cancelled 2: immediate_or_cancel"],
        ),
    ],
)
def test_fill_or_kill_and_minimum_quantity_count_all_within_the_limit(market, quantity, terms, outcome):
    for name, price in (("S1", 110), ("S2", 111), ("S3", 112)):
        market.sell(name, 4, price)
    assert market.buy("B", quantity, 111, **terms) == ["B accepted", *outcome]


def test_a_market_order_takes_all_and_the_rest_is_cancelled(market):
    market.quote("M", (5, 100), (5, 110))
    market.sell("S", 5, 200)
    assert market.buy("B", 12, MARKET) == [
        "B accepted",
        "B buys at 110: M 5",
        "B buys at 200: S 5",
        "B cancelled 2: no_market",
    ]


def test_cancel(market):
    market.buy("B", 10, 110)
    market.sell("S", 4, 110)
    assert market.cancel("B") == ["B cancelled 6: user"]
    assert market.shown == ["delete B", "top - / -"]


@pytest.mark.parametrize("name", ["filled", "cancelled", "unknown"])
def test_only_a_live_order_can_be_cancelled_or_replaced(market, name):
    market.buy("filled", 5, 110)
    market.sell("S", 5, 110)
    market.buy("cancelled", 5, 110)
    market.cancel("cancelled")
    assert market.cancel(name) == [f"{name} cancel rejected: not_found"]
    assert market.replace(name, "new", 5, 110) == ["new replace rejected: not_found"]


@pytest.fixture
def queue(market):
    """B has bought 4 of 10, and is ahead of F."""
    market.buy("B", 10, 110)
    market.buy("F", 10, 110)
    market.sell("S0", 4, 110)
    return market


def test_a_smaller_quantity_keeps_priority(queue):
    assert queue.replace("B", "B2", 7, 110) == ["B replaced by B2: 3 open, priority kept"]
    assert queue.shown == ["reduce B2 by 3", "top 13 at 110 / -"]
    assert queue.sell("S", 4, 110) == ["S accepted", "S sells at 110: B2 3, F 1"]


def test_another_time_in_force_keeps_priority(queue):
    assert queue.replace("B", "B2", 10, 110, tif=GTC) == ["B replaced by B2: 6 open, priority kept"]
    assert queue.shown == []
    assert queue.close() == ["closed", "F cancelled 10: close"]


@pytest.mark.parametrize(("quantity", "amended"), [(11, False), (10, True)])
def test_any_other_change_loses_priority(queue, quantity, amended):
    left = quantity - 4
    assert queue.replace("B", "B2", quantity, 110, amended=amended) == [
        f"B replaced by B2: {left} open, priority lost"
    ]
    assert queue.shown[0] == f"post B2: bid {left} at 110 for B"
    assert queue.sell("S", 11, 110) == ["S accepted", "S sells at 110: F 10, B2 1"]


def test_a_new_price_may_trade_at_once_and_the_old_id_is_gone(queue):
    queue.sell("S", 6, 112)
    assert queue.replace("B", "B2", 10, 112) == [
        "B replaced by B2: 6 open, priority lost",
        "B2 buys at 112: S 6",
    ]
    assert queue.shown == ["delete B", "top 10 at 110 / -"]
    assert queue.cancel("B") == ["B cancel rejected: not_found"]


def test_the_total_counts_executions_along_the_whole_chain(queue):
    queue.replace("B", "B2", 10, 111)
    queue.sell("S", 2, 111)
    assert queue.replace("B2", "B3", 10, 112) == ["B2 replaced by B3: 4 open, priority lost"]


@pytest.mark.parametrize("total", [3, 4])
def test_a_total_that_has_traded_already_is_rejected_and_cancels(queue, total):
    assert queue.replace("B", "B2", total, 110) == [
        "B2 replace rejected: already_traded",
        "B cancelled 6: failed_replace",
    ]


@pytest.mark.parametrize(
    ("tif", "outcome"),
    [
        (IOC, ["B2 buys at 112: S 5", "B2 cancelled 1: immediate_or_cancel"]),
        (FOK, ["B2 cancelled 6: immediate_or_cancel"]),
    ],
)
def test_a_replacement_may_be_immediate(queue, tif, outcome):
    queue.sell("S", 5, 112)
    assert queue.replace("B", "B2", 10, 112, tif=tif) == ["B replaced by B2: 6 open, priority lost", *outcome]


def test_invalid_new_terms_cost_the_original(queue):
    assert queue.replace("B", "B2", 10, 110, invalid=True) == [
        "B2 replace rejected: invalid_terms",
        "B cancelled 6: failed_replace",
    ]


def test_a_replacement_keeps_its_capacity(market):
    market.buy("F", 5, 111)
    market.buy("C", 5, 110)
    market.replace("C", "C2", 5, 111)
    assert market.sell("S", 6, 111) == ["S accepted", "S sells at 111: C2 5, F 1"]


@pytest.mark.parametrize(
    ("filters", "cancelled"),
    [
        ({}, ["A.1", "B.1", "A.2", "A.3", "M.1"]),
        ({"login": "one"}, ["A.1", "B.1", "A.2"]),
        ({"participant": "A"}, ["A.1", "A.2", "A.3"]),
        ({"login": "one", "participant": "A", "series": CALL}, ["A.1"]),
        ({"login": "nobody"}, []),
    ],
)
def test_a_mass_cancel_takes_the_orders_that_match_every_filter(market, filters, cancelled):
    market.buy("A.1", 5, 110, login="one")
    market.sell("B.1", 5, 120, login="one")
    market.buy("A.2", 5, 110, login="one", series=PUT)
    market.buy("A.3", 5, 110, login="two")
    market.buy("M.1", 5, 110, login="two")
    assert market.send(MassCancel(CancelReason.USER, **filters)) == [
        f"{name} cancelled 5: user" for name in cancelled
    ]


def test_a_kill_switch_leaves_quotes(market):
    market.quote("M", (5, 100), (5, 120))
    market.buy("M.1", 5, 110)
    assert market.send(MassCancel(CancelReason.KILL_SWITCH, participant="M")) == [
        "M.1 cancelled 5: kill_switch"
    ]
    assert market.top == "5 at 100 / 5 at 120"


@pytest.mark.parametrize("phase", [Phase.PRE_OPEN, Phase.OPEN])
def test_delisting_takes_all_interest_in_the_series(new_market, phase):
    market = new_market(phase=phase)
    market.quote("M", (5, 100), (5, 120))
    market.buy("B", 5, 110, tif=GTC)
    market.buy("other", 5, 110, series=PUT)
    assert market.send(DelistSeries(CALL)) == ["B cancelled 5: delisted", "M quote removed: delisted"]
    assert market.shown == ["delete B", "delete M quote", "top - / -"]
    assert market.buy("B2", 5, 110) == ["B2 order rejected: not_listed"]
