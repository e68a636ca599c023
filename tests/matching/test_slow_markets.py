"""Contracts at an away market that has not answered, and the requests that must wait for it."""

import pytest

from bxsim.exchange.matching.commands import MassCancel
from bxsim.exchange.matching.terms import CancelReason, Routing, TimeInForce


@pytest.fixture
def route(market):
    """Has B route 10 to CBOE, which answers 100 ms later."""

    def route(quantity=30, fill_percent=100, **terms):
        market.set_away_market("CBOE", delay_ms=100, fill_percent=fill_percent)
        market.away("CBOE", ask=(10, 110))
        market.buy("B", quantity, 115, routing=Routing.SEEK, **terms)
        return market.wait(200)

    return route


def test_routed_contracts_are_off_the_book_and_the_rest_is_worked_at_once(market, route):
    assert route() == [
        "B routes 10 to CBOE at 110",
        "B away_answer 100 ms",
        "B rests at 115, shows 115: limit",
    ]
    assert market.top == "20 at 115 / -"
    assert market.sell("S", 30, 115) == ["S accepted", "S sells at 115: B 20"]
    assert market.wait(100) == ["CBOE fills 10 of B at 110"]
    assert market.shown == []
    assert market.cancel("B") == ["B cancel rejected: not_found"]


def test_unfilled_contracts_join_the_rest(market, route):
    route(fill_percent=30)
    assert market.wait(100) == ["CBOE fills 3 of B at 110", "CBOE returns 7 of B"]
    assert market.shown == ["change B: 27 at 115", "top 27 at 115 / -"]


def test_an_order_that_was_all_away_is_worked_afresh_when_it_comes_back(market, route):
    route(10, fill_percent=0)
    assert market.shown == ["delete B", "top - / -"]
    market.sell("S", 4, 111)
    market.away("ISE", ask=(10, 112))
    assert market.wait(100) == [
        "CBOE returns 10 of B",
        "B buys at 111: S 4",
        "B rests at 112, shows 111: away_market 112",
        "B alert: 6 at 112",
        "B route_timer 200 ms",
    ]


def test_a_cancel_takes_the_rest_off_at_once_and_is_completed_by_the_answer(market, route):
    route(fill_percent=30)
    assert market.cancel("B") == ["B cancel pending"]
    assert market.shown == ["delete B", "top - / -"]
    assert market.sell("S", 5, 115) == ["S accepted"]
    assert market.wait(100) == ["CBOE fills 3 of B at 110", "CBOE returns 7 of B", "B cancelled 27: user"]


def test_it_waits_for_the_last_answer(market, route):
    market.set_away_market("ISE", delay_ms=300)
    market.away("ISE", ask=(5, 110))
    route()
    market.cancel("B")
    assert market.wait(100) == ["CBOE fills 10 of B at 110"]
    assert market.wait(200) == ["ISE fills 5 of B at 110", "B cancelled 15: user"]


def test_a_replace_waits_too_and_its_total_counts_the_away_fills(market, route):
    route()
    assert market.replace("B", "B2", 25, 112) == ["B2 replace pending"]
    assert market.shown == ["delete B", "top - / -"]
    assert market.replace("B", "B3", 20, 112) == ["B3 replace rejected: already_pending"]
    assert market.wait(100) == ["CBOE fills 10 of B at 110", "B replaced by B2: 15 open, priority lost"]
    assert market.shown == ["post B2: bid 15 at 112", "top 15 at 112 / -"]


def test_a_replace_whose_total_has_traded_by_then_is_rejected_and_cancels(market, route):
    route()
    market.replace("B", "B2", 10, 115)
    assert market.wait(100) == [
        "CBOE fills 10 of B at 110",
        "B2 replace rejected: already_traded",
        "B cancelled 20: failed_replace",
    ]


def test_one_whose_total_has_traded_here_is_rejected_at_once(market, route):
    route()
    market.sell("S", 5, 115)
    assert market.replace("B", "B2", 5, 115) == [
        "B2 replace rejected: already_traded",
        "B withdrawn: failed_replace",
    ]
    assert market.wait(100) == ["CBOE fills 10 of B at 110", "B cancelled 15: failed_replace"]


def test_a_smaller_total_keeps_its_priority_though_it_had_to_wait(market, route):
    route()
    market.buy("F", 5, 115)
    market.replace("B", "B2", 25, 115)
    assert market.wait(100)[1:] == [
        "B replaced by B2: 15 open, priority kept",
        "B2 rests at 115, shows 115: limit",
    ]
    assert market.sell("S", 16, 115) == ["S accepted", "S sells at 115: B2 15, F 1"]


