"""Executing incoming interest against the book, best price first."""

from typing import Final

from mypy_extensions import i64

from bxsim.exchange.matching.allocation import Share, allocate
from bxsim.exchange.matching.anti_internalization import allocate_to_others
from bxsim.exchange.matching.book import Interest
from bxsim.exchange.matching.events import Executed, Traded
from bxsim.exchange.matching.removal import withdraw
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import Liquidity, TradeCondition

_MAKER: Final = Liquidity.MAKER
_TAKER: Final = Liquidity.TAKER
_AUTOMATIC: Final = TradeCondition.AUTOMATIC


def trade(state: ClassState, incoming: Interest, reach: i64) -> None:
    """Trades at the resting side's book prices, up to and including `reach`."""
    contra = incoming.side.contra
    while incoming.open and (level := contra.best_level) is not None and -level.price <= reach:
        if not incoming.owner:
            shares = allocate(level, incoming.open, state.pro_rata, state.lmm, incoming)
        elif not (shares := allocate_to_others(state, level, incoming)):
            if incoming.order_id in state.waiting:
                return
            continue
        price = abs(level.price)
        contracts: i64 = 0
        for share in shares:
            contracts += share.contracts
        condition = TradeCondition.INTERMARKET_SWEEP if incoming.iso else _AUTOMATIC
        state.emit(Traded(contra.book.series, price, contracts, condition))
        for share in shares:
            exposed = share.resting.exposed_at != 0
            execute(state, share.resting, share, price, Liquidity.EXPOSED if exposed else _MAKER)
            execute(state, incoming, share, price, Liquidity.RESPONSE if exposed else _TAKER)


def can_trade_minimum(state: ClassState, incoming: Interest, reach: i64) -> bool:
    """Its owner's contracts do not count, since they would be cancelled instead."""
    contracts = 0
    for level in reversed(incoming.side.contra.levels):
        if -level.price > reach or contracts >= incoming.min_quantity:
            break
        tiers = level.tiers(state.pro_rata)
        contracts += tiers.size - tiers.owned.get(incoming.owner, 0)
    return contracts >= incoming.min_quantity


def execute(state: ClassState, interest: Interest, share: Share, price: i64, liquidity: Liquidity) -> None:
    """One side of one execution."""
    book = interest.side.book
    contracts = share.contracts
    quote = interest.quote
    if quote is not None:
        maker = state.market_makers[quote.participant]
        maker.thresholds.record(
            state.now, book.series, interest.side.sign, book.is_call, contracts, interest.open
        )
        if maker not in state.executed_makers:
            state.executed_makers.append(maker)

    reference = display = added_price = 0
    if interest is share.resting and interest.shown_size:
        reference, display, added_price = interest.serial, interest.shown_price, interest.added_price
        interest.shown_size -= contracts
    interest.side.reduce(interest, contracts)
    interest.executed += contracts
    state.emit(
        Executed(
            book.series,
            interest.order_id,
            interest.participant,
            interest.side.sign,
            price,
            contracts,
            interest.open,
            liquidity,
            share.paragraph,
            share.working,
            reference,
            display,
            None if quote is None else quote.quote_id,
            interest.away,
            "",
            added_price,
            0 if quote is None else interest.quantity,
            0 if quote is None else abs(interest.limit),
        )
    )
    if not interest.open:
        withdraw(state, interest)
        if not interest.away:
            state.forget(interest)
