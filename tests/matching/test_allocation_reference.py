"""The engine against a naive book, written from the words of Sec. 10(1)."""

from dataclasses import dataclass
from fractions import Fraction
from math import floor
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bxsim.exchange.matching.events import Executed
from bxsim.exchange.matching.terms import BUY, SELL, Liquidity
from tests.matching.harness import Market


@dataclass(eq=False)
class Order:
    name: str
    side: int
    price: int
    size: int

    @property
    def participant(self):
        return self.name.partition(".")[0]


def by_time(queue, contracts):
    shares = {}
    for order in queue:
        shares[order] = min(order.size, contracts - sum(shares.values()))
    return shares


def by_size(queue, contracts):
    total = sum(order.size for order in queue)
    contracts = min(contracts, total)
    shares = {order: floor(Fraction(order.size, total) * contracts) for order in queue}
    while sum(shares.values()) < contracts:
        for order in queue:
            if sum(shares.values()) < contracts and shares[order] < order.size:
                shares[order] += 1
    return shares


def entitlement(queue, contracts, entered, pro_rata):
    if entered <= 5:
        return contracts
    makers = [order for order in queue if order.name[0] in "LM"]
    shares = by_size(makers, contracts) if pro_rata else by_time(queue, contracts)
    others = len({order.participant for order in makers} - {"L"})
    percent = Fraction({0: 50, 1: 50, 2: 40}.get(others, 30), 100)
    by_algorithm = sum(share for order, share in shares.items() if order.name[0] == "L")
    return min(contracts, max(by_algorithm, floor(percent * contracts + Fraction(1, 2)), 1))


def allocate(queue, contracts, entered, pro_rata, entitled):
    """Takes each tier's contracts off `queue`, and returns the total for each order."""
    fills = {}

    def give(algorithm, letters, at_most=contracts):
        tier = [order for order in queue if order.name[0] in letters and order.size]
        for order, share in algorithm(tier, min(at_most, contracts - sum(fills.values()))).items():
            order.size -= share
            if share:
                fills[order.name] = fills.get(order.name, 0) + share

    give(by_time, "C")
    if entitled:
        left = [order for order in queue if order.size]
        give(by_time, "L", entitlement(left, contracts - sum(fills.values()), entered, pro_rata))
    if pro_rata:
        give(by_size, "M" if entitled else "LM")
        give(by_size, "FP")
    else:
        give(by_time, "LMFP")
    return fills


def match(book, incoming, pro_rata):
    """Returns the contracts by price and resting order, and leaves the rest of `incoming` on the book."""
    entered, fills = incoming.size, {}
    contra = [order for order in book if order.side != incoming.side]
    prices = sorted({order.price for order in contra}, reverse=incoming.side == SELL)
    for price in prices:
        if (incoming.price - price) * incoming.side >= 0:
            queue = [order for order in contra if order.price == price]
            for name, share in allocate(queue, incoming.size, entered, pro_rata, price == prices[0]).items():
                fills[price, name] = share
                incoming.size -= share
    book[:] = [order for order in [*book, incoming] if order.size]
    return fills


# Market makers only sell, so that none meets itself. The mirror has them buy.
sells = st.tuples(
    st.sampled_from(["C", "P", "F", "L", "L", "M", "M1", "M2", "M3"]),
    st.just(SELL),
    st.sampled_from([110, 110, 110, 111]),
    st.integers(1, 40),
)
buys = st.tuples(
    st.sampled_from("CPF"), st.just(BUY), st.integers(109, 111), st.integers(1, 6) | st.integers(1, 90)
)
rounds = st.lists(st.tuples(st.lists(sells, min_size=2, max_size=8), buys), min_size=1, max_size=4)


@settings(max_examples=150, derandomize=True, database=None, deadline=None)
@given(rounds=rounds, pro_rata=st.booleans(), mirrored=st.booleans())
def test_the_engine_allocates_as_the_naive_book_does(rounds, pro_rata, mirrored):
    """The audit holds that contracts are conserved, within each size, and that nothing is crossed."""
    compare([order for resting, incoming in rounds for order in (*resting, incoming)], pro_rata, mirrored)


@pytest.mark.parametrize("pro_rata", [False, True])
def test_and_so_it_does_in_a_long_queue(pro_rata):
    random = Random(1)

    def size():
        return random.randint(1, random.choice([2, 20, 500]))

    flow = [(random.choice(["F", "L", "M", "M1"]), SELL, 110, size()) for _ in range(90)]
    for _ in range(40):
        flow += [("F", BUY, 110, size()), (random.choice("CFLM"), SELL, 110, size())]
    compare(flow, pro_rata, mirrored=False)


def compare(flow, pro_rata, mirrored):
    market, book = Market(mirrored, pro_rata=pro_rata), []
    for number, (participant, side, price, size) in enumerate(flow):
        name = f"{participant}.{number}"
        market.send(market.order(name, side, size, price))
        fills = [
            ((market.wording.price(event.price), market.wording.names[event.order_id]), event.quantity)
            for event in market.events
            if isinstance(event, Executed) and event.liquidity is Liquidity.MAKER
        ]
        assert sorted(fills) == sorted(match(book, Order(name, side, price, size), pro_rata).items())
