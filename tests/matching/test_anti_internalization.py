"""Sec. 18(c)(1): a market maker does not trade with itself."""

import pytest

from bxsim.exchange.matching.settings import Registration
from bxsim.exchange.matching.terms import Capacity, Phase, Routing, TimeInForce
from tests.matching.harness import MARKET, NO_RISK, PUT


def test_its_resting_order_is_cancelled_and_the_price_is_allocated_again(market):
    market.sell("M.1", 5, 110)
    market.sell("F", 3, 110)
    assert market.buy("M.2", 5, 110) == [
        "M.2 accepted",
        "M.1 cancelled 5: anti_internalization",
        "M.2 buys at 110: F 3",
    ]
    assert market.shown == ["delete M.1", "post M.2: bid 2 at 110", "top 2 at 110 / -"]


def test_its_resting_quote_goes_on_both_sides_in_that_series_and_needs_no_reentry(market):
    market.quote("M", (5, 100), (5, 110))
    market.quote("M", (5, 100), (5, 110), series=PUT)
    assert market.buy("M.1", 5, 110) == ["M.1 accepted", "M quote removed: anti_internalization"]
    assert market.shown == ["delete M quote", "post M.1: bid 5 at 110", "top 5 at 110 / -"]
    assert market.quote("M", (5, 100), (5, 120)) == ["M quoted"]


def test_an_incoming_quote_cancels_its_resting_order(market):
    market.sell("M.1", 5, 110)
    assert market.quote("M", (5, 110), (5, 115)) == ["M quoted", "M.1 cancelled 5: anti_internalization"]
    assert market.top == "5 at 110 / 5 at 115"


def test_each_of_its_orders_in_the_way_is_cancelled_as_it_is_reached(market):
    for name, price in (("F", 109), ("M.1", 110), ("M.2", 110), ("M.3", 111), ("M.4", 112)):
        market.sell(name, 2, price)
    assert market.buy("M.5", 5, 111) == [
        "M.5 accepted",
        "M.5 buys at 109: F 2",
        *(f"M.{number} cancelled 2: anti_internalization" for number in (1, 2, 3)),
    ]


def test_own_interest_that_would_get_nothing_stays(market):
    market.sell("F", 5, 110)
    market.sell("M.1", 5, 110)
    assert market.buy("M.2", 5, 110) == ["M.2 accepted", "M.2 buys at 110: F 5"]


def test_the_lmms_entitlement_is_a_share_like_any_other(market):
    market.sell("F", 5, 110)
    market.quote("L", ask=(5, 110))
    assert market.buy("L.1", 5, 110) == [
        "L.1 accepted",
        "L quote removed: anti_internalization",
        "L.1 buys at 110: F 5",
    ]


def test_pro_rata_shares_are_worked_out_again_without_it(new_market):
    market = new_market(pro_rata=True)
    for name, size in (("M.1", 20), ("M1", 10), ("M2", 30)):
        market.sell(name, size, 110)
    assert market.buy("M.2", 12, 110)[1:] == [
        "M.1 cancelled 20: anti_internalization",
        "M.2 buys at 110: M1 3, M2 9",
    ]


def test_own_contracts_do_not_count_toward_a_fill_or_kill(market):
    market.sell("M.1", 5, 110)
    market.sell("F", 5, 110)
    assert market.buy("M.2", 6, 110, tif=TimeInForce.FOK)[1:] == ["M.2 cancelled 6: immediate_or_cancel"]
    assert market.buy("M.3", 5, 110, tif=TimeInForce.FOK)[1:] == [
        "M.1 cancelled 5: anti_internalization",
        "M.3 buys at 110: F 5",
    ]


def test_an_earlier_order_that_is_worked_again_is_the_older(market):
    market.away("CBOE", ask=(10, 105))
    market.buy("M.1", 5, 115)
    market.quote("M", (5, 100), (5, 110))
    assert market.away("CBOE") == ["M.1 cancelled 5: anti_internalization"]
    assert market.top == "5 at 100 / 5 at 110"


def test_and_so_is_an_earlier_quote(market):
    market.away("CBOE", ask=(10, 105))
    market.quote("M", (5, 115), (5, 120))
    market.sell("M.1", 5, 110)
    assert market.away("CBOE") == ["M quote removed: anti_internalization"]
    assert market.shown == ["delete M quote", "top - / 5 at 110"]


