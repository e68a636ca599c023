"""Sec. 18(c)(2)(D), (E) and (F): what a purge removes and resets, and re-entry."""

import pytest

from bxsim.exchange.matching.commands import Purge, Reenter, SetRisk
from bxsim.exchange.matching.events import Purged, Reentered
from bxsim.exchange.matching.settings import Risk
from bxsim.exchange.matching.terms import PurgeReason
from tests.matching.harness import PUT, Market

NEED_REENTRY = [PurgeReason.USER, PurgeReason.THRESHOLD, PurgeReason.STAFF]
REQUESTED = [PurgeReason.USER, PurgeReason.STAFF, PurgeReason.DISCONNECT, PurgeReason.MULTI_TRIGGER]


def purge(market, reason):
    if reason is not PurgeReason.THRESHOLD:
        return market.send(Purge("M", reason))
    market.send(SetRisk("M", Risk(1000, volume=5)))
    market.quote("M", ask=(5, 110))
    return market.buy("B", 5, 110)


@pytest.mark.parametrize("reason", REQUESTED)
def test_it_removes_the_makers_quotes_in_all_series_and_nothing_else(market, reason):
    market.quote("M", (5, 100), (5, 110))
    market.quote("M", (5, 100), series=PUT)
    market.quote("L", ask=(5, 111))
    market.buy("M.1", 5, 99)
    assert purge(market, reason) == [f"M purged: {reason}"]
    assert market.shown == ["delete M quote", "delete M bid", "top 5 at 99 / 5 at 111", "top - / -"]
    assert market.quote("L", ask=(5, 112)) == ["L quoted"]
    assert market.buy("M.2", 5, 99) == ["M.2 accepted"]


@pytest.mark.parametrize("reason", [*REQUESTED, PurgeReason.HALT])
def test_it_resets_the_counts(market, reason):
    market.send(SetRisk("M", Risk(1000, percentage=60, volume=6)))
    market.quote("M", ask=(10, 110))
    market.buy("B1", 5, 110)
    if reason is PurgeReason.HALT:
        market.halt()
        market.resume()
    else:
        purge(market, reason)
        market.send(Reenter("M", by_staff=True))
    market.quote("M", ask=(10, 110))
    assert market.buy("B2", 5, 110) == ["B2 accepted", "B2 buys at 110: M 5"]


def test_removing_one_quote_does_not(market):
    market.send(SetRisk("M", Risk(1000, volume=10)))
    market.quote("M", ask=(10, 110))
    market.buy("B1", 5, 110)
    market.quote("M")
    market.quote("M", ask=(5, 110))
    assert market.buy("B2", 5, 110)[2:] == ["M purged: threshold at 100%, 10 contracts"]


@pytest.mark.parametrize("reason", NEED_REENTRY)
def test_quotes_are_refused_until_a_request_to_reenter(market, reason):
    purge(market, reason)
    market.wait(60_000)
    assert market.quote("M", (5, 100), series=PUT) == ["quote rejected: reentry_required"]
    assert market.send(Reenter("M")) == ["M re-entered"]
    assert market.quote("M", (5, 100)) == ["M quoted"]


@pytest.mark.parametrize("reason", NEED_REENTRY)
def test_or_until_a_valid_quote_with_the_indicator(market, reason):
    purge(market, reason)
    assert market.quote("M", (5, 100), (5, 100), reentry=True) == ["quote rejected: bid_not_below_offer"]
    assert market.quote("M", (5, 100)) == ["quote rejected: reentry_required"]
    assert market.quote("M", (5, 100), reentry=True) == ["M quoted", "M re-entered"]
    assert market.quote("M", (5, 100), series=PUT) == ["M quoted"]
    assert market.quote("M", (5, 101), reentry=True) == ["M quoted"]


def test_a_disconnect_needs_no_reentry(market):
    purge(market, PurgeReason.DISCONNECT)
    assert market.quote("M", (5, 100)) == ["M quoted"]


def test_but_neither_it_nor_a_halt_lifts_a_block(market):
    purge(market, PurgeReason.USER)
    purge(market, PurgeReason.DISCONNECT)
    market.halt()
    market.resume()
    assert market.quote("M", (5, 100)) == ["quote rejected: reentry_required"]


@pytest.mark.parametrize("then", [PurgeReason.USER, PurgeReason.STAFF, PurgeReason.DISCONNECT])
def test_after_a_multi_trigger_only_staff_can_lift_the_block(market, then):
    purge(market, PurgeReason.THRESHOLD)
    purge(market, PurgeReason.MULTI_TRIGGER)
    purge(market, then)
    refused = ["quote rejected: staff_reentry_required"]
    assert market.send(Reenter("M")) == refused
    assert market.quote("M", (5, 100), reentry=True) == refused
    assert market.send(Reenter("M", by_staff=True)) == ["M re-entered by staff"]
    assert market.quote("M", (5, 100)) == ["M quoted"]


def test_a_purge_ends_a_quotes_posting_period(new_market):
    market = new_market(atr=((0, 5),))
    market.sell("S", 1, 110)
    market.quote("M", (5, 130))
    purge(market, PurgeReason.USER)
    assert market.shown == ["delete M bid", "top - / -"]
    assert market.wait(1000) == []


def test_replies_carry_the_requests_id():
    market = Market()
    market.send(Purge("M", PurgeReason.USER, 7))
    assert market.events == [Purged("M", 1, PurgeReason.USER, 7)]
    market.send(Reenter("M", request_id=8))
    assert market.events == [Reentered("M", False, 8)]
