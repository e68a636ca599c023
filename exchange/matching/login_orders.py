"""One login's open orders in a class, for its mass cancels and for the limit on their number."""

from collections.abc import Iterator
from typing import final

from mypy_extensions import i64

from bxsim.exchange.matching.book import Interest


@final
class LoginOrders:
    """They are linked in the order in which they came."""

    def __init__(self) -> None:
        self.count: i64 = 0
        self._last: Interest | None = None

    def add(self, order: Interest) -> None:
        if self._last is not None:
            self._last.later, order.earlier = order, self._last
        self._last = order
        self.count += 1

    def remove(self, order: Interest) -> None:
        earlier, later = order.earlier, order.later
        if later is None:
            self._last = earlier
        else:
            later.earlier = earlier
        if earlier is not None:
            earlier.later = later
        order.earlier = order.later = None
        self.count -= 1

    def newest_first(self) -> Iterator[Interest]:
        order = self._last
        while order is not None:
            yield order
            order = order.earlier
