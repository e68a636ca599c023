"""An index of the interest at one price, so that an allocation costs what it fills, not what rests.

One input, such as an away move, can bring thousands of orders to one price. A level builds its index from its
queue when an allocation first needs it, and may drop it at any time.
"""

from __future__ import annotations

from collections import OrderedDict, defaultdict
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from bxsim.exchange.matching.book import Interest

_SHORT: Final = 50  # a tier that is quicker to read through than to keep grouped by size


class Tier:
    """Interest that shares contracts by one algorithm, in time priority."""

    def __init__(self) -> None:
        self.members: OrderedDict[int, Interest] = OrderedDict()  # by serial
        self.size = 0
        self._by_magnitude: defaultdict[int, dict[int, Interest]] | None = None  # by the bits in its size

    def add(self, interest: Interest) -> None:
        self.members[interest.serial] = interest
        self.size += interest.open
        if self._by_magnitude is not None:
            self._by_magnitude[_magnitude(interest.open)][interest.serial] = interest

    def resize(self, interest: Interest, old: int, new: int) -> None:
        """Interest leaves when its new size is 0."""
        self.size += new - old
        if not new:
            del self.members[interest.serial]
        groups = self._by_magnitude
        if groups is not None:
            del groups[_magnitude(old)][interest.serial]
            if new:
                groups[_magnitude(new)][interest.serial] = interest

    def front(self, contracts: int) -> list[Interest]:
        """As much as it takes to fill `contracts`."""
        front: list[Interest] = []
        for interest in self.members.values():
            if contracts <= 0:
                break
            front.append(interest)
            contracts -= interest.open
        return front

    def first(self, count: int) -> list[Interest]:
        first: list[Interest] = []
        for interest in self.members.values():
            if len(first) == count:
                break
            first.append(interest)
        return first

    def at_least(self, size: int) -> list[Interest]:
        """The members of this size or more, in no order."""
        groups = self._by_magnitude
        if groups is None:
            if len(self.members) <= _SHORT:
                return [each for each in self.members.values() if each.open >= size]
            groups = self._by_magnitude = defaultdict(dict)
            for interest in self.members.values():
                groups[_magnitude(interest.open)][interest.serial] = interest
        bits = _magnitude(size)
        return [
            each
            for magnitude, group in groups.items()
            if magnitude >= bits
            for each in group.values()
            if each.open >= size
        ]


class LmmPriority:
    """The LMM's peers, divided for an order that was received at `received`, when our best was `display`."""

    def __init__(self, peers: Tier, lmm: str, display: int, received: int) -> None:
        self.lmm = lmm
        self.display = display
        self.entitled = Tier()
        self.rest = Tier()
        self._received = received
        self._last_rank = 0
        later: list[tuple[int, int, int]] = []  # since when each is displayed, its rank and its serial
        for each in peers.members.values():
            if not self.is_at_the_best(each):
                self.rest.add(each)
            elif each.displayed_since < received:
                self.entitled.add(each)
                self._last_rank = each.rank
            else:
                self.rest.add(each)
                later.append((each.displayed_since, each.rank, each.serial))
        self._later = sorted(later, reverse=True)

    def is_at_the_best(self, interest: Interest) -> bool:
        return interest.owner != "" and interest.participant == self.lmm and interest.display == self.display

    def move_to(self, received: int) -> bool:
        """Makes this the division for another order. False if it has to be made afresh."""
        if received < self._received:
            return False
        self._received = received
        while self._later and self._later[-1][0] < received:
            interest = self.rest.members.get(self._later.pop()[2])
            if interest is not None and self.is_at_the_best(interest):
                if interest.rank < self._last_rank:
                    return False
                self._last_rank = interest.rank
                self.rest.resize(interest, interest.open, 0)
                self.entitled.add(interest)
        return True


class Tiers:
    """Those who come after the Public Customers, and the sizes that a minimum quantity counts."""

    def __init__(self, pro_rata: bool, queue: list[Interest]) -> None:
        self.pro_rata = pro_rata
        self.peers = Tier()  # the LMM's: under Size Pro-Rata the market makers, and otherwise everyone
        self.everyone_else = Tier()
        self.size = 0  # with the Public Customers
        self.owned: dict[str, int] = {}  # contracts, by owner
        self.market_makers: dict[str, dict[int, int]] = {}  # contracts, by participant and display price
        self._priority: LmmPriority | None = None
        for interest in queue:
            self.add(interest)

    def add(self, interest: Interest) -> None:
        """`interest` is the last in time priority."""
        self.size += interest.open
        if interest.owner:
            self._count(interest, interest.open)
        if interest.customer:
            return
        if self.pro_rata and not interest.owner:
            self.everyone_else.add(interest)
            return
        self.peers.add(interest)
        if self._priority is not None:
            if self._priority.is_at_the_best(interest):
                self._priority = None
            else:
                self._priority.rest.add(interest)

    def reduce(self, interest: Interest, contracts: int) -> None:
        """Comes before the contracts are taken off `interest`."""
        self.size -= contracts
        if interest.owner:
            self._count(interest, -contracts)
        if interest.customer:
            return
        old, new = interest.open, interest.open - contracts
        if self.pro_rata and not interest.owner:
            self.everyone_else.resize(interest, old, new)
            return
        self.peers.resize(interest, old, new)
        if self._priority is not None:
            entitled = self._priority.entitled
            tier = entitled if interest.serial in entitled.members else self._priority.rest
            tier.resize(interest, old, new)

    def lmm_priority(self, lmm: str, incoming: Interest) -> LmmPriority | None:
        """None unless the LMM was "at the Exchange's disseminated price" "upon receipt of an order"."""
        display = incoming.best_at_receipt
        if lmm not in self.market_makers or display not in self.market_makers[lmm]:
            return None
        last = self._priority
        if last is None or last.lmm != lmm or last.display != display or not last.move_to(incoming.serial):
            last = self._priority = LmmPriority(self.peers, lmm, display, incoming.serial)
        return last if last.entitled.size else None

    def _count(self, interest: Interest, contracts: int) -> None:
        self.owned[interest.owner] = self.owned.get(interest.owner, 0) + contracts
        displayed = self.market_makers.setdefault(interest.participant, {})
        displayed[interest.display] = displayed.get(interest.display, 0) + contracts
        if not displayed[interest.display]:
            del displayed[interest.display]
            if not displayed:
                del self.market_makers[interest.participant]


def _magnitude(size: int) -> int:
    return size.bit_length()
