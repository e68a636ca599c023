"""The opening cross, and what is worked again after it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bxsim.exchange.matching.events import StateChanged, Traded
from bxsim.exchange.matching.terms import BUY, SELL, Phase, Routing, TimeInForce, TradingState
from tests.matching.harness import CALL, EMPTY, MARKET, PUT, Market

IOC = TimeInForce.IOC


@pytest.fixture
def market(new_market):
    return new_market(phase=Phase.PRE_OPEN)


def test_interest_is_displayed_and_does_not_trade_until_the_opening(market):
    market.quote("M", (10, 100), (10, 110))
    assert market.buy("B", 14, 110) == ["B accepted"]
    assert market.shown == ["post B: bid 14 at 110", "top 14 at 110 / 10 at 110"]
    assert market.open() == [
        "opening",
        "opening imbalance at 110: 10 paired, 4 to buy",
        "opening at 110: B 10 from M 10",
        "trading",
    ]
    assert market.shown == ["top 4 at 110 / -"]


def test_a_book_that_is_not_crossed_just_opens_and_keeps_its_priority(market):
    market.buy("B1", 5, 100)
    market.buy("B2", 5, 100)
    market.sell("S", 5, 110)
    assert market.open() == ["opening", "trading"]
    assert market.shown == []
    assert market.sell("S2", 6, 100) == ["S2 accepted", "S2 sells at 100: B1 5, B2 1"]


def test_the_price_trades_the_most_contracts_and_better_prices_fill_first(market):
    market.buy("C", 10, 112)
    market.buy("B", 10, 120)
    market.sell("S1", 10, 112)
    market.sell("S2", 5, 100)
    assert market.open()[1:-1] == [
        "opening imbalance at 112: 15 paired, 5 to buy",
        "opening at 112: B 10, C 5 from S2 5, S1 10",
    ]


def test_then_leaves_the_least_imbalance(market):
    market.buy("B1", 10, 120)
    market.buy("B2", 5, 119)
    market.sell("S", 10, 100)
    assert market.open()[1:-1] == [
        "opening imbalance at 120: 10 paired, none over",
        "opening at 120: B1 10 from S 10",
    ]


@pytest.mark.parametrize(("bid", "price"), [(110, 105), (111, 106)])
def test_then_is_nearest_the_middle_and_the_higher_of_two(bid, price):
    market = Market(phase=Phase.PRE_OPEN)
    market.buy("B", 5, bid)
    market.sell("S", 5, 100)
    assert market.open()[2] == f"opening at {price}: B 5 from S 5"


def test_the_price_is_within_the_away_markets(market):
    market.away("CBOE", (10, 90), (10, 104))
    market.buy("B", 5, 120)
    market.sell("S", 5, 100)
    assert market.open()[2] == "opening at 102: B 5 from S 5"


def test_a_cross_outside_them_does_not_trade_and_is_worked_as_if_it_had_just_arrived(market):
    market.away("CBOE", ask=(10, 105))
    market.buy("B", 5, 120, routing=Routing.SRCH)
    market.sell("S", 5, 110)
    assert market.open() == [
        "opening",
        "trading",
        "B rests at 105, shows 104: away_market 105",
        "B alert: 5 at 105",
        "B route_timer 200 ms",
    ]
    assert market.shown == ["change B: 5 at 104", "top 5 at 104 / 5 at 110"]


def test_market_orders_alone_have_no_price(market):
    market.buy("B", 5, MARKET)
    market.sell("S", 5, MARKET)
    assert market.shown == []
    assert market.open() == ["opening", "trading", "B cancelled 5: no_market", "S cancelled 5: no_market"]


def test_but_the_away_markets_can_give_them_one(market):
    market.away("CBOE", (10, 100), (10, 110))
    market.buy("B", 5, MARKET)
    market.sell("S", 5, MARKET)
    assert market.open()[2] == "opening at 105: B 5 from S 5"


@pytest.mark.parametrize(("pro_rata", "fills"), [(False, "C 1, F 4"), (True, "C 1, M 3, L 1")])
def test_the_classs_algorithm_applies_without_the_lmms_entitlement(new_market, pro_rata, fills):
    market = new_market(phase=Phase.PRE_OPEN, pro_rata=pro_rata)
    for name, size in (("F", 10), ("M", 30), ("L", 10), ("C", 1)):
        market.sell(name, size, 110)
    market.buy("B", 5, 110)
    assert market.open()[2] == f"opening at 110: B 5 from {fills}"


@pytest.mark.parametrize("tif", [IOC, TimeInForce.OPENING_ONLY])
def test_ioc_and_opening_only_orders_are_held_unseen_and_then_cancelled(market, tif):
    market.sell("S", 4, 110)
    assert market.buy("B", 10, 110, tif=tif) == ["B accepted"]
    assert market.shown == []
    assert market.open()[2:] == [
        "opening at 110: B 4 from S 4",
        "B cancelled 6: immediate_or_cancel",
        "trading",
    ]


def test_a_held_order_can_be_replaced_and_cancelled(market):
    market.buy("B", 10, 110, tif=IOC)
    assert market.replace("B", "B2", 6, 110, tif=IOC) == ["B replaced by B2: 6 open, priority kept"]
    assert market.cancel("B2") == ["B2 cancelled 6: user"]
    assert market.open() == ["opening", "trading"]


@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        (TimeInForce.DAY, IOC, ["delete B2", "top 5 at 110 / -"]),
        (IOC, TimeInForce.DAY, ["post B2: bid 5 at 110", "top 10 at 110 / -"]),
    ],
)
def test_another_time_in_force_keeps_priority_for_the_opening(market, old, new, shown):
    market.buy("B", 5, 110, tif=old)
    market.buy("F", 5, 110)
    assert market.replace("B", "B2", 5, 110, tif=new) == ["B replaced by B2: 5 open, priority kept"]
    assert market.shown == shown
    market.sell("S", 6, 110)
    assert market.open()[2:] == ["opening at 110: B2 5, F 1 from S 6", "trading"]


def test_an_opening_only_order_is_too_late_after_it(market):
    market.open()
    assert market.buy("B", 5, 110, tif=TimeInForce.OPENING_ONLY) == ["B order rejected: opening_over"]


def test_fill_or_kill_orders_and_sweeps_are_not_held(market):
    assert market.buy("B", 5, 110, tif=TimeInForce.FOK) == ["B order rejected: not_trading"]
    assert market.buy("M", 5, 110, tif=IOC, sweep=True) == ["M order rejected: not_trading"]
    market.buy("F", 5, 110)
    assert market.replace("F", "F2", 5, 110, tif=TimeInForce.FOK) == [
        "F2 replace rejected: not_trading",
        "F cancelled 5: failed_replace",
    ]


@pytest.mark.parametrize(
    ("minimum", "outcome"),
    [
        (6, ["B buys at 110: S 6", "B cancelled 2: immediate_or_cancel"]),
        (7, ["B cancelled 8: immediate_or_cancel"]),
    ],
)
def test_a_minimum_quantity_order_is_worked_after_the_cross(market, minimum, outcome):
    market.sell("S", 10, 110)
    market.buy("B", 8, 110, min_quantity=minimum)
    market.buy("F", 4, 110)
    assert market.open()[2:] == ["opening at 110: F 4 from S 4", "trading", *outcome]


def test_it_comes_last_and_meets_the_whole_book_with_the_lmms_entitlement(market):
    market.buy("B", 10, 110, min_quantity=10)
    market.quote("M", ask=(9, 110))
    market.quote("L", ask=(9, 110))
    assert market.open() == ["opening", "trading", "B buys at 110: L 5, M 5"]


@pytest.mark.parametrize(("away", "top"), [(EMPTY, "1 at 120 / -"), ((10, 105), "5 at 104 / 4 at 110")])
def test_the_top_is_uncrossed_before_trading_begins(market, away, top):
    market.away("CBOE", ask=away)
    market.buy("B", 5, 120)
    market.sell("S", 4, 110)
    market.open()
    before = market.events[: market.events.index(StateChanged(TradingState.TRADING))]
    assert market.wording.display(before) == market.shown
    assert market.shown[-1] == f"top {top}"


def test_every_series_crosses_before_any_trades_freely(market):
    for series, price in ((PUT, 120), (CALL, 110)):
        market.buy(f"B{price}", 5, price, series=series)
        market.sell(f"S{price}", 5, price, series=series)
    assert market.open() == [
        "opening",
        "opening imbalance at 110: 5 paired, none over",
        "opening at 110: B110 5 from S110 5",
        "opening imbalance at 120: 5 paired, none over",
        "opening at 120: B120 5 from S120 5",
        "trading",
    ]


def brute_force(orders, away_bid, away_offer):
    """Tries every cent. Returns the price and the contracts, in a list that is empty if nothing trades."""
    known = [price for price in (*(limit for _, _, limit in orders), away_bid, away_offer) if price]
    merits = {}
    for price in range(min(known, default=1), max(known, default=0) + 1):
        if away_bid <= price <= (away_offer or price):
            bought, sold = (
                sum(
                    size
                    for side, size, limit in orders
                    if side == want and (not limit or (limit - price) * side >= 0)
                )
                for want in (BUY, SELL)
            )
            merits[price] = (min(bought, sold), -abs(bought - sold))
    best = max(merits.values(), default=(0, 0))
    if not best[0]:
        return []
    tied = [price for price in merits if merits[price] == best]
    return [(min(tied, key=lambda price: (abs(2 * price - tied[0] - tied[-1]), -price)), best[0])]


prices = st.sampled_from([0, 0, *range(100, 116)])
orders = st.lists(st.tuples(st.sampled_from([BUY, SELL]), st.integers(1, 4), prices), min_size=2, max_size=8)
away_prices = st.just(0) | prices


@settings(max_examples=300, derandomize=True, database=None, deadline=None)
@given(orders=orders, away_bid=away_prices, away_offer=away_prices)
def test_the_opening_price_is_the_one_that_brute_force_finds(orders, away_bid, away_offer):
    market = Market(phase=Phase.PRE_OPEN)
    market.away("CBOE", bid=(10 if away_bid else 0, away_bid))
    market.away("ISE", ask=(10 if away_offer else 0, away_offer))
    for number, order in enumerate(orders):
        market.send(market.order(f"F{number}", *order))
    market.open()
    trades = [(event.price, event.quantity) for event in market.events if isinstance(event, Traded)]
    assert trades == brute_force(orders, away_bid, away_offer)
