"""Sec. 10(1): who gets the contracts."""

import pytest

from bxsim.exchange.matching.allocation_details import Entitlement, ProRata
from bxsim.exchange.matching.commands import Appoint
from bxsim.exchange.matching.events import Accepted, Executed, TopChanged, Traded
from bxsim.exchange.matching.settings import NICKEL
from bxsim.exchange.matching.terms import BUY, SELL, Capacity, Liquidity, Paragraph
from tests.matching.examples import ALLOCATIONS, Allocation, sizes
from tests.matching.harness import CALL, Market

PRICE_TIME, PRO_RATA = False, True
either_algorithm = pytest.mark.parametrize("pro_rata", [PRICE_TIME, PRO_RATA])

SENTENCES = {
    "time priority": Allocation(PRICE_TIME, "F1 5, F2 5, F3 5", 12, "F1 5, F2 5, F3 2"),
    "market makers have no priority in price/time": Allocation(PRICE_TIME, "F 9, M 9", 10, "F 9, M 1"),
    "customers by time, not size": Allocation(PRO_RATA, "F 9, C1 2, C2 90", 10, "C1 2, C2 8"),
    "customers leave the LMM nothing": Allocation(PRICE_TIME, "L 9, C 9", 8, "C 8"),
    "50% with no other market maker": Allocation(PRICE_TIME, "F 99, L 99", 20, "L 10, F 10"),
    "50% with one": Allocation(PRICE_TIME, "M 99, L 99", 20, "L 10, M 10"),
    "40% with two": Allocation(PRICE_TIME, "M1 99, M2 99, L 99", 20, "L 8, M1 12"),
    "30% with three": Allocation(PRICE_TIME, "M1 99, M2 9, M3 9, L 99", 20, "L 6, M1 14"),
    "30% with four": Allocation(PRICE_TIME, "M1 99, M2 9, M3 9, M4 9, L 99", 20, "L 6, M1 14"),
    "50% pro-rata": Allocation(PRO_RATA, "M 90, L 10", 20, "L 10, M 10"),
    "30% pro-rata": Allocation(PRO_RATA, "M1 30, M2 30, M3 30, L 10", 20, "L 6, M1 5, M2 5, M3 4"),
    "participants count, not orders": Allocation(
        PRICE_TIME, "M.a 9, M.b 9, M.c 9, L 99", 20, "L 10, M.a 9, M.b 1"
    ),
    "firms are not market makers": Allocation(PRICE_TIME, "F1 99, F2 9, P 9, L 99", 20, "L 10, F1 10"),
    "a half rounds up": Allocation(PRICE_TIME, "M1 99, M2 9, M3 9, L 99", 15, "L 5, M1 10"),
    "2.4 rounds down": Allocation(PRICE_TIME, "M1 99, M2 9, L 99", 6, "L 2, M1 4"),
    "2.8 rounds up": Allocation(PRICE_TIME, "M1 99, M2 9, L 99", 7, "L 3, M1 4"),
    "at least one contract": Allocation(PRICE_TIME, "M1 9, M2 9, M3 9, L 9, C 9", 10, "C 9, L 1"),
    "at least one, pro-rata": Allocation(PRO_RATA, "M1 9, M2 9, M3 9, L 1, C 9", 10, "C 9, L 1"),
    "time share above the percentage": Allocation(PRICE_TIME, "F 3, L 99, M 9", 20, "L 17, F 3"),
    "the LMM's own in time order": Allocation(PRICE_TIME, "F 99, L.a 4, L.b 99", 20, "L.a 4, L.b 6, F 10"),
    "the LMM's own in time order, pro-rata": Allocation(
        PRO_RATA, "M 80, L.a 4, L.b 16", 20, "L.a 4, L.b 6, M 10"
    ),
    "the pro-rata share includes the residual": Allocation(PRO_RATA, "L 20, M 10", 10, "L 7, M 3"),
    "the residual may miss the LMM": Allocation(PRO_RATA, "M 10, L 20", 10, "L 6, M 4"),
    "the pro-rata share ignores firms": Allocation(PRO_RATA, "F 900, L 30", 20, "L 20"),
    "a small order": Allocation(PRO_RATA, "M 99, L 9", 5, "L 5"),
    "a small order after customers": Allocation(PRO_RATA, "M 9, C 2, L 9", 5, "C 2, L 3"),
    "a small order larger than the LMM": Allocation(PRICE_TIME, "F 9, M 9, L 2", 5, "L 2, F 3"),
    "the same, pro-rata": Allocation(PRO_RATA, "F 9, M 9, L 2", 5, "L 2, M 3"),
    "a small order with no LMM there": Allocation(PRICE_TIME, "F 2, M 9", 5, "F 2, M 3"),
    "residuals by time, not size": Allocation(PRO_RATA, "F1 1, F2 1, F3 98", 10, "F1 1, F3 9"),
    "one residual each": Allocation(PRO_RATA, "F1 9, F2 9, F3 9, F4 9", 3, "F1 1, F2 1, F3 1"),
    "each order counts by itself": Allocation(PRO_RATA, "M.a 9, M.b 9, M1 9", 8, "M.a 3, M.b 3, M1 2"),
    "a Professional is in the last tier": Allocation(PRO_RATA, "P 10, F 10, M 4", 10, "M 4, P 3, F 3"),
}


