"""A plain model of one side of a book, so that a flow knows which of its orders are live."""

from enum import StrEnum


class Algorithm(StrEnum):
    PRICE_TIME = "price_time"
    PRO_RATA = "pro_rata"


class BookSide:
    """Holds firm orders only, to which no priority overlay applies. A level is ticks from the middle."""

    def __init__(self, algorithm: Algorithm) -> None:
        self._allocate = _pro_rata if algorithm is Algorithm.PRO_RATA else _price_time
        self._levels: dict[int, dict[int, int]] = {}  # open sizes by order id, oldest first
        self.contracts = 0
        self.ticks_traded = 0  # each traded contract's level, summed

    def add(self, order: int, level: int, size: int) -> None:
        self._levels.setdefault(level, {})[order] = size
        self.contracts += size

    def remove(self, order: int, level: int) -> None:
        self.contracts -= self._levels[level].pop(order)
        if not self._levels[level]:
            del self._levels[level]

    def trade(self, quantity: int) -> list[int]:
        """Takes `quantity`, which must be there, and returns the orders that it finishes."""
        finished = []
        while quantity:
            level = min(self._levels)
            sizes = self._levels[level]
            for order, share in self._allocate(sizes, quantity).items():
                sizes[order] -= share
                self.contracts -= share
                self.ticks_traded += share * level
                quantity -= share
                if not sizes[order]:
                    self.remove(order, level)
                    finished.append(order)
        return finished


def _price_time(sizes: dict[int, int], quantity: int) -> dict[int, int]:
    shares = {}
    for order, size in sizes.items():
        shares[order] = min(size, quantity)
        quantity -= shares[order]
        if not quantity:
            break
    return shares


def _pro_rata(sizes: dict[int, int], quantity: int) -> dict[int, int]:
    """Chapter VI Sec. 10(1)(B): shares round down, and the residual goes one each in time order."""
    total = sum(sizes.values())
    quantity = min(quantity, total)
    shares = {order: size * quantity // total for order, size in sizes.items()}
    for order in list(shares)[: quantity - sum(shares.values())]:
        shares[order] += 1
    return shares