def test_but_it_does_not_come_back_through_an_away_offer_that_came_meanwhile(market, route):
    route()
    market.replace("B", "B2", 25, 115)
    market.away("ISE", ask=(10, 112))
    assert market.wait(100)[2:] == ["B2 rests at 112, shows 111: away_market 112"]


@pytest.mark.parametrize(
    ("quantity", "first"), [(30, "B cancelled 20: user"), (10, "B cancel rejected: not_found")]
)
def test_every_cancel_that_was_pending_has_a_final_reply(market, route, quantity, first):
    route(quantity)
    assert market.cancel("B") == market.cancel("B") == ["B cancel pending"]
    assert market.send(MassCancel(CancelReason.USER)) == ["B cancel pending"]
    assert market.wait(100)[1:] == [first, *["B cancel rejected: not_found"] * 2]


def test_a_cancel_of_a_pending_replacement_waits_for_it_and_it_never_trades(market, route):
    route()
    market.replace("B", "B2", 25, 120)
    assert market.cancel("B2") == market.cancel("B2") == ["B2 cancel pending"]
    assert market.replace("B2", "B3", 25, 120) == ["B3 replace rejected: already_pending"]
    market.sell("S", 5, 120)
    assert market.wait(100)[1:] == [
        "B replaced by B2: 15 open, priority lost",
        "B2 cancelled 15: user",
        "B2 cancel rejected: not_found",
    ]
    assert market.shown == []


def test_that_cancel_is_refused_with_its_replacement(market, route):
    route()
    market.replace("B", "B2", 25, 120)
    market.cancel("B2")
    assert market.close() == ["closed", "B2 replace rejected: not_found", "B2 cancel rejected: not_found"]
    assert market.wait(100)[1:] == ["B cancelled 20: close"]


def test_a_cancel_of_an_order_that_then_fills_is_rejected(market, route):
    route(10)
    market.cancel("B")
    assert market.wait(100) == ["CBOE fills 10 of B at 110", "B cancel rejected: not_found"]


def test_and_so_is_a_replace(market, route):
    route(10)
    market.replace("B", "B2", 20, 115)
    assert market.wait(100) == ["CBOE fills 10 of B at 110", "B2 replace rejected: not_found"]


def test_a_cancel_overrides_a_pending_replace(market, route):
    route()
    market.replace("B", "B2", 25, 112)
    assert market.cancel("B") == ["B cancel pending", "B2 replace rejected: not_found"]
    assert market.wait(100) == ["CBOE fills 10 of B at 110", "B cancelled 20: user"]


def test_a_failed_replace_cancels_after_the_answer(market, route):
    route()
    assert market.replace("B", "B2", 25, 112, invalid=True) == [
        "B2 replace rejected: invalid_terms",
        "B withdrawn: failed_replace",
    ]
    assert market.wait(100) == ["CBOE fills 10 of B at 110", "B cancelled 20: failed_replace"]


@pytest.mark.parametrize(
    ("reason", "pending"),
    [(CancelReason.USER, ["B cancel pending"]), (CancelReason.DISCONNECT, ["B withdrawn: disconnect"])],
)
def test_a_mass_cancel_waits_only_for_the_order_that_is_away(market, route, reason, pending):
    route()
    market.buy("F", 5, 100)
    assert market.send(MassCancel(reason)) == [*pending, f"F cancelled 5: {reason}"]
    assert market.wait(100) == ["CBOE fills 10 of B at 110", f"B cancelled 20: {reason}"]


def test_an_answer_arrives_in_a_halt_and_what_it_returns_waits(market, route):
    route(10, fill_percent=30)
    market.halt()
    market.sell("S", 7, 115)
    assert market.wait(100) == [
        "CBOE fills 3 of B at 110",
        "CBOE returns 7 of B",
        "B rests at 115, shows 115: limit",
    ]
    assert market.top == "7 at 115 / 7 at 115"


@pytest.mark.parametrize(
    ("tif", "end"), [(TimeInForce.DAY, ["B cancelled 27: close"]), (TimeInForce.GTC, [])]
)
def test_the_close_waits_for_the_answer(market, route, tif, end):
    route(fill_percent=30, tif=tif)
    assert market.close() == ["closed", *(["B withdrawn: close"] if end else [])]
    assert market.wait(100) == ["CBOE fills 3 of B at 110", "CBOE returns 7 of B", *end]