def offer(market, resting, price=110, quotes=False):
    for name, size in sizes(resting):
        if quotes and name[0] in "LM":
            market.quote(name, ask=(size, price))
        else:
            market.sell(name, size, price)


@pytest.mark.parametrize("quotes", [False, True], ids=["orders", "quotes"])
@pytest.mark.parametrize("example", ALLOCATIONS, ids=str)
def test_examples(new_market, example, quotes):
    market = new_market(pro_rata=example.pro_rata)
    offer(market, example.resting, quotes=quotes)
    assert market.buy("B", example.incoming, 110) == ["B accepted", f"B buys at 110: {example.result}"]


@pytest.mark.parametrize("example", SENTENCES.values(), ids=SENTENCES)
def test_sentences(new_market, example):
    market = new_market(pro_rata=example.pro_rata)
    offer(market, example.resting)
    assert market.buy("B", example.incoming, 110) == ["B accepted", f"B buys at 110: {example.result}"]


@either_algorithm
def test_price_comes_before_every_overlay(new_market, pro_rata):
    market = new_market(pro_rata=pro_rata)
    offer(market, "C 5, L 5", 112)
    offer(market, "F 5", 110)
    assert market.buy("B", 8, 115) == ["B accepted", "B buys at 110: F 5", "B buys at 112: C 3"]


@pytest.mark.parametrize(
    "capacity", sorted(set(Capacity) - {Capacity.PUBLIC_CUSTOMER, Capacity.MARKET_MAKER})
)
def test_no_other_capacity_has_priority_even_from_the_lmm(new_market, capacity):
    market = new_market(pro_rata=True)
    market.sell("F", 10, 110)
    market.sell("L", 10, 110, capacity=capacity)
    assert market.buy("B", 4, 110) == ["B accepted", "B buys at 110: F 2, L 2"]


@pytest.mark.parametrize(("pro_rata", "result"), [(PRICE_TIME, "M 10"), (PRO_RATA, "M 8, L 2")])
def test_the_lmm_has_no_entitlement_at_later_prices(new_market, pro_rata, result):
    market = new_market(pro_rata=pro_rata)
    offer(market, "L.a 2", 110)
    offer(market, "M 40, L 10", 111)
    assert market.buy("B", 12, 111) == ["B accepted", "B buys at 110: L.a 2", f"B buys at 111: {result}"]


def test_a_small_order_goes_to_the_lmm_only_at_the_disseminated_price(market):
    offer(market, "F 1", 110)
    offer(market, "M 9, L 9", 111)
    assert market.buy("B", 5, 111) == ["B accepted", "B buys at 110: F 1", "B buys at 111: M 4"]


def test_hidden_interest_ahead_does_not_cost_the_lmm_its_entitlement(new_market):
    market = new_market(mpv=NICKEL)
    offer(market, "M 20, L 20", 110)
    offer(market, "F 6", 108)
    assert market.buy("B", 10, 110) == ["B accepted", "B buys at 108: F 6", "B buys at 110: L 2, M 2"]


def test_an_lmm_behind_its_display_is_entitled_at_its_book_price(market):
    market.away("CBOE", bid=(10, 110))
    offer(market, "M 20, L 20", 105, quotes=True)
    assert market.buy("B", 10, 111) == ["B accepted", "B buys at 110: L 5, M 5"]


def test_an_lmm_that_came_after_the_order_is_not_entitled(market):
    market.away("CBOE", ask=(10, 105))
    offer(market, "M 20")
    market.buy("B", 10, 110)
    offer(market, "L 20")
    assert market.away("CBOE") == ["B buys at 110: M 10"]