def test_an_order_with_contracts_away_leaves_the_book_and_is_cancelled_after_the_answer(market):
    market.set_away_market("CBOE", delay_ms=100)
    market.away("CBOE", ask=(10, 105))
    market.buy("M.1", 15, 115, routing=Routing.SEEK)
    market.sell("M.2", 5, 110)
    assert market.wait(200) == [
        "M.1 routes 10 to CBOE at 105",
        "M.1 away_answer 100 ms",
        "M.1 withdrawn: anti_internalization",
    ]
    assert market.top == "- / 5 at 110"
    assert market.wait(100) == ["CBOE fills 10 of M.1 at 105", "M.1 cancelled 5: anti_internalization"]


@pytest.mark.parametrize(
    ("resting", "incoming"), [(Capacity.FIRM, Capacity.MARKET_MAKER), (Capacity.MARKET_MAKER, Capacity.FIRM)]
)
def test_only_market_maker_interest_is_protected(market, resting, incoming):
    market.sell("M.1", 5, 110, capacity=resting)
    assert market.buy("M.2", 5, 110, capacity=incoming) == ["M.2 accepted", "M.2 buys at 110: M.1 5"]


@pytest.mark.parametrize(
    ("owner", "outcome"), [("M2", "M2 buys at 110: M1 5"), ("M1", "M1 quote removed: anti_internalization")]
)
def test_two_participants_are_one_only_if_they_have_one_owner(new_market, owner, outcome):
    market = new_market(market_makers=(Registration("M1", "M1", NO_RISK), Registration("M2", owner, NO_RISK)))
    market.quote("M1", ask=(5, 110))
    assert market.quote("M2", (5, 110)) == ["M2 quoted", outcome]


@pytest.mark.parametrize("limit", [110, MARKET])
def test_before_an_opening_trades_the_older_of_two_that_cross_is_cancelled(new_market, limit):
    market = new_market(phase=Phase.PRE_OPEN)
    market.buy("M.1", 5, 109)
    market.quote("M", (5, 100), (5, 110))
    market.sell("F", 5, 110)
    market.buy("M.2", 5, limit)
    assert market.open() == [
        "opening",
        "M quote removed: anti_internalization",
        "opening imbalance at 110: 5 paired, none over",
        "opening at 110: M.2 5 from F 5",
        "trading",
    ]


def test_of_any_two(new_market):
    market = new_market(phase=Phase.PRE_OPEN)
    market.buy("M.1", 5, 110)
    market.sell("M.2", 5, 110)
    market.buy("M.3", 5, 110)
    assert market.open()[1:-1] == [
        "M.1 cancelled 5: anti_internalization",
        "M.2 cancelled 5: anti_internalization",
    ]


def test_an_order_stays_if_the_quote_that_crossed_it_has_gone_already(new_market):
    market = new_market(phase=Phase.PRE_OPEN)
    market.quote("M", (5, 100))
    market.sell("M.1", 5, 100)
    market.buy("M.2", 5, 110)
    market.quote("M", (5, 100), (5, 110))  # its bid is the oldest of all, and its offer the newest
    assert market.open()[1:-1] == [
        "M quote removed: anti_internalization",
        "M.1 cancelled 5: anti_internalization",
    ]
    assert market.top == "5 at 110 / -"


@pytest.mark.parametrize(("pro_rata", "other"), [(False, "F"), (False, "C"), (False, "M1"), (True, "M1")])
def test_in_a_long_queue_it_cancels_just_what_would_get_contracts_in_turn(new_market, pro_rata, other):
    """The queue is long enough for the cancels to be found in bulk."""
    market = new_market(pro_rata=pro_rata)
    queue = [other] * 25 + ["M"] * 30 + ["M2", "M", "M", "M2", "M"]
    for number, participant in enumerate(queue):
        market.sell(f"{participant}.{number}", 1, 110)
    filled = ", ".join(f"{queue[number]}.{number} 1" for number in [*range(25), 55, 58])
    assert market.buy("M.B", 27, 110)[1:] == [
        *(f"M.{number} cancelled 1: anti_internalization" for number in [*range(25, 55), 56, 57]),
        f"M.B buys at 110: {filled}",
    ]


def test_and_all_that_the_lmm_is_entitled_with(market):
    for number in range(25):
        market.sell(f"F{number}", 1, 110)
    for number in range(30):
        market.sell(f"L.{number}", 1, 110)
    assert market.buy("L.B", 20, 110)[1:-1] == [f"L.{n} cancelled 1: anti_internalization" for n in range(30)]
