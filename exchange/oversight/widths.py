"""Sec. 14(b)(iv) to (vi) and (c): how wide an LMM's quote may be. Prices are in cents."""

from typing import Final

_WAIVER_SPREAD: Final = 50


class LegalWidth:
    def __init__(self, width: int, underlying: int) -> None:
        self.width = width  # (b)(iv), or what staff set under (b)(v)
        self.underlying = underlying
        self.underlying_spread = 0
        self.waiver = False  # (b)(vi), for series at or out of the money
        self.opening_multiplier = 1  # (c)

    def allows(self, width: int, is_call: bool, strike_in_mills: int, for_opening: bool) -> bool:
        multiplier = self.opening_multiplier if for_opening else 1
        if width <= self.width * multiplier:
            return True
        intrinsic = self.underlying * 10 - strike_in_mills
        if (intrinsic if is_call else -intrinsic) > 0:
            return width <= self.underlying_spread * multiplier
        waived = self.waiver and self.underlying_spread > _WAIVER_SPREAD
        return waived and width * 2 <= self.underlying_spread * multiplier

    def depends_on_underlying(self) -> bool:
        return self.underlying_spread > self.width