def test_an_order_that_waited_meets_the_lmm_that_was_best_when_it_arrived(market):
    market.away("CBOE", ask=(10, 105))
    offer(market, "M 20, L 20")
    market.buy("B", 10, 110)
    assert market.away("CBOE") == ["B buys at 110: L 5, M 5"]


def test_an_lmm_that_grows_its_quote_while_an_order_waits_is_still_entitled(market):
    market.away("CBOE", ask=(10, 110))
    market.quote("M", ask=(30, 115))
    market.quote("L", ask=(30, 115))
    market.buy("F", 20, 115)
    market.quote("L", ask=(31, 115))
    market.away("CBOE")
    assert makers(market) == [("L", 10), ("M", 10)]


def test_an_lmm_that_is_repriced_to_the_best_while_an_order_waits_is_not_entitled(market):
    market.away("CBOE", bid=(10, 116))
    market.quote("L", ask=(30, 115))
    market.sell("F2", 30, 115, iso=True)
    market.away("ISE", ask=(10, 110))
    market.buy("F", 20, 115)
    market.away("CBOE")
    market.away("ISE")
    assert makers(market) == [("F2", 20)]


def makers(market):
    executions = [event for event in market.events if isinstance(event, Executed)]
    return [(each.participant, each.quantity) for each in executions[::2]]


@pytest.mark.parametrize(("size", "result"), [(5, "L 5"), (10, "L 5, M 5")])
def test_an_incoming_quote_counts_as_an_order(market, size, result):
    offer(market, "M 20, L 20")
    assert market.quote("M1", bid=(size, 110)) == ["M1 quoted", f"M1 buys at 110: {result}"]


@pytest.mark.parametrize(("lmm", "result"), [("M", "M 5"), ("", "F 5")])
def test_the_entitlement_follows_the_appointment(market, lmm, result):
    offer(market, "F 9, L 9, M 9")
    assert market.send(Appoint(lmm)) == []
    assert market.buy("B", 5, 110) == ["B accepted", f"B buys at 110: {result}"]


@pytest.mark.parametrize(
    ("pro_rata", "incoming", "reasons"),
    [
        (PRICE_TIME, 5, [("Sec. 10(1)(C)(1)(a)", None), ("Sec. 10(1)(C)(1)(b)(2)", None)]),
        (PRO_RATA, 5, [("Sec. 10(1)(C)(2)(i)", None), ("Sec. 10(1)(C)(2)(ii)(2)", None)]),
        (
            PRICE_TIME,
            13,
            [
                ("Sec. 10(1)(C)(1)(a)", None),
                ("Sec. 10(1)(C)(1)(b)(1)", Entitlement(11, 1, 50, 6, 0, 5)),
                ("Sec. 10(1)(A)", None),
            ],
        ),
        (
            PRO_RATA,
            14,
            [
                ("Sec. 10(1)(C)(2)(i)", None),
                ("Sec. 10(1)(C)(2)(ii)(1)", Entitlement(12, 1, 50, 6, 5, 5)),
                ("Sec. 10(1)(C)(2)(iii)", ProRata(4, 4, 4, 0)),
                ("Sec. 10(1)(B)", ProRata(3, 10, 30, 0)),
                ("Sec. 10(1)(B)", ProRata(3, 20, 30, 0)),
            ],
        ),
    ],
)
def test_each_execution_records_its_paragraph_and_working(new_market, pro_rata, incoming, reasons):
    market = new_market(pro_rata=pro_rata)
    offer(market, "F1 10, F2 20, M 4, L 5, C 2")
    market.buy("B", incoming, 110)
    executions = [event for event in market.events if isinstance(event, Executed)]
    assert [(each.paragraph, each.working) for each in executions[::2]] == reasons


def test_every_field_of_a_trade():
    market = Market()
    market.quote("M", ask=(10, 110), quote_id=77)
    reference = market.events[0].ask_reference
    market.buy("B", 4, 115)
    paragraph, quoted = Paragraph.PRICE_TIME, {"quoted_size": 10, "quoted_price": 110}
    assert market.events == [
        Accepted(1),
        Traded(CALL, 110, 4),
        Executed(
            CALL, 0, "M", SELL, 110, 4, 6, Liquidity.MAKER, paragraph, None, reference, 110, 77, **quoted
        ),
        Executed(CALL, 1, "B", BUY, 110, 4, 0, Liquidity.TAKER, paragraph),
        TopChanged(CALL, 0, 0, 110, 6, SELL),
    ]
