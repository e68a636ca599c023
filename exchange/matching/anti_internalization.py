"""Sec. 18(c)(1): a market maker does not trade with itself. The older of the two is cancelled first."""

from heapq import heapify, heappop
from typing import Final

from bxsim.exchange.matching.allocation import Share, after_customers, allocate
from bxsim.exchange.matching.allocation_details import ProRata
from bxsim.exchange.matching.book import Interest, Level
from bxsim.exchange.matching.removal import cancel
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import CancelReason
from bxsim.exchange.matching.tiers import Tiers

# Allocating again after every cancel grows with the square. So once the shares that have been worked out
# outnumber the queue by this many, the cancels are found in bulk.
_ONE_AT_A_TIME: Final = 200


def allocate_to_others(state: ClassState, level: Level, incoming: Interest) -> list[Share]:
    """Cancels until no share is the incoming market maker's own. Empty if it is itself the older."""
    worked_out = 0
    while True:
        shares = allocate(level, incoming.open, state.pro_rata, state.lmm, incoming)
        own = [share.resting for share in shares if share.resting.owner == incoming.owner]
        if not own:
            return shares
        worked_out += len(shares)
        in_bulk = worked_out > level.market_makers + _ONE_AT_A_TIME
        for resting in own + _next_in_turn(state, level, incoming) if in_bulk else own[:1]:
            if resting.serial > incoming.serial:
                cancel(state, incoming, CancelReason.ANTI_INTERNALIZATION)
                return []
            if resting.level is not None:
                cancel(state, resting, CancelReason.ANTI_INTERNALIZATION)


def before_opening(state: ClassState, oldest_first: list[Interest]) -> None:
    """Of any two of a market maker's own that cross each other, the older is cancelled."""
    best_first: dict[tuple[str, int], list[tuple[int, int, Interest]]] = {}
    for each in oldest_first:
        if each.owner:
            best_first.setdefault((each.owner, each.side.sign), []).append((-each.limit, each.serial, each))
    for heap in best_first.values():
        heapify(heap)
    for older in oldest_first:
        if older.owner and older.open:
            contra = best_first.get((older.owner, -older.side.sign), [])
            while contra and (contra[0][1] < older.serial or not contra[0][2].open):
                heappop(contra)
            if contra and older.limit + contra[0][2].limit >= 0:
                cancel(state, older, CancelReason.ANTI_INTERNALIZATION)


def _next_in_turn(state: ClassState, level: Level, incoming: Interest) -> list[Interest]:
    """The own interest that would get contracts, each once the one before it had been cancelled.

    If a turn would come in time priority, so would every earlier turn, and so the last is found by halving.
    """
    priority = level.tiers(state.pro_rata).lmm_priority(state.lmm, incoming)
    if priority is not None and priority.entitled.first(1)[0].owner == incoming.owner:
        return priority.entitled.first(len(priority.entitled.members))  # it is always at least one contract
    queue = level.queue()
    contracts = incoming.open - sum(each.open for each in queue if each.customer)
    queue = [each for each in queue if each.owner or not (each.customer or state.pro_rata)]
    places = [place for place, each in enumerate(queue) if each.owner == incoming.owner]
    own = [queue[place] for place in places]
    # Turns nearly always end where someone else's interest comes between, so those places are tried first.
    gaps = [turn for turn in range(1, len(own)) if places[turn] > places[turn - 1] + 1]
    likely = sorted({0, *gaps, *[turn - 1 for turn in gaps]})
    reached, unreached, turn = 0, len(own), len(own) - 1
    while reached < unreached:
        left = [each for each in queue if each.owner != incoming.owner or each.rank >= own[turn].rank]
        shares = after_customers(Tiers(state.pro_rata, left), contracts, state.lmm, incoming)
        if any(share.resting is own[turn] and _owed_to_time(share) for share in shares):
            reached = turn + 1
        else:
            unreached = turn
        likely = [each for each in likely if reached <= each < unreached]
        turn = likely[len(likely) // 2] if likely else (reached + unreached) // 2
    return own[:reached]


def _owed_to_time(share: Share) -> bool:
    """False for a share that is owed to size alone, which says nothing of those before it."""
    working = share.working
    return not isinstance(working, ProRata) or working.residual > 0 or working.contracts == working.total
