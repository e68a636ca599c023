"""Executing incoming interest against the book, best price first."""

from typing import Final

from bxsim.exchange.matching.allocation import Share, allocate, entitled_interest
from bxsim.exchange.matching.book import Interest
from bxsim.exchange.matching.events import Executed, Traded
from bxsim.exchange.matching.removal import cancel, withdraw
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import NOTHING, CancelReason, Liquidity, TradeCondition

_MAKER: Final = Liquidity.MAKER
_TAKER: Final = Liquidity.TAKER
_AUTOMATIC: Final = TradeCondition.AUTOMATIC


def trade(state: ClassState, incoming: Interest, reach: int) -> None:
    """Trades at the resting side's book prices, up to and including `reach`."""
    contra = incoming.side.contra
    while incoming.open and (level := contra.best_level) is not None and -level.price <= reach:
        lmm = entitled_interest(level, state.lmm, incoming)
        shares = allocate(level, incoming.open, state.pro_rata, lmm, incoming.quantity)
        if incoming.owner and _anti_internalization(state, incoming, shares):
            if incoming.order_id in state.waiting:
                return
            continue
        if lmm:
            incoming.best_at_receipt = NOTHING  # the entitlement is at one price only
        price = abs(level.price)
        contracts = 0
        for share in shares:
            contracts += share.contracts
        condition = TradeCondition.INTERMARKET_SWEEP if incoming.iso else _AUTOMATIC
        state.emit(Traded(contra.book.series, price, contracts, condition))
        for share in shares:
            exposed = share.resting.exposed_at != 0
            execute(state, share.resting, share, price, Liquidity.EXPOSED if exposed else _MAKER)
            execute(state, incoming, share, price, Liquidity.RESPONSE if exposed else _TAKER)


def available(incoming: Interest, reach: int) -> int:
    """The contracts that `incoming` could trade now. Its owner's would be cancelled instead."""
    contracts = 0
    for level in incoming.side.contra.levels_from(-reach):
        for resting in level.queue():
            if not incoming.owner or resting.owner != incoming.owner:
                contracts += resting.open
    return contracts


def execute(state: ClassState, interest: Interest, share: Share, price: int, liquidity: Liquidity) -> None:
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

    reference = display = 0
    if interest is share.resting and interest.shown_size:
        reference, display = interest.serial, interest.shown_price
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
        )
    )
    if not interest.open:
        withdraw(state, interest)
        if not interest.away:
            state.forget(interest)


def _anti_internalization(state: ClassState, incoming: Interest, shares: list[Share]) -> bool:
    """Sec. 18(c)(1): if a share is the incoming market maker's own, cancels the older of the two."""
    for share in shares:
        resting = share.resting
        if resting.owner == incoming.owner:
            older = resting if resting.serial < incoming.serial else incoming
            cancel(state, older, CancelReason.ANTI_INTERNALIZATION)
            return True
    return False
