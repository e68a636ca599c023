"""Sec. 10(1): who gets the contracts at one price. Nothing here changes the book."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from bxsim.exchange.matching.allocation_details import Entitlement, ProRata, Working
from bxsim.exchange.matching.book import Interest, Level, in_time_priority
from bxsim.exchange.matching.terms import Paragraph
from bxsim.exchange.matching.tiers import LmmPriority, Tier, Tiers

SMALL_ORDER: Final = 5
_PRICE_TIME: Final = Paragraph.PRICE_TIME


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Share:
    def __init__(
        self, resting: Interest, contracts: i64, paragraph: Paragraph, working: Working | None
    ) -> None:
        self.resting = resting
        self.contracts = contracts
        self.paragraph = paragraph
        self.working = working


def allocate(
    level: Level, contracts: i64, pro_rata: bool, lmm: str, incoming: Interest | None
) -> list[Share]:
    """Shares `contracts`, what is left of `incoming`. An opening has no incoming order."""
    shares: list[Share] = []
    if level.last_customer is not None:  # (C)(1)(a) and (C)(2)(i)
        paragraph = Paragraph.PRO_RATA_CUSTOMER if pro_rata else Paragraph.PRICE_TIME_CUSTOMER
        contracts = _by_time(shares, level.front(True, contracts), contracts, paragraph, None)
        if not contracts:
            return shares
    if pro_rata or (incoming is not None and level.may_hold(lmm, incoming.best_at_receipt)):
        return shares + after_customers(level.tiers(pro_rata), contracts, lmm, incoming)
    _by_time(shares, level.front(False, contracts), contracts, _PRICE_TIME, None)
    return shares


def after_customers(tiers: Tiers, contracts: i64, lmm: str, incoming: Interest | None) -> list[Share]:
    shares: list[Share] = []
    peers = tiers.peers
    if incoming is not None and (priority := tiers.lmm_priority(lmm, incoming)) is not None:
        contracts = _lmm_priority(shares, tiers, priority, contracts, incoming.quantity)
        peers = priority.rest  # the entitlement is never less than the algorithm's share: no second turn
    if tiers.pro_rata:
        if peers.size:  # (C)(2)(iii)
            contracts = _by_size(shares, peers, contracts, Paragraph.PRO_RATA_MARKET_MAKER)
        _by_size(shares, tiers.everyone_else, contracts, Paragraph.PRO_RATA)
    else:
        _by_time(shares, peers.front(contracts), contracts, _PRICE_TIME, None)
    return shares


def _by_time(
    shares: list[Share],
    queue: list[Interest],
    contracts: i64,
    paragraph: Paragraph,
    working: Entitlement | None,
) -> i64:
    """(A). Like the two below, it adds to `shares` and returns the contracts that remain."""
    for resting in queue:
        share = min(resting.open, contracts)
        shares.append(Share(resting, share, paragraph, working))
        contracts -= share
    return contracts


def _by_size(shares: list[Share], tier: Tier, contracts: i64, paragraph: Paragraph) -> i64:
    """(B): by size, rounded down, and the residual one contract at a time in time priority."""
    total = tier.size
    allocated = min(contracts, total)
    if not allocated:
        return contracts
    large = tier.at_least((total + allocated - 1) // allocated)  # a smaller size's share rounds down to 0
    residual = allocated
    for resting in large:
        residual -= allocated * resting.open // total
    last_rank = 0
    for resting in tier.first(residual):
        share = allocated * resting.open // total + 1
        shares.append(Share(resting, share, paragraph, ProRata(allocated, resting.open, total, 1)))
        last_rank = resting.rank
    for resting in in_time_priority(large):
        if resting.rank > last_rank:
            share = allocated * resting.open // total
            shares.append(Share(resting, share, paragraph, ProRata(allocated, resting.open, total, 0)))
    return contracts - allocated


def _lmm_priority(
    shares: list[Share], tiers: Tiers, priority: LmmPriority, contracts: i64, entered: i64
) -> i64:
    """(C)(1)(b) and (C)(2)(ii)."""
    pro_rata, lmm = tiers.pro_rata, priority.entitled
    if entered <= SMALL_ORDER:
        paragraph = Paragraph.PRO_RATA_SMALL_ORDER if pro_rata else Paragraph.PRICE_TIME_SMALL_ORDER
        return _by_time(shares, lmm.front(contracts), contracts, paragraph, None)

    without_priority: list[Share] = []
    if pro_rata:
        _by_size(without_priority, tiers.peers, contracts, Paragraph.PRO_RATA_MARKET_MAKER)
    else:
        _by_time(without_priority, tiers.peers.front(contracts), contracts, _PRICE_TIME, None)
    by_algorithm = sum(share.contracts for share in without_priority if share.resting.serial in lmm.members)

    other_market_makers = len(tiers.market_makers) - 1
    percent = 50 if other_market_makers <= 1 else 40 if other_market_makers == 2 else 30
    by_percent = max(1, (contracts * percent + 50) // 100)  # halves round up

    entitlement = min(max(by_algorithm, by_percent), lmm.size)
    working = Entitlement(contracts, other_market_makers, percent, by_percent, by_algorithm, lmm.size)
    paragraph = Paragraph.PRO_RATA_LMM if pro_rata else Paragraph.PRICE_TIME_LMM
    _by_time(shares, lmm.front(entitlement), entitlement, paragraph, working)
    return contracts - entitlement
